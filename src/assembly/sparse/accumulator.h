/* Sums a sparse row, term by term and without branches. */
#ifndef STARMG_ASSEMBLY_SPARSE_ACCUMULATOR_H
#define STARMG_ASSEMBLY_SPARSE_ACCUMULATOR_H

#include "runtime/memory.h"
#include <stdbool.h>
#include <stdint.h>

struct accumulator {
    double *sum;     /* of each column */
    bool *seen;      /* of each column */
    int32_t *column; /* those seen, in order of arrival */
};

static inline starmg_status accumulator_create(struct accumulator *accumulator, int64_t columns)
{
    TRY(ALLOCATE_ZEROED(accumulator->sum, columns));
    TRY(ALLOCATE_ZEROED(accumulator->seen, columns));
    return ALLOCATE(accumulator->column, columns + 1);
}

static inline void accumulator_destroy(struct accumulator *accumulator)
{
    memory_free(accumulator->sum);
    memory_free(accumulator->seen);
    memory_free(accumulator->column);
}

/* Takes and returns the number of columns seen, which thus stays in a register. */
static inline int64_t accumulate(struct accumulator accumulator, int64_t count, int32_t column,
                                 double term)
{
    accumulator.column[count] = column;
    count += !accumulator.seen[column];
    accumulator.seen[column] = true;
    accumulator.sum[column] += term;
    return count;
}

/* Taking every column seen leaves the accumulator ready for the next row. */
static inline double accumulator_take(struct accumulator accumulator, int32_t column)
{
    const double sum = accumulator.sum[column];
    accumulator.sum[column] = 0;
    accumulator.seen[column] = false;
    return sum;
}

#endif
