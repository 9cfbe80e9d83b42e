/* Gives a new transfer its weights, ghosts included. Collective on the fine level's team. */
#ifndef STARMG_ASSEMBLY_SPARSE_INTERPOLATION_H
#define STARMG_ASSEMBLY_SPARSE_INTERPOLATION_H

#include "assembly/sparse/transfer.h"

/* From roots. Stueben's multipass interpolation, improved by one Gauss-Seidel sweep on A P = 0 that
 * leaves the roots alone, and cut to `width` weights a row. */
starmg_status interpolate_classical(const struct splitting *splitting, int width,
                                    struct transfer *transfer);

/* From roots. Each row joins the root that it depends on most, and one damped Jacobi step smooths
 * these aggregates (Vanek, Mandel and Brezina). */
starmg_status interpolate_smoothed(const struct splitting *splitting, int width,
                                   struct transfer *transfer);

/* From aggregates: a row takes its aggregate's value. */
starmg_status interpolate_constant(const struct splitting *splitting, struct transfer *transfer);

#endif
