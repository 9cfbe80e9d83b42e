/* Levels of a constant stencil on a periodic grid. They halve every axis for as long as all are
 * even, and what is left then is solved directly or gets algebraic levels. */
#ifndef STARMG_MG_PERIODIC_PERIODIC_LEVEL_H
#define STARMG_MG_PERIODIC_PERIODIC_LEVEL_H

#include "data/box_halo.h"
#include "graphs/level.h"
#include "mg/method.h"
#include "mg/periodic/cube.h"

static inline bool periodic_can_halve(const int64_t cells[AXES])
{
    return cells[X] % 2 == 0 && cells[Y] % 2 == 0 && cells[Z] % 2 == 0;
}

/* For both, the stencil's centre is positive and the grid outlives the levels. On failure, what is
 * in *level is still destroyed by the caller. Collective on the grid's team. */
starmg_status periodic_levels_create(const struct tiled_grid *grid, struct cube stencil,
                                     struct cube smoother, const struct method *method,
                                     struct level **level);

/* Replaces "auto" in `method`. */
starmg_status periodic_algebraic_create(const struct tiled_grid *grid, struct cube stencil,
                                        struct method *method, struct level **level);

#endif
