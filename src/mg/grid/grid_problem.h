/* The caller's grid as a problem. */
#ifndef STARMG_MG_GRID_GRID_PROBLEM_H
#define STARMG_MG_GRID_GRID_PROBLEM_H

#include "assembly/grid/input.h"
#include "mg/problem.h"

/* As matrix_problem_create. The input's shape is fixed from here on: its widths, its kinds of
 * boundary, and which fields are arrays. */
starmg_status grid_problem_create(const struct grid_input *input, const struct method *method,
                                  struct problem **problem);

#endif
