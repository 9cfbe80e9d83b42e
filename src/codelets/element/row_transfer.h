/* Prolongation and restriction of one row. Coarse rows, like fine ones, count vertices here. */
#ifndef STARMG_CODELETS_ELEMENT_ROW_TRANSFER_H
#define STARMG_CODELETS_ELEMENT_ROW_TRANSFER_H

#include "codelets/element/kernels.h"
#include "codelets/kernel.h"
#include <string.h>

/* A coarse row that a fine one takes from. */
struct parent {
    double *unknowns;
    double share;       /* d-linear, across the rows */
    const double *low;  /* BoxMG: what each fine vertex takes from the coarse one before it, */
    const double *high; /* and from the one at or after it */
};

KERNEL_INLINE int find_parents(const struct element_tile *tile, const double *transfer,
                               double *coarse, int64_t j, int64_t k, struct parent parents[4])
{
    const int flat = tile->dimensions == 2;
    int count = 0;
    for (int side = 0; side < row_colours(tile->dimensions); side++) {
        const int up_y = flat ? 1 : side & 1, up_z = flat ? side : side >> 1;
        const int64_t coarse_j = j / 3 - 1 + up_y, coarse_k = k / 3 - 1 + up_z;
        const int64_t thirds_y = flat ? 3 : thirds_from((int)(j % 3) + 1, up_y);
        const int64_t thirds_z = thirds_from((int)(k % 3) + 1, up_z);
        if (thirds_y * thirds_z == 0 || !box_has_row(&tile->coarse, coarse_j, coarse_k))
            continue;
        const double *low =
            transfer ? transfer + transfer_row_offset(tile, j, k) + 2 * side * tile->stride : NULL;
        parents[count++] = (struct parent){
            coarse + box_offset(&tile->coarse, 0, coarse_j, coarse_k),
            (double)(thirds_y * thirds_z) / 9, low, low ? low + tile->stride : NULL};
    }
    return count;
}

/* u += weight P coarse. `spare` is a row. Afterwards u's last vertex is 0 again. */
KERNEL_INLINE void prolong_row(const struct element_tile *tile, const struct parent *parents,
                               int count, double weight, double *restrict u, double *restrict spare)
{
    const int64_t cells = tile->cells / 3;
    const bool linear = count > 0 && !parents[0].low;
    spare[0] = spare[cells] = 0;
    for (int p = 0; p < count; p++) {
        const double *restrict unknowns = parents[p].unknowns;
        const double *restrict low = parents[p].low, *restrict high = parents[p].high;
        const double share = linear ? weight * parents[p].share : weight;
        for (int64_t c = 1; c < cells; c++)
            spare[c] = (linear && p > 0 ? spare[c] : 0) + share * unknowns[c - 1];
        for (int64_t c = 0; !linear && c < cells; c++)
            for (int i = 1; i <= 3; i++)
                u[3 * c + i] += low[3 * c + i] * spare[c] + high[3 * c + i] * spare[c + 1];
    }
    for (int64_t c = 0; linear && c < cells; c++) {
        const double third = (spare[c + 1] - spare[c]) * (1.0 / 3);
        u[3 * c + 1] += spare[c] + third;
        u[3 * c + 2] += spare[c + 1] - third;
        u[3 * c + 3] += spare[c + 1];
    }
    u[tile->cells] = 0;
}

/* coarse += P' u */
KERNEL_INLINE void restrict_row(const struct element_tile *tile, const struct parent *parents,
                                int count, const double *restrict u, double *restrict spare)
{
    const int64_t cells = tile->cells / 3;
    const bool linear = count > 0 && !parents[0].low;
    for (int64_t c = 1; linear && c < cells; c++)
        spare[c] = u[3 * c] + (2.0 / 3) * (u[3 * c - 1] + u[3 * c + 1]) +
                   (1.0 / 3) * (u[3 * c - 2] + u[3 * c + 2]);
    for (int p = 0; p < count; p++) {
        double *restrict unknowns = parents[p].unknowns;
        const double *restrict low = parents[p].low, *restrict high = parents[p].high;
        const double share = parents[p].share;
        for (int64_t c = 1; linear && c < cells; c++)
            unknowns[c - 1] += share * spare[c];
        for (int64_t c = 1; !linear && c < cells; c++)
            unknowns[c - 1] += high[3 * c - 2] * u[3 * c - 2] + high[3 * c - 1] * u[3 * c - 1] +
                               high[3 * c] * u[3 * c] + low[3 * c + 1] * u[3 * c + 1] +
                               low[3 * c + 2] * u[3 * c + 2];
    }
}

KERNEL_INLINE void inject_row(const struct element_tile *tile, int64_t j, int64_t k,
                              const double *u, double *coarse)
{
    if (k % 3 != 2 || (tile->dimensions == 3 && j % 3 != 2))
        return;
    double *unknowns = coarse + box_offset(&tile->coarse, 0, j / 3, k / 3);
    for (int64_t c = 1; c < tile->cells / 3; c++)
        unknowns[c - 1] = u[3 * c];
}

#endif
