/* Unsmoothed aggregation (Hawkes et al., section 3.1). For each row i of a tile in turn:
 *
 *     j = of the neighbours in the smallest aggregates, the one with the largest -a_ij
 *     put i and j together, unless both are in aggregates or that of one is full
 *
 * P_iI is 1 if row i is in aggregate I, and otherwise 0. */
#include "assembly/amg/transfer.h"
#include "assembly/sparse/sharing.h"
#include "runtime/memory.h"

struct job {
    struct splitting *splitting;
    int limit;
};

/* The neighbour in the smallest aggregate, where none counts as 1, and of those the most strongly
 * coupled; or -1. */
static int32_t choose_partner(const struct csr *a, int32_t i, const int32_t *aggregate,
                              const int32_t *size)
{
    int32_t partner = -1, smallest = INT32_MAX;
    double lowest = 0;
    for (int32_t k = a->start[i]; k < a->start[i + 1]; k++) {
        const int32_t j = a->column[k];
        if (j == i || j >= a->rows || a->value[k] >= 0)
            continue;
        const int32_t members = aggregate[j] < 0 ? 1 : size[aggregate[j]];
        if (members < smallest || (members == smallest && a->value[k] < lowest)) {
            partner = j;
            smallest = members;
            lowest = a->value[k];
        }
    }
    return partner;
}

static starmg_status form_aggregates(void *context, int local)
{
    const struct job *job = context;
    const struct csr *a = &job->splitting->rows->tiles[local].csr;
    int32_t *aggregate = NULL, *size = NULL, count = 0;
    TRY(ALLOCATE(aggregate, a->rows));
    job->splitting->aggregates[local] = aggregate;
    TRY(ALLOCATE(size, a->rows));
    for (int32_t i = 0; i < a->rows; i++)
        aggregate[i] = -1;
    for (int32_t i = 0; i < a->rows; i++) {
        const int32_t j = choose_partner(a, i, aggregate, size);
        if (j < 0 || (aggregate[i] >= 0 && aggregate[j] >= 0))
            continue;
        if (aggregate[i] < 0 && aggregate[j] < 0) {
            aggregate[i] = count;
            size[count++] = 1;
        }
        const int32_t joined = aggregate[i] >= 0 ? aggregate[i] : aggregate[j];
        if (size[joined] < job->limit) {
            aggregate[i] = aggregate[j] = joined;
            size[joined]++;
        }
    }
    for (int32_t i = 0; i < a->rows; i++)
        if (aggregate[i] < 0 && !csr_row_is_pinned(a, i))
            aggregate[i] = count++;
    job->splitting->count[local] = count;
    memory_free(size);
    return STARMG_OK;
}

starmg_status splitting_by_aggregates(const struct rows *rows, int limit,
                                      struct splitting **splitting)
{
    TRY(splitting_create(rows, splitting));
    struct job job = {.splitting = *splitting, .limit = limit};
    TRY(rows_arrays_create(rows, &job.splitting->aggregates));
    TRY(rows_phase(rows, "aggregate", form_aggregates, &job));
    return splitting_count_all(job.splitting);
}

starmg_status interpolate_constant(const struct splitting *splitting, struct transfer *transfer)
{
    return interpolation_seed(splitting, 1, transfer);
}
