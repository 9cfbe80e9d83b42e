/* For kernels: rows split into even and odd cells, to and from their natural order. */
#ifndef STARMG_CODELETS_GRID_SPLIT_ROWS_H
#define STARMG_CODELETS_GRID_SPLIT_ROWS_H

#include "codelets/kernel.h"
#include <stdbool.h>
#include <stddef.h>

/* Cell i of a row is half[i & 1][i >> 1]. */
struct split {
    real *half[2];
};

KERNEL_INLINE real *split_cell(struct split row, ptrdiff_t cell)
{
    return row.half[cell & 1] + (cell >> 1);
}

KERNEL_INLINE void split_pairs(real *restrict first, real *restrict second,
                               const void *restrict values, bool single, ptrdiff_t count)
{
    const float *singles = values;
    const double *doubles = values;
    for (ptrdiff_t h = 0; h < count / 2; h++) {
        first[h] = single ? (real)singles[2 * h] : (real)doubles[2 * h];
        second[h] = single ? (real)singles[2 * h + 1] : (real)doubles[2 * h + 1];
    }
    if (count % 2 == 1)
        first[count / 2] = single ? (real)singles[count - 1] : (real)doubles[count - 1];
}

KERNEL_INLINE void join_pairs(const real *restrict first, const real *restrict second,
                              void *restrict values, bool single, ptrdiff_t count)
{
    float *singles = values;
    double *doubles = values;
    for (ptrdiff_t h = 0; h < count / 2; h++) {
        if (single) {
            singles[2 * h] = (float)first[h];
            singles[2 * h + 1] = (float)second[h];
        } else {
            doubles[2 * h] = first[h];
            doubles[2 * h + 1] = second[h];
        }
    }
    if (count % 2 == 1 && single)
        singles[count - 1] = (float)first[count / 2];
    else if (count % 2 == 1)
        doubles[count - 1] = first[count / 2];
}

/* `count` values, to the cells from `start` on. */
static inline void split_write(struct split row, ptrdiff_t start, const void *values,
                               enum precision precision, ptrdiff_t count)
{
    if (precision == PRECISION_SINGLE)
        split_pairs(split_cell(row, start), split_cell(row, start + 1), values, true, count);
    else
        split_pairs(split_cell(row, start), split_cell(row, start + 1), values, false, count);
}

static inline void split_read(struct split row, ptrdiff_t start, void *values,
                              enum precision precision, ptrdiff_t count)
{
    if (precision == PRECISION_SINGLE)
        join_pairs(split_cell(row, start), split_cell(row, start + 1), values, true, count);
    else
        join_pairs(split_cell(row, start), split_cell(row, start + 1), values, false, count);
}

/* values += factor times the cells from `start` on. */
static inline void split_add_to(struct split row, ptrdiff_t start, double factor,
                                double *restrict values, ptrdiff_t count)
{
    const real *restrict first = split_cell(row, start);
    const real *restrict second = split_cell(row, start + 1);
    for (ptrdiff_t h = 0; h < count / 2; h++) {
        values[2 * h] += factor * first[h];
        values[2 * h + 1] += factor * second[h];
    }
    if (count % 2 == 1)
        values[count - 1] += factor * first[count / 2];
}

#endif
