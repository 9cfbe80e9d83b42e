/* Passes as StarPU codelets that an application submits itself; see starmg_codelets.h. */
#ifndef STARMG_CODELETS_GRID_OFFERED_H
#define STARMG_CODELETS_GRID_OFFERED_H

#include "codelets/grid/pass.h"
#include "starmg_codelets.h"

/* Tasks only read it, so any number may run on one tile at once. */
struct offered_tile {
    starmg_tile public;
    const struct stencil *stencil; /* in double, and assembled */
    int local;
    struct window window; /* with the ghosts that the application brings */
    int restriction_depth;
    struct box restricted, interpolated;
};

#endif
