/* A transfer's transpose, and both as the slices that a cycle multiplies by. */
#include "assembly/amg/transfer.h"
#include "assembly/sparse/packing.h"
#include "runtime/memory.h"
#include "runtime/phase.h"
#include <string.h>

struct job {
    struct transfer *transfer;
    const struct rows *fine;
};

/* Gives a tile's weights room for `rows` others before those of its ghosts, where they had
 * `before`. */
static starmg_status move_ghosts(const struct job *job, int local, int64_t before, int64_t rows)
{
    struct prolongation *p = &job->transfer->prolongations[local];
    const int64_t ghosts = job->fine->tiles[local].ghosts;
    struct weight *weights = NULL;
    TRY(ALLOCATE(weights, (rows + ghosts) * p->width));
    memcpy(weights + rows * p->width, p->weights + before * p->width,
           (size_t)(ghosts * p->width) * sizeof *weights);
    memory_free(p->weights);
    p->weights = weights;
    return STARMG_OK;
}

static starmg_status unpack_tile(const struct job *job, int local)
{
    const struct prolongation *p = &job->transfer->prolongations[local];
    TRY(move_ghosts(job, local, 0, p->rows));
    const struct sparse_tile *sliced = &p->sliced;
    const bool is_single = job->transfer->precision == PRECISION_SINGLE;
    struct weight *weight = p->weights;
    for (int64_t i = 0; i < p->rows; i++) {
        const struct slice slice = sliced->part[PART_LOWER][i / SLICE_ROWS];
        for (int64_t w = 0; w < p->width; w++) {
            const int64_t place = w * SLICE_ROWS + i % SLICE_ROWS;
            const int64_t k = (int64_t)slice.first * SLICE_ROWS + place;
            *weight++ =
                p->window == 0
                    ? (struct weight){0}
                    : (struct weight){slice_column(sliced, slice, place),
                                      is_single ? ((const float *)sliced->value)[k]
                                                : (float)((const double *)sliced->value)[k]};
        }
    }
    return STARMG_OK;
}

/* Zeros are written to a spare place at the end, which costs less than a branch. */
static starmg_status transpose_tile(void *context, int local)
{
    const struct job *job = context;
    const struct transfer *transfer = job->transfer;
    if (transfer->is_shed)
        TRY(unpack_tile(job, local));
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

starmg_status transfer_transpose(struct transfer *transfer, const struct rows *fine)
{
    if (transfer->block_size > 0 || transfer->transposed)
        return STARMG_OK;
    TRY(ALLOCATE_ZEROED(transfer->transposed, transfer->fine->count));
    TRY(phase_run_alone("transpose", transfer->fine->count, transpose_tile,
                        &(struct job){transfer, fine}));
    transfer->is_shed = false;
    return STARMG_OK;
}

void transfer_drop_transpose(struct transfer *transfer)
{
    for (int local = 0; transfer->transposed && local < transfer->fine->count; local++)
        FREE_ALL(transfer->transposed[local].start, transfer->transposed[local].weights);
    memory_free(transfer->transposed);
    transfer->transposed = NULL;
}

starmg_status transfer_shed(struct transfer *transfer, const struct rows *fine)
{
    if (!transfer->transposed)
        return STARMG_OK;
    transfer_drop_transpose(transfer);
    for (int local = 0; local < transfer->fine->count; local++)
        TRY(move_ghosts(&(struct job){transfer, fine}, local, transfer->prolongations[local].rows,
                        0));
    transfer->is_shed = true;
    return STARMG_OK;
}

static starmg_status pack_both(void *context, int local)
{
    const struct transfer *transfer = context;
    struct prolongation *p = &transfer->prolongations[local];
    const struct transposed *transposed = &transfer->transposed[local];
    TRY(pack_weights(&(struct weight_rows){p->rows, p->window, p->weights,
                                           .width = p->window > 0 ? p->width : 0},
                     transfer->precision, &p->sliced));
    return pack_weights(
        &(struct weight_rows){p->window, p->rows, transposed->weights, .start = transposed->start},
        transfer->precision, &p->sliced_transpose);
}

starmg_status transfer_pack(struct transfer *transfer, enum precision precision)
{
    transfer->precision = precision;
    return transfer->block_size > 0
               ? STARMG_OK
               : phase_run_alone("pack", transfer->fine->count, pack_both, transfer);
}
