/* The conductances of cell-centred finite volumes. */
#ifndef STARMG_CODELETS_GRID_FORMULAS_H
#define STARMG_CODELETS_GRID_FORMULAS_H

#include "codelets/grid/axis.h"
#include "codelets/grid/point.h"
#include <math.h>

/* For a unit area: the two half cells in series, 1 / (w1 / 2 K1 + w2 / 2 K2). A form with one
 * division would multiply a width by K, which can leave the range of doubles. */
static inline double face_conductance(double width1, double k1, double width2, double k2)
{
    return 2 * k1 / (width1 + width2 * (k1 / k2));
}

/* For a unit area: the half cell in series with the end's alpha. */
static inline double end_conductance(double width, double k, double leak)
{
    const double half_cell = 2 * k / width;
    return isinf(leak) ? half_cell : half_cell * (leak / (half_cell + leak));
}

static inline double axis_end_conductance(const struct axis *axis, int end, double width, double k)
{
    return end_conductance(width + 2 * axis->gap[end], k, axis->leak[end]);
}

#endif
