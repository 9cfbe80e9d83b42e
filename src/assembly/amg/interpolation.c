/* The pass that scalar interpolations are made of: a row of P becomes the mean of its neighbours'
 * rows, weighted by -a_ij, and is cut to its largest weights. */
#include "assembly/amg/accumulator.h"
#include "assembly/amg/strong_entries.h"
#include "assembly/amg/transfer.h"
#include <string.h>

#define ALWAYS_INLINE static inline __attribute__((always_inline))

/* Weights below this share of a row's largest are cut. */
static const float SMALLEST_SHARE = 0.15F;

/* A row whose couplings exceed its diagonal by more is not to be trusted. */
static const double LARGEST_TOTAL = 1.5;

struct job {
    const struct splitting *splitting;
    struct transfer *transfer;
    int width;
    struct interpolation_pass pass;
};

/* One tile's part in a pass. */
struct workspace {
    const struct rows_tile *tile;
    const uint8_t *role;
    const struct strength *strength;
    const struct weight *source;
    int source_width;
    struct weight *target;
    struct accumulator accumulator;
};

/* Keys order by weight if that is positive. */
static inline int64_t make_key(float weight, int32_t column)
{
    uint32_t bits = 0;
    memcpy(&bits, &weight, sizeof bits);
    return (int64_t)((uint64_t)bits << 32 | (uint32_t)column);
}

static inline float key_weight(int64_t key)
{
    const uint32_t bits = (uint32_t)(key >> 32);
    float weight = 0;
    memcpy(&weight, &bits, sizeof weight);
    return weight;
}

/* Empties the accumulator, whose sums times `scale` are the weights, into a row. The row's sum is
 * `total` times that of all the weights, cut or not. */
ALWAYS_INLINE void keep_largest(struct accumulator accumulator, int64_t count, double scale,
                                double total, int width, struct weight *row)
{
    if (count == 1) {
        const int32_t column = accumulator.column[0];
        const double weight = accumulator_take(accumulator, column) * scale;
        const int32_t quanta = (int32_t)(total * weight * WEIGHT_QUANTA + 0.5);
        for (int w = 0; w < width; w++)
            row[w] = (struct weight){column, w == 0 ? (float)(quanta / WEIGHT_QUANTA) : 0};
        return;
    }
    int64_t best[WIDEST_PROLONGATION] = {0};
    double all = 0;
    for (int64_t n = 0; n < count; n++) {
        const int32_t column = accumulator.column[n];
        const double weight = accumulator_take(accumulator, column) * scale;
        all += weight;
        int64_t key = make_key((float)weight, column);
        for (int w = 0; w < width; w++) {
            const int64_t larger = key > best[w] ? key : best[w];
            key ^= best[w] ^ larger;
            best[w] = larger;
        }
    }
    const float smallest = SMALLEST_SHARE * key_weight(best[0]);
    float kept = 0;
    for (int w = 0; w < width; w++) {
        best[w] &= -(int64_t)(key_weight(best[w]) >= smallest);
        kept += key_weight(best[w]);
    }
    if (!(kept > 0))
        return;
    int32_t left = (int32_t)(total * all * WEIGHT_QUANTA + 0.5);
    const float quanta = (float)left / kept, quantum = (float)(1 / WEIGHT_QUANTA);
    for (int w = 1; w < width; w++) {
        const int32_t share = (int32_t)(key_weight(best[w]) * quanta);
        row[w] = (struct weight){(int32_t)best[share > 0 ? w : 0], (float)share * quantum};
        left -= share;
    }
    row[0] = (struct weight){(int32_t)best[0], (float)left * quantum};
}

/* Of the entries from `first` on that are strong, those whose rows the pass uses. */
ALWAYS_INLINE uint64_t pick_sources(const struct workspace *work,
                                    const struct interpolation_pass *pass, int64_t first,
                                    uint64_t strong)
{
    const int32_t *column = work->tile->csr.column + first;
    uint64_t picked = 0;
    for (; strong != 0; strong &= strong - 1)
        picked |= strong & -strong &
                  -(uint64_t)(work->role[column[__builtin_ctzll(strong)]] <= pass->source);
    return picked;
}

/* `depth` weights of each neighbour are read. */
ALWAYS_INLINE void set_row(const struct workspace *work, const struct interpolation_pass *pass,
                           int32_t i, int depth, int width)
{
    const struct csr *a = &work->tile->csr;
    const double least = pass->least * work->strength[i].least;
    int64_t count = 0;
    double used = 0;
    for (int64_t first = a->start[i], end = a->start[i + 1]; first < end; first += ENTRY_BITS) {
        uint64_t picked = strong_entries(a, first, end, least);
        if (pass->source < F_ISOLATED)
            picked = pick_sources(work, pass, first, picked);
        for (; picked != 0; picked &= picked - 1) {
            const int64_t k = first + __builtin_ctzll(picked), j = a->column[k];
            const struct weight *row = work->source + j * work->source_width;
            if (row->value > 0)
                count = accumulate_weights(work->accumulator, count, -a->value[k], row, depth);
            else if (work->role[j] != F_ISOLATED)
                continue; /* unknown as yet, whereas an isolated row's correction is 0 */
            used -= a->value[k];
        }
    }
    if (count == 0 && pass->damping == 0)
        return;
    /* The couplings left out are taken to see the same mean. */
    double total = pass->whole ? 1 : 1 - work->tile->sum[i] / work->strength[i].diagonal;
    total = total < LARGEST_TOTAL ? total : LARGEST_TOTAL;
    used = count > 0 ? used : 1;
    const struct weight *own = &work->source[(int64_t)i * work->source_width];
    if (pass->damping != 0 && own->value != 0) {
        total = count > 0 ? total * pass->damping : 1 - pass->damping;
        const double kept = (1 - pass->damping) / total * used;
        count = accumulate(work->accumulator, count, own->column, kept);
    }
    keep_largest(work->accumulator, count, 1 / used, total, width,
                 work->target + (int64_t)i * width);
}

ALWAYS_INLINE void set_rows(struct workspace work, struct interpolation_pass pass, int depth,
                            int width)
{
    for (int32_t i = 0, rows = work.tile->csr.rows; i < rows; i++)
        if (work.role[i] >= pass.first && work.role[i] <= pass.last)
            set_row(&work, &pass, i, depth, width);
}

/* The usual widths are compiled as constants. */
static void set_rows_of_width(const struct workspace *work, const struct interpolation_pass *pass,
                              int width)
{
    const int depth = pass->source == C_POINT ? 1 : work->source_width;
    if (width == 2 && depth == 1)
        set_rows(*work, *pass, 1, 2);
    else if (width == 2 && depth == 2)
        set_rows(*work, *pass, 2, 2);
    else if (width == 3 && depth == 1)
        set_rows(*work, *pass, 1, 3);
    else if (width == 3 && depth == 3)
        set_rows(*work, *pass, 3, 3);
    else if (width == 4 && depth == 1)
        set_rows(*work, *pass, 1, 4);
    else if (width == 4 && depth == 4)
        set_rows(*work, *pass, 4, 4);
    else
        set_rows(*work, *pass, depth, width);
}

static starmg_status allocate_weights(const struct job *job, int local)
{
    const struct rows_tile *tile = &job->splitting->rows->tiles[local];
    struct prolongation *p = &job->transfer->prolongations[local];
    p->width = job->width;
    return ALLOCATE_ZEROED(p->weights, ((int64_t)p->rows + tile->ghosts) * p->width);
}

static starmg_status sweep_tile(const struct job *job, int local, struct workspace *work)
{
    struct prolongation *p = &job->transfer->prolongations[local];
    if (job->pass.damping != 0)
        TRY(allocate_weights(job, local));
    work->target = p->weights;
    TRY(accumulator_create(&work->accumulator, p->window));
    set_rows_of_width(work, &job->pass, p->width);
    return STARMG_OK;
}

static starmg_status run_pass(void *context, int local)
{
    const struct job *job = context;
    struct weight *source = job->transfer->prolongations[local].weights;
    struct workspace work = {.tile = &job->splitting->rows->tiles[local],
                             .role = job->splitting->roles[local],
                             .strength = job->splitting->strengths[local],
                             .source = source,
                             .source_width = job->transfer->prolongations[local].width};
    const starmg_status status = sweep_tile(job, local, &work);
    if (job->pass.damping != 0)
        memory_free(source);
    accumulator_destroy(&work.accumulator);
    return status;
}

static starmg_status seed(void *context, int local)
{
    const struct job *job = context;
    const struct splitting *splitting = job->splitting;
    const struct prolongation *p = &job->transfer->prolongations[local];
    TRY(allocate_weights(job, local));
    for (int32_t i = 0, c_points = 0; i < p->rows; i++) {
        int32_t column = -1;
        if (splitting->aggregates)
            column = ((const int32_t *)splitting->aggregates[local])[i];
        else if (((const uint8_t *)splitting->roles[local])[i] == C_POINT)
            column = c_points++;
        for (int w = 0; column >= 0 && w < p->width; w++)
            p->weights[(int64_t)i * p->width + w] = (struct weight){column, w == 0};
    }
    return STARMG_OK;
}

starmg_status interpolation_seed(const struct splitting *splitting, int width,
                                 struct transfer *transfer)
{
    struct job job = {.splitting = splitting, .transfer = transfer, .width = width};
    TRY(rows_phase(splitting->rows, "seed_interpolation", seed, &job));
    return transfer_share(transfer, splitting->rows);
}

starmg_status interpolation_apply(const struct splitting *splitting, struct interpolation_pass pass,
                                  int width, struct transfer *transfer)
{
    struct job job = {splitting, transfer, width, pass};
    TRY(rows_phase(splitting->rows, "interpolate", run_pass, &job));
    return transfer_share(transfer, splitting->rows);
}
