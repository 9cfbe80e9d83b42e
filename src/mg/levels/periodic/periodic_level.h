/* Levels of a constant stencil on a periodic grid. They halve every axis for as long as all are
 * even, and what is left then is solved directly or gets algebraic levels. */
#ifndef STARMG_MG_LEVELS_PERIODIC_PERIODIC_LEVEL_H
#define STARMG_MG_LEVELS_PERIODIC_PERIODIC_LEVEL_H

#include "assembly/grid/input.h"
#include "data/box_halo.h"
#include "mg/hierarchy/builder.h"
#include "mg/levels/periodic/cube.h"
#include "mg/solver/problem.h"

static inline bool periodic_can_halve(const int64_t cells[AXES])
{
    return cells[X] % 2 == 0 && cells[Y] % 2 == 0 && cells[Z] % 2 == 0;
}

/* For both, the stencil's centre is positive and the grid outlives the levels. Collective on its
 * team. A step of the stage's smoother is x += smoother (b - A x), omega included. */
starmg_status periodic_level_create(const struct tiled_grid *grid, struct cube stencil,
                                    struct cube smoother, struct stage *stage);
starmg_status periodic_rows(const struct tiled_grid *grid, struct cube stencil, struct rows **rows);

struct periodic_input {
    struct grid_input grid; /* only its cells and boxes */
    struct cube stencil;
    struct cube smoother; /* all zeros if none was given */
};

/* On failure, what is in *problem is still destroyed by the caller. */
starmg_status periodic_problem_create(const void *given, const struct method *method,
                                      struct problem **problem);

#endif
