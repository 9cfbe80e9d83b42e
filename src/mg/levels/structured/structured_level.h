/* Structured levels: stencils of up to 27 points on tiled grids, with transfers that follow the
 * operator, Galerkin products, and point, line or plane smoothers, down to a direct solve. */
#ifndef STARMG_MG_LEVELS_STRUCTURED_STRUCTURED_LEVEL_H
#define STARMG_MG_LEVELS_STRUCTURED_STRUCTURED_LEVEL_H

#include "assembly/structured/semicoarsening.h"
#include "mg/hierarchy/lag.h"
#include "mg/levels/structured/tile_blocks.h"

struct structured_level {
    struct level level;
    struct recipe recipe;
    const struct coefficients *coefficients;
    struct coefficients owned; /* those, on the finest level; others' are the finer one's */
    struct box_halo halo;
    struct blocks blocks;
    struct tile_blocks *tile_blocks; /* of each local tile, for relaxed dependencies */

    /* Unless this level is the coarsest: */
    struct semicoarsening semicoarsening;
    struct subgrid coarse;
    struct lag lag; /* of the finest level, from its first refill on */
    bool spans;     /* a block is a whole plane across the one halved axis */
    bool injects;   /* a sweep leaves no residual but in the coarse cells */
};

/* For a level that relaxes points, and for one that relaxes lines or planes. */
extern const struct operator_operations structured_points, structured_blocks;
extern const struct transfer_operations structured_transfer;
extern const struct fused_operations structured_fused;

/* The steps of a Gauss-Seidel sweep. */
int structured_colours(const struct coefficients *coefficients);

/* Whether a grid needs structured levels for this method. */
static inline bool structured_wanted(const struct method *method)
{
    return method_semi_axis(method) >= 0 || method->coarsening == COARSENING_BOXMG ||
           method_is_zebra(method) || method->cycle == CHOOSE_U;
}

/* As a problem's `descend`. The coarsening "auto" becomes boxmg, and "full" has the same levels.
 * A refill forms the transfers anew, unless the coarse levels lag. The source is not needed
 * afterwards, but its grid is. */
starmg_status structured_hierarchy_descend(const struct stencil_source *source,
                                           struct stage *stage);

/* Creates the stage's level on coefficients that it borrows. Collective. */
starmg_status structured_level_create(const struct coefficients *coefficients, struct recipe recipe,
                                      struct stage *stage);

#endif
