/* A convection problem as the caller described it. */
#ifndef STARMG_MG_LEVELS_CONVECTION_FLOW_H
#define STARMG_MG_LEVELS_CONVECTION_FLOW_H

#include "assembly/grid/input.h"
#include "codelets/convection/step.h"
#include "mg/solver/problem.h"

struct flow {
    struct grid_input grid; /* only its team, cells and boxes */
    double slopes[2];       /* dx/dz and dy/dz of the characteristics */
    bool periodic[2];
    bool cross_terms;
};

/* The step over so many of the finest level's planes. */
static inline struct plane_step flow_step(const struct flow *flow, int64_t planes)
{
    const int64_t *cells = flow->grid.cells;
    struct plane_step step;
    for (int axis = X; axis <= Y; axis++)
        step.along[axis] = drift_over(cells[axis], flow->periodic[axis],
                                      flow->slopes[axis] * ((double)cells[axis] / (double)cells[Z]),
                                      planes, flow->cross_terms && planes > 1);
    return step;
}

starmg_status convection_problem_create(const void *given, const struct method *method,
                                        struct problem **problem);

struct flow_data {
    starmg_function source, inflow; /* may be NULL */
    void *context;
};

/* On this rank's box. The functions are asked only about points of the unit cube. */
void flow_right_hand_side(const struct flow *flow, const struct flow_data *data, double *b);

#endif
