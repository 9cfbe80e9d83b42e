/* Sums a sparse row, term by term and without branches. */
#ifndef STARMG_ASSEMBLY_AMG_ACCUMULATOR_H
#define STARMG_ASSEMBLY_AMG_ACCUMULATOR_H

#include "codelets/sparse/tile.h"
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
    FREE_ALL(accumulator->sum, accumulator->seen, accumulator->column);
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

/* Adds `factor` times the first `width` weights of a row that is not all zeros. Loading everything
 * before storing anything keeps the weights from waiting for each other; storing the sums backwards
 * lets a column's true weight overwrite the zeros that repeat it. */
static inline __attribute__((always_inline)) int64_t
accumulate_weights(struct accumulator accumulator, int64_t count, double factor,
                   const struct weight *row, int width)
{
    int64_t column[WIDEST_PROLONGATION] = {0}, place[WIDEST_PROLONGATION] = {0};
    double sum[WIDEST_PROLONGATION] = {0};
    for (int w = 0; w < width; w++) {
        column[w] = row[w].column;
        sum[w] = accumulator.sum[column[w]] + factor * row[w].value;
        place[w] = count;
        count += !accumulator.seen[column[w]] & (w == 0 || row[w].value > 0);
    }
    for (int w = width - 1; w >= 0; w--) {
        accumulator.sum[column[w]] = sum[w];
        accumulator.seen[column[w]] = true;
    }
    for (int w = 0; w < width; w++)
        accumulator.column[place[w]] = (int32_t)column[w];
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
