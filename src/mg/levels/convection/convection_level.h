/* The levels of a convection problem: slabs of planes, of which each coarser level keeps the odd
 * ones. */
#ifndef STARMG_MG_CONVECTION_LEVEL_H
#define STARMG_MG_CONVECTION_LEVEL_H

#include "mg/hierarchy/builder.h"
#include "mg/levels/convection/flow.h"
#include "mg/levels/convection/slabs.h"

struct convection_level {
    struct level level;
    struct slabs slabs;
    const struct flow *flow;

    struct tiled_grid coarse;
    int coarse_colours;

    /* Where the coarser level has other slabs or ranks, transfers go through `staged`, which holds
     * the odd planes of each of these slabs. */
    struct tiled_grid odd;
    struct vector *staged;
    struct exchange *move;

    struct halo *coarse_halo; /* on `odd` if there is one, and otherwise on `coarse` */
};

/* Creates the stage's level, with a halo of its own in place of that of `slabs`. Collective. */
starmg_status convection_level_create(const struct level_kind *kind, struct slabs slabs,
                                      struct stage *stage);
void convection_level_destroy(struct level *level);

/* Prepares the transfers, once `coarse` is filled in. Collective. */
starmg_status convection_level_connect(struct convection_level *self);

/* As a problem's `descend`, in a build. */
starmg_status convection_hierarchy_descend(const struct flow *flow, const struct tiled_grid *grid,
                                           struct stage *stage);

#endif
