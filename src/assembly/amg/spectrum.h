/* The matrix scaled to a unit diagonal. Both calls are collective, for connected rows. */
#ifndef STARMG_ASSEMBLY_AMG_SPECTRUM_H
#define STARMG_ASSEMBLY_AMG_SPECTRUM_H

#include "assembly/sparse/rows.h"

/* A new list with doubles for rows and ghosts: the diagonal's inverse square root, or 0 where it is
 * not positive. The caller destroys it, even on failure. */
starmg_status rows_unit_scales(const struct rows *rows, void ***scales);

/* The largest eigenvalue of D^-1 A from below, by at most MOST_LANCZOS_STEPS steps. */
starmg_status rows_radius(const struct rows *rows, int steps, double *radius);

/* So many steps magnify an eigenvalue that lies a quarter above those found over 10^4 times, which
 * brings it out of a random vector of 10^8 entries. A margin of a tenth and Chebyshev's own reach
 * beyond its interval cover the nearer ones. */
enum { MOST_LANCZOS_STEPS = 12 };
static const double RADIUS_MARGIN = 1.1;

#endif
