/* A transfer's transpose, and both as the slices that a cycle multiplies by. */
#include "assembly/amg/transfer.h"
#include "assembly/sparse/packing.h"
#include "runtime/memory.h"
#include "runtime/phase.h"
#include <string.h>

/* Zeros are written to a spare place at the end, which costs less than a branch. */
static starmg_status transpose_tile(void *context, int local)
{
    const struct transfer *transfer = context;
    const struct prolongation p = transfer->prolongations[local];
    struct transposed *transposed = &transfer->transposed[local];
    const int64_t entries = p.window > 0 ? (int64_t)p.rows * p.width : 0;
    TRY(ALLOCATE_ZEROED(transposed->start, (int64_t)p.window + 2));
    int64_t *next = transposed->start + 1;
    for (int64_t k = 0; k < entries; k++)
        next[p.weights[k].column + 1] += p.weights[k].value != 0;
    for (int32_t row = 0; row < p.window; row++)
        next[row + 1] += next[row];
    const int64_t unused = next[p.window];
    TRY(ALLOCATE(transposed->weights, unused + TRANSPOSED_OVERREAD));
    struct weight *weights = transposed->weights;
    const struct weight *weight = p.weights;
    for (int32_t i = 0; entries > 0 && i < p.rows; i++)
        for (int w = 0; w < p.width; w++, weight++) {
            const int64_t taken = weight->value != 0, place = next[weight->column];
            next[weight->column] = place + taken;
            weights[unused + ((place - unused) & -taken)] = (struct weight){i, weight->value};
        }
    memset(weights + unused, 0, TRANSPOSED_OVERREAD * sizeof *weights);
    return STARMG_OK;
}

starmg_status transfer_transpose(struct transfer *transfer)
{
    if (transfer->block_size > 0 || transfer->transposed)
        return STARMG_OK;
    TRY(ALLOCATE_ZEROED(transfer->transposed, transfer->fine->count));
    return phase_run_alone("transpose", transfer->fine->count, transpose_tile, transfer);
}

void transfer_drop_transpose(struct transfer *transfer)
{
    for (int local = 0; transfer->transposed && local < transfer->fine->count; local++)
        FREE_ALL(transfer->transposed[local].start, transfer->transposed[local].weights);
    memory_free(transfer->transposed);
    transfer->transposed = NULL;
}

struct job {
    const struct transfer *transfer;
    enum precision precision;
};

static starmg_status pack_both(void *context, int local)
{
    const struct job *job = context;
    struct prolongation *p = &job->transfer->prolongations[local];
    const struct transposed *transposed = &job->transfer->transposed[local];
    TRY(pack_weights(&(struct weight_rows){p->rows, p->window, p->weights,
                                           .width = p->window > 0 ? p->width : 0},
                     job->precision, &p->sliced));
    return pack_weights(
        &(struct weight_rows){p->window, p->rows, transposed->weights, .start = transposed->start},
        job->precision, &p->sliced_transpose);
}

starmg_status transfer_pack(struct transfer *transfer, enum precision precision)
{
    return transfer->block_size > 0 ? STARMG_OK
                                    : phase_run_alone("pack", transfer->fine->count, pack_both,
                                                      &(struct job){transfer, precision});
}
