/* Far from the solution a frozen wind says little about the next one, so smoothers hold back in two
 * ways. Both fade as the residual falls. */
#ifndef STARMG_CODELETS_FLOW_DAMPING_H
#define STARMG_CODELETS_FLOW_DAMPING_H

#include "codelets/flow/equations.h"
#include <math.h>

/* One over a step in pseudo-time, which is a part of what a residual force would need to drive the
 * fluid across the box. */
static inline double flow_inertia(const struct flow_tile *tile, double force)
{
    return 3 * sqrt(force / tile->scales.length);
}

/* The speed that the boundary, or a cell's own b, can explain. */
static inline double flow_expected_speed(const struct flow_tile *tile, const double *b,
                                         const int64_t cell[AXES])
{
    const double *load = b + tile_place(tile, cell);
    const double length = tile->scales.length;
    const double force = fabs(load[X]) + fabs(load[Y]) + fabs(load[Z]);
    return tile->scales.speed + sqrt(force * length) + fabs(load[PRESSURE]) * length;
}

/* No velocity moves by more than a part of that at once. */
static inline double flow_trusted_share(double change, double speed)
{
    const double most = 0.3 * speed;
    return most > 0 && change > most ? most / change : 1;
}

#endif
