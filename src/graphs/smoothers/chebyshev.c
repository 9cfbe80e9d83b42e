/* Chebyshev's polynomial of degree n for the eigenvalues of D^-1 A from `lowest` to 2, as a product
 * of Jacobi steps, one for each of its roots:
 *
 *     x += D^-1 (b - A x) / root_k,  root_k = (2 + lowest + (2 - lowest) cos(pi (k + 1/2) / n)) / 2
 */
#include "graphs/smoothers/smoother.h"
#include <math.h>

/* A root and its mirror image make a factor like those of the polynomial of half the degree, so the
 * pairs are ordered as its roots are. That keeps the intermediate results small at any degree. */
static int root_at(int degree, int index)
{
    if (index == degree - 1 && degree % 2 == 1)
        return degree / 2;
    const int pair = root_at(degree / 2, index / 2);
    return index % 2 == 0 ? pair : degree - 1 - pair;
}

double chebyshev_weight(double lowest, int degree, int index)
{
    return 2 / (2 + lowest + (2 - lowest) * cos(M_PI * (root_at(degree, index) + 0.5) / degree));
}

static double weight(const struct smoother *smoother, int sweeps, int index)
{
    return chebyshev_weight(smoother->level->lowest, sweeps, index);
}

const struct smoother_type chebyshev_smoother = {.relaxation = RELAX_BOUNDED_JACOBI,
                                                 .weight = weight,
                                                 .is_polynomial = true,
                                                 .needs_bound = true};
