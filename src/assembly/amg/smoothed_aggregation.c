/* Smoothed aggregation (Vanek, Mandel and Brezina, 1996): a Jacobi step on a tentative T,
 *
 *     P = (I - omega D^-1 A) T.
 *
 * For a scalar problem T is constant on each aggregate. For a system, the near-null vectors on each
 * are factored as B = Q R: Q is that part of T, and R holds the coarse level's vectors. */
#include "assembly/amg/smoothed_aggregation.h"
#include "assembly/amg/near_null.h"
#include "assembly/amg/transfer.h"
#include "assembly/sparse/sharing.h"
#include <string.h>

/* Multipass with one weight a row makes each row join the C-point that it depends on most. */
starmg_status interpolate_smoothed(const struct splitting *splitting, int width,
                                   struct transfer *transfer)
{
    const struct interpolation_pass jacobi = {C_POINT, F_INDIRECT, F_ISOLATED, .least = 0.5,
                                              .damping = 0.75};
    TRY(interpolate_multipass(splitting, 1, true, transfer));
    return interpolation_apply(splitting, jacobi, width, transfer);
}

/* ---- Systems ---- */

struct job {
    const struct tentative *tentative;
    struct transfer *transfer;
    double damping;
};

static starmg_status seed(void *context, int local)
{
    const struct job *job = context;
    const struct row_groups *aggregates = &job->tentative->aggregates[local];
    const int32_t members = aggregates->start[aggregates->count];
    const int64_t vectors = job->tentative->rows->near_null_count;
    const double *basis = job->tentative->bases[local];
    struct prolongation *p = &job->transfer->prolongations[local];
    struct block_weights *t = &p->blocks;
    TRY(block_weights_begin(t, job->tentative->block_size, &job->tentative->rows->tiles[local],
                            members));
    for (int32_t n = 0; n < members; n++)
        t->start[aggregates->row[n] + 1] = 1;
    for (int32_t i = 0; i < p->rows; i++)
        t->start[i + 1] += t->start[i];
    for (int32_t number = 0; number < aggregates->count; number++)
        for (int32_t n = aggregates->start[number]; n < aggregates->start[number + 1]; n++) {
            const int64_t i = aggregates->row[n], block = t->start[i];
            t->node[block] = number;
            for (int v = 0; v < t->size; v++)
                t->value[block * t->size + v] = (float)basis[i * vectors + v];
        }
    return STARMG_OK;
}

/* A parcel has the rows' lengths, the names of their blocks' first coarse unknowns, and the
 * weights. */
static starmg_status post_rows(void *context, int local, struct mail *mail)
{
    const struct job *job = context;
    const struct mailbox *readers = &job->tentative->rows->tiles[local].readers;
    const struct block_weights *p = &job->transfer->prolongations[local].blocks;
    const size_t bytes = (size_t)p->size * sizeof *p->value;
    for (int reader = 0; reader < readers->count; reader++) {
        const int32_t *row = readers->parcels[reader].data;
        const size_t rows = readers->parcels[reader].bytes / sizeof *row;
        size_t blocks = 0;
        for (size_t n = 0; n < rows; n++)
            blocks += (size_t)(p->start[row[n] + 1] - p->start[row[n]]);
        int64_t *length = mail_post(mail, local, readers->parcels[reader].from,
                                    (rows + blocks) * sizeof *length + blocks * bytes);
        if (!length)
            return STARMG_FAILURE;
        int64_t *name = length + rows;
        char *weights = (char *)(name + blocks);
        for (size_t n = 0; n < rows; n++) {
            length[n] = p->start[row[n] + 1] - p->start[row[n]];
            for (int64_t b = p->start[row[n]]; b < p->start[row[n] + 1]; b++, weights += bytes) {
                *name++ = window_name(&job->transfer->windows[local], p->node[b] * p->size);
                memcpy(weights, p->value + b * p->size, bytes);
            }
        }
    }
    return STARMG_OK;
}

/* A node's unknowns enter the window together, and so lie side by side there. */
static starmg_status find_node(struct coarse_window *window, int64_t name, int size, int32_t *node)
{
    int64_t column = name - window->first_name;
    if (column < 0 || column >= window->own) {
        const int32_t known = window->foreign.count;
        int32_t number = 0;
        TRY(names_find(&window->foreign, name, &number));
        column = window->own + number;
        for (int v = 1; v < size && window->foreign.count > known; v++)
            TRY(names_find(&window->foreign, name + v, &number));
    }
    *node = (int32_t)(column / size);
    return STARMG_OK;
}

static starmg_status read_rows(void *context, int local, struct mailbox *inbox)
{
    const struct job *job = context;
    const struct rows_tile *tile = &job->tentative->rows->tiles[local];
    struct coarse_window *window = &job->transfer->windows[local];
    struct block_weights *p = &job->transfer->prolongations[local].blocks;
    int64_t *start = p->start + tile->csr.rows;
    for (int32_t owner = 0, first = 0, end = 0; owner < inbox->count; owner++, first = end) {
        end = rows_tile_run_end(tile, first);
        const int64_t *length = inbox->parcels[owner].data, *name = length + (end - first);
        for (int32_t ghost = first; ghost < end; ghost++)
            start[ghost + 1] = start[ghost] + length[ghost - first];
        const int64_t blocks = start[end] - start[first];
        TRY(block_weights_resize(p, start[end]));
        for (int64_t b = 0; b < blocks; b++)
            TRY(find_node(window, name[b], p->size, &p->node[start[first] + b]));
        memcpy(p->value + start[first] * p->size, name + blocks,
               (size_t)(blocks * p->size) * sizeof *p->value);
    }
    job->transfer->prolongations[local].window = window->own + window->foreign.count;
    return STARMG_OK;
}

static starmg_status share(struct job *job)
{
    const struct layout *layout = job->transfer->fine;
    return mail_round_run(&(struct mail_round){"share", layout, layout, post_rows, read_rows, job});
}

static starmg_status smooth(void *context, int local)
{
    const struct job *job = context;
    return smooth_blocks(job->tentative, local, job->damping, &job->transfer->prolongations[local]);
}

starmg_status interpolate_blocks(const struct tentative *tentative, double radius,
                                 struct transfer *transfer)
{
    struct job job = {tentative, transfer, 4 / (3 * radius)};
    transfer->block_size = tentative->block_size;
    TRY(rows_phase(tentative->rows, "seed_interpolation", seed, &job));
    TRY(share(&job));
    TRY(near_null_share(tentative->rows));
    TRY(rows_phase(tentative->rows, "interpolate", smooth, &job));
    return share(&job);
}
