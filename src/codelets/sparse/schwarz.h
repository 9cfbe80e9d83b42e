/* Chebyshev's sweeps, and all of them on an overlapping block as one task. */
#ifndef STARMG_CODELETS_SPARSE_SCHWARZ_H
#define STARMG_CODELETS_SPARSE_SCHWARZ_H

#include "codelets/sparse/codelets.h"

/* Jacobi's pivots put the eigenvalues of pivot^-1 A below 2. The polynomial damps
 * those from `lowest` on, which the coarser level does not reach. */
struct jacobi_step chebyshev_step(double lowest, int step);

static const double LOWEST_SMOOTHED = 0.25; /* on an algebraic level */

/* Sweeps from zero for the right-hand side r, which is as long as the blocks. The first entries of
 * the result are added to x, or replace it. */
void sparse_schwarz(const struct sparse_tile *blocks, int degree, double lowest,
                    const struct vector *r, bool add, struct vector *x);

size_t sparse_schwarz_scratch(const struct sparse_tile *block, enum precision precision);

#endif
