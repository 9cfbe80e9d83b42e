#ifndef STARMG_MG_LEVELS_ELEMENT_ELEMENT_PROBLEM_H
#define STARMG_MG_LEVELS_ELEMENT_ELEMENT_PROBLEM_H

#include "assembly/element/input.h"
#include "mg/solver/problem.h"

/* On the regular mesh. On failure, what is in *problem is still destroyed by the caller.
 * Collective. */
starmg_status element_problem_create(const struct element_input *input, const struct method *method,
                                     struct problem **problem);

/* Elements on a mesh that a solve refines. On failure, what is in *problem is still destroyed by
 * the caller. Collective. */
starmg_status tree_problem_create(const struct element_input *input, const struct method *method,
                                  struct problem **problem);

#endif
