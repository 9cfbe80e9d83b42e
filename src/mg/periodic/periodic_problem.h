#ifndef STARMG_MG_PERIODIC_PERIODIC_PROBLEM_H
#define STARMG_MG_PERIODIC_PERIODIC_PROBLEM_H

#include "assembly/grid/input.h"
#include "mg/periodic/cube.h"
#include "mg/problem.h"

struct periodic_input {
    struct grid_input grid; /* only its cells and boxes */
    struct cube stencil;
    struct cube smoother; /* all zeros if none was given */
};

/* On failure, what is in *problem is still destroyed by the caller. */
starmg_status periodic_problem_create(const struct periodic_input *input,
                                      const struct method *method, struct problem **problem);

#endif
