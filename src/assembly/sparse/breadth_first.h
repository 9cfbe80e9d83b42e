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

/* Writes the pattern in the new order to `ordered`, which has room for it, and each row's place in
 * that. Columns are below `columns` and may repeat; those that are not rows stay as they are. */
starmg_status breadth_first_order(const struct csr *pattern, int32_t columns, struct csr ordered,
                                  int32_t *place);

#endif
