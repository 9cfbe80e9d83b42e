/* The discrete equations, per volume. `x` is a tile's copy. */
#ifndef STARMG_CODELETS_FLOW_EQUATIONS_H
#define STARMG_CODELETS_FLOW_EQUATIONS_H

#include "codelets/flow/tile.h"

/* The operator with QUICK, and the one that smoothers invert in its place: first-order upwind in a
 * frozen wind, which is the sum of pull (u - neighbour) and the pressure gradient. */
struct momentum {
    double value;
    double pull[AXES][SIDES];
    double inflow[AXES][SIDES]; /* the part of a pull that is not viscous */
};

/* On the low face of a cell along `component`, which must hold an unknown. */
void flow_momentum(const struct flow_tile *tile, const double *x, int component,
                   const int64_t cell[AXES], struct momentum *momentum);

double flow_continuity(const struct flow_tile *tile, const double *x, const int64_t cell[AXES]);

/* The velocity through a low boundary face. */
double flow_through_boundary(const struct flow_tile *tile, const double *x, int axis,
                             const int64_t cell[AXES]);

enum { MOMENTUM_FLOPS = 110, CONTINUITY_FLOPS = 18 };

#endif
