/* The algebra of constant stencils. On a periodic grid their eigenvectors are waves, and the
 * eigenvalue is linear in the cosine of the wave's angle along each axis. */
#ifndef STARMG_MG_LEVELS_PERIODIC_CUBE_H
#define STARMG_MG_LEVELS_PERIODIC_CUBE_H

#include "codelets/periodic/kernels.h"

struct cube cube_scaled(struct cube cube, double factor);

/* For the wave that alternates along so many axes and is constant along the others. The extreme
 * eigenvalues are among these four, and the first is the sum of a row. */
double cube_eigenvalue(struct cube cube, int alternating);

/* Whether the rows sum to zero, up to rounding. */
bool cube_is_singular(struct cube cube);

/* About the largest eigenvalue of the product. */
double cube_product_radius(struct cube a, struct cube b);

/* The Galerkin product with the kernels' transfers, which is again such a stencil. */
struct cube cube_coarsened(struct cube fine);

#endif
