/* A matrix that is a diffusion stencil on a box, solved as that stencil on grid levels. */
#ifndef STARMG_MG_SPARSE_LATTICE_PROBLEM_H
#define STARMG_MG_SPARSE_LATTICE_PROBLEM_H

#include "mg/sparse/matrix_problem.h"

/* As matrix_problem_create, but leaves *problem NULL unless the matrix is of that kind, geometry
 * suits it, and the method leaves the choice open. New values that are not, spend the problem. */
starmg_status lattice_problem_create(const struct matrix_input *input, const struct method *method,
                                     struct problem **problem);

#endif
