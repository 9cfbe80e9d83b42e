/* A periodic stencil, point by point on whole arrays. */
#ifndef STARMG_TESTS_MG_PERIODIC_REFERENCE_H
#define STARMG_TESTS_MG_PERIODIC_REFERENCE_H

#include <stdint.h>
#include <stdlib.h>

static inline int64_t reference_place(const int64_t cells[3], int64_t i, int64_t j, int64_t k)
{
    return ((k + cells[2]) % cells[2] * cells[1] + (j + cells[1]) % cells[1]) * cells[0] +
           (i + cells[0]) % cells[0];
}

static inline double reference_product(const int64_t cells[3], const double weights[4],
                                       const double *x, int64_t place)
{
    const int64_t i = place % cells[0], j = place / cells[0] % cells[1],
                  k = place / cells[0] / cells[1];
    double sum = 0;
    for (int dz = -1; dz <= 1; dz++)
        for (int dy = -1; dy <= 1; dy++)
            for (int dx = -1; dx <= 1; dx++)
                sum += weights[abs(dx) + abs(dy) + abs(dz)] *
                       x[reference_place(cells, i + dx, j + dy, k + dz)];
    return sum;
}

#endif
