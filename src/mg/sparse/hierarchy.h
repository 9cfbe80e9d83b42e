/* Algebraic levels for rows that are connected, counted and surveyed. Collective on their team. */
#ifndef STARMG_MG_SPARSE_HIERARCHY_H
#define STARMG_MG_SPARSE_HIERARCHY_H

#include "assembly/sparse/transfer.h"
#include "data/tiling.h"
#include "graphs/level.h"
#include "mg/method.h"

/* Measured for a visit, as the cost model needs it. */
static const double SECONDS_PER_ENTRY = 2.5e-9;

/* What is known of the first levels where the rows come from a grid. */
struct grid_guide {
    int dimensions;
    bool finest;           /* there is no level above them */
    bool has_body;         /* the caller will give the first level one; see sparse_level.h */
    struct tiling *tiling; /* of the level that is being built */

    /* So many levels below the first are grids too. For each, `coarsen` makes the layout and the
     * transfer, which are the caller's even if it fails, and moves `tiling` on. Collective. */
    int galerkin_levels;
    starmg_status (*coarsen)(struct grid_guide *guide, const struct method *method,
                             const struct rows *rows, struct layout **coarse,
                             struct transfer **transfer);
};

/* The levels hold `gain` times the rows, which they do not need afterwards. Replaces "auto" in
 * `method`. On failure, what is in *finest is still destroyed by the caller. */
starmg_status hierarchy_create(struct rows *rows, double gain, struct method *method,
                               struct level **finest);

/* The same for a grid's rows, and a method whose sub-domains have been settled. */
starmg_status hierarchy_create_guided(struct rows *rows, struct grid_guide *guide,
                                      struct method *method, struct level **finest);

/* Keeps the transfers and forms the coarse matrices anew. Clears *done, and changes nothing, if the
 * number of entries shows that the pattern is another. */
starmg_status hierarchy_refill(struct rows *rows, double gain, struct level *finest, bool *done);

/* The same, but the coarse levels of a large matrix keep their values while its diagonal and its
 * row sums stay near those that they were formed from. */
starmg_status hierarchy_follow(struct rows *rows, double gain, struct level *finest, bool *done);

#endif
