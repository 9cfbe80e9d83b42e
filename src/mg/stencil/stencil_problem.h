/* The caller's stencil as a problem: a mesh where it is one of diffusion, and otherwise rows. */
#ifndef STARMG_MG_STENCIL_STENCIL_PROBLEM_H
#define STARMG_MG_STENCIL_STENCIL_PROBLEM_H

#include "mg/problem.h"
#include "mg/stencil/input.h"

/* `input` outlives the problem, and `load` reads its values anew.
 * Collective. On failure, what is in *problem is still destroyed by the caller. */
starmg_status stencil_problem_create(const struct stencil_input *input, const struct method *method,
                                     struct problem **problem);

#endif
