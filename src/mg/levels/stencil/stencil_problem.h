/* The caller's stencil as a problem: a mesh where it is one of diffusion, and otherwise rows. */
#ifndef STARMG_MG_LEVELS_STENCIL_STENCIL_PROBLEM_H
#define STARMG_MG_LEVELS_STENCIL_STENCIL_PROBLEM_H

#include "mg/levels/stencil/input.h"
#include "mg/solver/problem.h"

/* `input` outlives the problem, and `load` reads its values anew.
 * Collective. On failure, what is in *problem is still destroyed by the caller. */
starmg_status stencil_problem_create(const void *given, const struct method *method,
                                     struct problem **problem);

/* In place of `load`, for a caller that has a better way with any other stencil: it is only loaded,
 * and can only be built on, if geometric levels suit it. Collective. */
starmg_status stencil_problem_load_geometric(struct problem *problem, bool *suits);

/* An unknown's place in the whole box, where all cells are active. */
int64_t stencil_problem_cell(const struct problem *problem, int64_t name);

#endif
