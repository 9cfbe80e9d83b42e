/* The stencil at one cell. These macros serve numbers and registers alike, on CPUs and devices. */
#ifndef STARMG_CODELETS_GRID_POINT_H
#define STARMG_CODELETS_GRID_POINT_H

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
