/* An order of a tile's rows in which neighbours are close, and a sweep moves as a front. */
#ifndef STARMG_ASSEMBLY_SPARSE_BREADTH_FIRST_H
#define STARMG_ASSEMBLY_SPARSE_BREADTH_FIRST_H

#include "codelets/sparse/tile.h"
#include "runtime/error.h"

/* A row with more entries is a hub, such as a constraint on the mean, which says nothing about what
 * is near. */
static inline int64_t hub_threshold(int64_t entries, int64_t rows)
{
    return 64 + 16 * (entries / rows);
}

/* Lists the rows in their new order; `order` has room for one more. Columns are below `columns`,
 * and may repeat. */
starmg_status breadth_first_order(const struct csr *pattern, int32_t columns, int32_t *order);

#endif
