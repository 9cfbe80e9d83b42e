/* The step T that carries a plane of cells to the next one downstream. Every convection level has
 * the equations u[k] - T u[k - 1] = b[k], for its planes k along z. */
#ifndef STARMG_CODELETS_CONVECTION_STEP_H
#define STARMG_CODELETS_CONVECTION_STEP_H

#include "data/box.h"

struct drift {
    int64_t cells;
    bool periodic;
    /* Cell i takes 1 - fraction of cell i - whole, and the rest from the cell before that. */
    int64_t whole;
    double fraction;
    /* In step.c, (1 - a d2)^-1 falls by this factor a cell: a = decay / (1 - decay)^2. */
    double decay;
};

struct plane_step {
    struct drift along[2]; /* X and Y */
};

/* The drift that stands for `steps` of the finest level's, each of which moves by `shift` cells. */
struct drift drift_over(int64_t cells, bool periodic, double shift, int64_t steps,
                        bool cross_terms);

static inline int64_t plane_cells(const struct plane_step *step)
{
    return step->along[X].cells * step->along[Y].cells;
}

/* The doubles of `work` below. */
static inline int64_t step_work(const struct plane_step *step)
{
    return plane_cells(step) + step->along[X].cells + 1;
}

/* For one cell. */
double step_flops(const struct plane_step *step);

/* out = addend + T upstream, where a NULL plane is 0. `out` may be `addend`. */
void step_apply(const struct plane_step *step, const double *upstream, const double *addend,
                double *out, double *work);

#endif
