/* The levels of a convection problem: slabs of planes, of which each coarser level keeps the odd
 * ones. */
#ifndef STARMG_MG_CONVECTION_LEVEL_H
#define STARMG_MG_CONVECTION_LEVEL_H

#include "graphs/level.h"
#include "mg/convection/slabs.h"

struct convection_level {
    struct level level;
    struct slabs slabs;
    struct tiled_grid coarse;

    /* Where the coarser level has other slabs or ranks, transfers go through `staged`, which holds
     * the odd planes of each of these slabs. */
    struct tiled_grid odd;
    struct vector *staged;
    struct exchange *move;

    struct halo *coarse_halo; /* on `odd` if there is one, and otherwise on `coarse` */
};

/* With a halo of its own in place of that of `slabs`. A level that `solves` does so exactly.
 * Collective. */
starmg_status convection_level_create(struct slabs slabs, bool solves, struct level **level);

/* Prepares the transfers, once `coarse` is filled in. Collective. */
starmg_status convection_level_connect(struct convection_level *self);

#endif
