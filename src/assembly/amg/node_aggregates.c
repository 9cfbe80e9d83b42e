/* The aggregates of a system's nodes. Two nodes are coupled by the Frobenius norm of their block,
 * in the matrix scaled to a unit diagonal. */
#include "assembly/amg/accumulator.h"
#include "assembly/amg/smoothed_aggregation.h"
#include <math.h>

/* If a row's couplings add up to less, one sweep all but solves it. */
static const double LONE = 0.1;

enum { NONE = -1 };

struct work {
    const struct rows_tile *tile;
    const double *scale;
    double strong;
    int32_t *group;     /* of each row: its node, and in the end its aggregate */
    int32_t *aggregate; /* of each node */
    bool *is_late;      /* of each node: it joined an aggregate that was complete without it */
    struct row_groups nodes;
    struct accumulator squares;
};

void row_groups_clear(struct row_groups *groups)
{
    FREE_ALL(groups->start, groups->row);
    *groups = (struct row_groups){0};
}

static starmg_status sort_rows(const int32_t *group, int32_t rows, struct row_groups *groups)
{
    TRY(ALLOCATE_ZEROED(groups->start, groups->count + 2));
    TRY(ALLOCATE(groups->row, rows));
    int32_t *next = groups->start + 1;
    for (int32_t i = 0; i < rows; i++)
        next[group[i] + 1] += group[i] != NONE;
    for (int32_t g = 0; g < groups->count; g++)
        next[g + 1] += next[g];
    for (int32_t i = 0; i < rows; i++)
        if (group[i] != NONE)
            groups->row[next[group[i]]++] = i;
    return STARMG_OK;
}

static bool is_lone(const struct csr *a, const double *scale, int32_t i)
{
    double sum = 0;
    for (int32_t k = a->start[i]; k < a->start[i + 1] && sum <= LONE; k++)
        if (a->column[k] != i)
            sum += scale[i] * fabs(a->value[k]) * scale[a->column[k]];
    return sum <= LONE;
}

/* Leaves the squares of a node's couplings within the tile in the accumulator. */
static int64_t gather_couplings(const struct work *work, int32_t node)
{
    const struct csr a = work->tile->csr;
    int64_t count = 0;
    for (int32_t n = work->nodes.start[node]; n < work->nodes.start[node + 1]; n++) {
        const int32_t i = work->nodes.row[n];
        for (int32_t k = a.start[i]; k < a.start[i + 1]; k++) {
            const int32_t j = a.column[k], other = j < a.rows ? work->group[j] : NONE;
            const double value = work->scale[i] * a.value[k] * work->scale[j];
            if (other != NONE && other != node)
                count = accumulate(work->squares, count, other, value * value);
        }
    }
    return count;
}

/* Makes an aggregate of a node and its strong neighbours, unless one of them is taken. */
static bool try_root(const struct work *work, int32_t node, int32_t number)
{
    const int64_t count = gather_couplings(work, node);
    int32_t *neighbour = work->squares.column;
    double largest = 0;
    for (int64_t n = 0; n < count; n++)
        largest = fmax(largest, work->squares.sum[neighbour[n]]);
    int64_t strong = 0;
    bool taken = false;
    for (int64_t n = 0; n < count; n++)
        if (accumulator_take(work->squares, neighbour[n]) > work->strong * work->strong * largest) {
            taken |= work->aggregate[neighbour[n]] != NONE;
            neighbour[strong++] = neighbour[n];
        }
    if (taken)
        return false;
    work->aggregate[node] = number;
    for (int64_t n = 0; n < strong; n++)
        work->aggregate[neighbour[n]] = number;
    return true;
}

/* A node that could be no root has a strong neighbour that is not late. */
static void join_strongest(const struct work *work, int32_t node)
{
    const int64_t count = gather_couplings(work, node);
    double largest = 0;
    work->is_late[node] = true;
    for (int64_t n = 0; n < count; n++) {
        const int32_t other = work->squares.column[n];
        const double square = accumulator_take(work->squares, other);
        if (square > largest && work->aggregate[other] != NONE && !work->is_late[other]) {
            largest = square;
            work->aggregate[node] = work->aggregate[other];
        }
    }
}

static bool is_free(const struct work *work, int32_t node)
{
    return work->aggregate[node] == NONE && work->nodes.start[node] < work->nodes.start[node + 1];
}

static starmg_status form(struct work *work, struct row_groups *aggregates)
{
    const struct csr *a = &work->tile->csr;
    const int32_t nodes = work->nodes.count = work->tile->nodes.count;
    TRY(ALLOCATE(work->group, a->rows));
    TRY(ALLOCATE(work->aggregate, nodes));
    TRY(ALLOCATE_ZEROED(work->is_late, nodes));
    TRY(accumulator_create(&work->squares, nodes));
    for (int32_t i = 0; i < a->rows; i++)
        work->group[i] = is_lone(a, work->scale, i) ? NONE : work->tile->nodes.of_row[i];
    TRY(sort_rows(work->group, a->rows, &work->nodes));
    for (int32_t node = 0; node < nodes; node++)
        work->aggregate[node] = NONE;
    for (int32_t node = 0; node < nodes; node++)
        if (is_free(work, node))
            aggregates->count += try_root(work, node, aggregates->count);
    for (int32_t node = 0; node < nodes; node++)
        if (is_free(work, node))
            join_strongest(work, node);
    for (int32_t i = 0; i < a->rows; i++)
        if (work->group[i] != NONE)
            work->group[i] = work->aggregate[work->group[i]];
    return sort_rows(work->group, a->rows, aggregates);
}

starmg_status aggregate_nodes(const struct rows_tile *tile, const double *scale, double strong,
                              struct row_groups *aggregates)
{
    struct work work = {.tile = tile, .scale = scale, .strong = strong};
    const starmg_status status = form(&work, aggregates);
    FREE_ALL(work.group, work.aggregate, work.is_late);
    row_groups_clear(&work.nodes);
    accumulator_destroy(&work.squares);
    return status;
}
