#ifndef STARMG_MG_TREE_TREE_PROBLEM_H
#define STARMG_MG_TREE_TREE_PROBLEM_H

#include "assembly/element/input.h"
#include "mg/problem.h"

/* Elements on a mesh that a solve refines. On failure, what is in *problem is still destroyed by
 * the caller. Collective. */
starmg_status tree_problem_create(const struct element_input *input, const struct method *method,
                                  struct problem **problem);

#endif
