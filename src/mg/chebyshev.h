#ifndef STARMG_MG_CHEBYSHEV_H
#define STARMG_MG_CHEBYSHEV_H

#include <math.h>

/* The Chebyshev polynomial for the eigenvalues from `low` to `high` as a product of Jacobi steps,
 * one for each root. Roots are taken from both ends in turn, which keeps the intermediate results
 * small. */
static inline double chebyshev_step_weight(double low, double high, int degree, int index)
{
    const int root = index % 2 == 0 ? index / 2 : degree - 1 - index / 2;
    return 2 / (high + low + (high - low) * cos(M_PI * (root + 0.5) / degree));
}

#endif
