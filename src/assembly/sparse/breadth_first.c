#include "assembly/sparse/breadth_first.h"
#include "runtime/memory.h"
#include <string.h>

/* The rows lie in no order, so their starts and then their columns are fetched ahead. */
enum { LOOK_AHEAD = 8 };

static const int32_t UNSEEN = -1;

struct search {
    struct csr from, to;
    int32_t *number; /* of each column */
    int32_t *order;
    int32_t count;
    int64_t most_neighbours;
};

/* A row's neighbours all have their numbers once it has had its turn, so it is written then. A hub
 * would put all its neighbours in one front, so it leads nowhere, and is written at the end. */
static void spread(struct search *search, int32_t root)
{
    const struct csr from = search->from, to = search->to;
    int32_t *restrict number = search->number, *restrict order = search->order;
    int32_t count = search->count;
    number[root] = count;
    order[count++] = root;
    for (int32_t next = count - 1; next < count; next++) {
        if (next + 2 * LOOK_AHEAD < count) {
            const int32_t *coming = from.start + order[next + LOOK_AHEAD];
            __builtin_prefetch(from.start + order[next + 2 * LOOK_AHEAD]);
            __builtin_prefetch(from.column + coming[0]);
            __builtin_prefetch(from.column + coming[1]);
        }
        const int32_t *column = from.column + from.start[order[next]];
        const int32_t length = from.start[order[next] + 1] - from.start[order[next]];
        int32_t *restrict written = to.column + to.start[next];
        to.start[next + 1] = to.start[next] + length;
        for (int32_t k = 0; length <= search->most_neighbours && k < length; k++) {
            const int32_t j = column[k], is_new = number[j] == UNSEEN;
            order[count] = j;
            written[k] = number[j] += (count - UNSEEN) & -is_new;
            count += is_new;
        }
    }
    search->count = count;
}

static void write_hubs(const struct search *search)
{
    const struct csr from = search->from, to = search->to;
    for (int32_t i = 0; i < from.rows; i++) {
        const int32_t length = from.start[i + 1] - from.start[i];
        for (int32_t k = 0; length > search->most_neighbours && k < length; k++)
            to.column[to.start[search->number[i]] + k] =
                search->number[from.column[from.start[i] + k]];
    }
}

starmg_status breadth_first_order(const struct csr *pattern, int32_t columns, struct csr ordered,
                                  int32_t *place)
{
    const int32_t rows = pattern->rows;
    struct search search = {*pattern, ordered,
                            .most_neighbours = hub_threshold(pattern->start[rows], rows)};
    TRY(ALLOCATE(search.number, (int64_t)columns + rows + 1));
    search.order = search.number + columns;
    for (int32_t j = 0; j < columns; j++)
        search.number[j] = j < rows ? UNSEEN : j;
    for (int32_t row = 0; search.count < rows; row++)
        if (search.number[row] == UNSEEN)
            spread(&search, row);
    write_hubs(&search);
    memcpy(place, search.number, (size_t)rows * sizeof *place);
    memory_free(search.number);
    return STARMG_OK;
}
