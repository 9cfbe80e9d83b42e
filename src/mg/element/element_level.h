/* A level on a regular element mesh: the level interface in terms of passes. */
#ifndef STARMG_MG_ELEMENT_ELEMENT_LEVEL_H
#define STARMG_MG_ELEMENT_ELEMENT_LEVEL_H

#include "assembly/element/coarsening.h"
#include "graphs/level.h"
#include "mg/method.h"

/* The places of a pass's operands. Each of the first three has a halo of its own. */
enum { AT_X, AT_B, AT_OTHER, AT_RESULT, DEEP_HALOS = AT_RESULT };
enum { AT_OUTER = FINE_OPERANDS, AT_RESTRICTED, AT_INNER, AT_AUXILIARY };

struct element_level {
    struct level level;
    struct level_operations operations;
    struct element_mesh *mesh;
    enum smoother smoother;
    double omega;
    /* Without `halo` on a mesh of one tile. */
    struct box_halo halos[DEEP_HALOS];
    struct box_halo tile_halo; /* one row deep, for relaxed dependencies */

    /* Unless this level is the coarsest: */
    struct element_step step;
    struct halo *windows[OPERANDS - FINE_OPERANDS]; /* only a turnover needs more than one */
};

/* All operations that such a level can have, but `destroy`. */
extern const struct level_operations element_level_operations;

/* The levels from `mesh` down, without operators, for a method with no "auto" left. On failure,
 * what is in *finest is still destroyed by the caller. Collective. */
starmg_status element_levels_create(struct element_mesh *mesh, const struct method *method,
                                    struct level **finest);

/* For struct rippling. */
void element_level_ripple(struct level *base, double mark);

/* Halos for the first `count` places. Collective. */
starmg_status element_halos_create(const struct element_mesh *mesh, int depth, int count,
                                   struct box_halo *halos);

#endif
