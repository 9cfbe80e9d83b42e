/* A convection problem as the caller described it. */
#ifndef STARMG_MG_CONVECTION_FLOW_H
#define STARMG_MG_CONVECTION_FLOW_H

#include "assembly/grid/input.h"
#include "codelets/convection/step.h"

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

#endif
