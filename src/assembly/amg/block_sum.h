/* Sums a sparse row whose entries are short arrays. */
#ifndef STARMG_ASSEMBLY_AMG_BLOCK_SUM_H
#define STARMG_ASSEMBLY_AMG_BLOCK_SUM_H

#include "runtime/memory.h"
#include <stdint.h>
#include <string.h>

/* The sums lie in the order of arrival, which keeps a row's together in the cache. */
struct block_sum {
    int64_t count;
    int32_t *column; /* those seen */
    int32_t *place;  /* of each column among those, plus 1; or 0 */
    double *sums;
};

static inline starmg_status block_sum_create(struct block_sum *sum, int64_t columns, int64_t size)
{
    TRY(ALLOCATE(sum->column, columns));
    TRY(ALLOCATE_ZEROED(sum->place, columns));
    return ALLOCATE(sum->sums, columns * size);
}

static inline void block_sum_destroy(struct block_sum *sum)
{
    FREE_ALL(sum->column, sum->place, sum->sums);
}

/* The `size` sums of a column, which start as zeros. */
static inline __attribute__((always_inline)) double *block_sum_at(struct block_sum *sum,
                                                                  int32_t column, int64_t size)
{
    if (__builtin_expect(sum->place[column] == 0, 0)) {
        memset(sum->sums + sum->count * size, 0, (size_t)size * sizeof *sum->sums);
        sum->column[sum->count++] = column;
        sum->place[column] = (int32_t)sum->count;
    }
    return sum->sums + (sum->place[column] - 1) * size;
}

static inline void block_sum_restart(struct block_sum *sum)
{
    while (sum->count > 0)
        sum->place[sum->column[--sum->count]] = 0;
}

#endif
