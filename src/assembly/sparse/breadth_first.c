#include "assembly/sparse/breadth_first.h"
#include "runtime/memory.h"
#include <string.h>

/* The rows lie in no order, so their starts and then their columns are fetched ahead. */
enum { LOOK_AHEAD = 8 };

/* Appends what can be reached from `root`, and returns the new length. A hub would put all its
 * neighbours in one front, so it leads nowhere. */
static int32_t spread(struct csr a, int32_t root, uint8_t *restrict seen, int32_t *restrict order,
                      int32_t count)
{
    const int64_t most_neighbours = hub_threshold(a.start[a.rows], a.rows);
    seen[root] = 1;
    order[count++] = root;
    for (int32_t next = count - 1; next < count; next++) {
        if (next + 2 * LOOK_AHEAD < count) {
            __builtin_prefetch(a.start + order[next + 2 * LOOK_AHEAD]);
            __builtin_prefetch(a.column + a.start[order[next + LOOK_AHEAD]]);
        }
        const int32_t first = a.start[order[next]], end = a.start[order[next] + 1];
        if (end - first > most_neighbours)
            continue;
        for (int32_t k = first; k < end; k++) {
            const int32_t j = a.column[k];
            order[count] = j;
            count += !seen[j];
            seen[j] = 1;
        }
    }
    return count;
}

starmg_status breadth_first_order(const struct csr *pattern, int32_t columns, int32_t *order)
{
    const int32_t rows = pattern->rows;
    uint8_t *seen = NULL;
    TRY(ALLOCATE_ZEROED(seen, columns));
    memset(seen + rows, 1, (size_t)(columns - rows));
    for (int32_t row = 0, count = 0; count < rows; row++)
        if (!seen[row])
            count = spread(*pattern, row, seen, order, count);
    memory_free(seen);
    return STARMG_OK;
}
