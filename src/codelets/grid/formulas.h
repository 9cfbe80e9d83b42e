/* The point formulas of cell-centred finite volumes. The macros serve numbers and registers alike.
 */
#ifndef STARMG_CODELETS_GRID_FORMULAS_H
#define STARMG_CODELETS_GRID_FORMULAS_H

#include "codelets/grid/axis.h"
#include <math.h>

/* For a unit area: the two half cells in series, 1 / (w1 / 2 K1 + w2 / 2 K2). */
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

/* For a cell with value u and shift s, c[f] is the conductance of face f and v[f] the value beyond
 * it, which is 0 beyond the grid. */
#define CELL_DIAGONAL(c, s) (((s) + ((c)[0] + (c)[1])) + (((c)[2] + (c)[3]) + ((c)[4] + (c)[5])))

/* Row of A u, from differences: it stays accurate where u is large and nearly constant, and for
 * rounded conductances it still annihilates constants. */
#define CELL_PRODUCT(c, s, v, u)                                                                   \
    (((s) * (u) + (c)[0] * ((u) - (v)[0]) + (c)[1] * ((u) - (v)[1]) + (c)[2] * ((u) - (v)[2])) +   \
     ((c)[3] * ((u) - (v)[3]) + (c)[4] * ((u) - (v)[4]) + (c)[5] * ((u) - (v)[5])))

/* Over the diagonal, this is the value of u that zeroes the cell's residual. */
#define CELL_INFLOW(c, v, b)                                                                       \
    (((b) + (c)[0] * (v)[0] + (c)[1] * (v)[1] + (c)[2] * (v)[2]) +                                 \
     ((c)[3] * (v)[3] + (c)[4] * (v)[4] + (c)[5] * (v)[5]))

#endif
