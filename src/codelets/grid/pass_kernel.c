/* The stages of a pass. All of them are done for a chunk of rows before the next, so that a row
 * comes from the outer caches once for them all. */
#include "codelets/grid/direct_residual.h"
#include "codelets/grid/lookahead.h"
#include "codelets/grid/row_copies.h"
#include "codelets/grid/row_transfer.h"

/* A stage on its present plane, with the addresses of that plane. */
struct stage {
    int64_t k;
    struct band rows; /* none off its range */
    const real *x_faces, *y_faces, *low_faces, *high_faces, *shift;
    const real *below, *above;
    real *b, *x, *out;
};

struct chunk {
    struct band rows;
    ptrdiff_t x, b; /* what to add to a plane's address for the first row */
    struct lookahead ahead;
};

static void place_stage(const struct wavefront *wave, int64_t front, int lag, struct stage *stage)
{
    const struct stencil_tile *tile = wave->tile;
    stage->k = front - lag;
    stage->rows = (struct band){0};
    if (!spans(&wave->range[lag], Z, stage->k))
        return;
    const int64_t z = stage->k - tile->reach.first[Z];
    const real *stencil = wave->data->stencil;
    const struct ring *from = &wave->x[(lag > 0 ? lag - 1 : 0) & wave->swap];
    *stage = (struct stage){.k = stage->k,
                            .rows = band_at_lag(wave, lag),
                            .x_faces = stencil + tile->rows[X].z[z],
                            .y_faces = stencil + tile->rows[Y].z[z],
                            .low_faces = stencil + tile->rows[Z].z[z],
                            .high_faces = stencil + tile->rows[Z].z[z + 1],
                            .shift = stencil + tile->rows[FIELD_SHIFT].z[z],
                            .below = from->behind[lag + 1],
                            .above = from->behind[lag > 0 ? lag - 1 : 0],
                            .b = wave->b.behind[lag],
                            .x = from->behind[lag],
                            .out = wave->x[lag & wave->swap].behind[lag]};
}

KERNEL_INLINE bool has_rows(const struct stage *stage, const struct chunk *chunk)
{
    const struct band rows = band_within(stage->rows, chunk->rows);
    return rows.first < rows.end;
}

/* From the chunk's first row to another. */
KERNEL_INLINE ptrdiff_t within(const struct wavefront *wave, const struct chunk *chunk, int64_t row)
{
    return (row - chunk->rows.first) * wave->pitch;
}

/* Works on the even (0) or odd (1) cells of `count` regular rows of a stage, which are `apart`. It
 * writes to the same places in the rows from `out` on, which is the chunk's first. */
KERNEL_INLINE void work_on_halves(enum row_work work, const struct wavefront *wave,
                                  const struct stage *stage, struct chunk *chunk, int64_t row,
                                  int64_t count, int apart, int parity, real factor, real *out)
{
    const struct stencil_tile *tile = wave->tile;
    const ptrdiff_t stored = (1 - parity) * tile->half;
    const ptrdiff_t place = within(wave, chunk, row) + parity * wave->gap;
    const real *x_faces = stage->x_faces + tile->rows[X].y[row];
    const real *centre = stage->x + chunk->x + place;
    const real *west = centre + (parity ? -wave->gap : wave->gap - 1);
    struct half_rows rows = {.conductance = {x_faces + stored, x_faces + parity * (tile->half + 1),
                                             stage->y_faces + tile->rows[Y].y[row] + stored,
                                             stage->y_faces + tile->rows[Y].y[row + 1] + stored,
                                             stage->low_faces + tile->rows[Z].y[row] + stored,
                                             stage->high_faces + tile->rows[Z].y[row] + stored},
                             .beyond = {west, west + 1, centre - wave->pitch, centre + wave->pitch,
                                        stage->below + chunk->x + place,
                                        stage->above + chunk->x + place},
                             .shift = stage->shift + tile->rows[FIELD_SHIFT].y[row] + stored,
                             .centre = centre,
                             .b = stage->b + chunk->b + place,
                             .out = out + place,
                             .count = count,
                             .stride = apart * wave->pitch};
    for (int field = 0; count > 1 && field < FIELDS; field++)
        rows.field_stride[field] = tile->rows[field].y[row + apart] - tile->rows[field].y[row];
    share_out(&chunk->ahead, work, wave->span.length, &rows);
    work_on_rows(work, tile->reach.count[Y] == 1, &rows, wave->span, factor);
}

/* On the cells of a colour in the stage's rows of the chunk. */
KERNEL_INLINE void work_on_chunk(enum row_work work, const struct wavefront *wave,
                                 const struct stage *stage, struct chunk *chunk, enum colour colour,
                                 real factor, real *out)
{
    const struct band rows = band_within(stage->rows, chunk->rows);
    const int64_t phase = wave->tile->reach.first[Y] + stage->k + colour;
    const int coloured = colour != BOTH_COLOURS;
    for (int64_t row = rows.first, run = 0; row < rows.end; row += run) {
        run = wave->tile->regular_rows[row];
        run = run < rows.end - row ? run : rows.end - row;
        for (int turn = 0; turn < 2 && turn * coloured < run; turn++)
            work_on_halves(work, wave, stage, chunk, row + turn * coloured,
                           coloured ? (run + 1 - turn) / 2 : run, 1 + coloured,
                           coloured ? (int)((phase + row + turn) & 1) : turn, factor, out);
    }
}

KERNEL_INLINE void clear_half(const struct wavefront *wave, real *half)
{
    memset(half, 0, (size_t)wave->span.length * sizeof(real));
}

static void seed_chunk(const struct wavefront *wave, const struct stage *stage, struct chunk *chunk)
{
    const struct step *seed = wave->seed;
    const struct band rows = band_within(stage->rows, chunk->rows);
    real *x = stage->out + chunk->x;
    for (int64_t row = rows.first; seed->colour != BOTH_COLOURS && row < rows.end; row++) {
        const int64_t other = (wave->tile->reach.first[Y] + row + stage->k + seed->colour + 1) & 1;
        clear_half(wave, x + within(wave, chunk, row) + other * wave->gap);
    }
    work_on_chunk(ROW_RELAX_FROM_ZERO, wave, stage, chunk, seed->colour, (real)seed->weight, x);
}

static void form_chunk(const struct wavefront *wave, const struct stage *stage,
                       const struct chunk *chunk, struct tap z)
{
    const struct pass_data *data = wave->data;
    const struct band rows = band_within(stage->rows, chunk->rows);
    const ptrdiff_t extent = (rows.end - rows.first) * wave->pitch;
    real *x = stage->out + chunk->x + within(wave, chunk, rows.first);
    if (data->x.body)
        load_rows(wave, &data->x, rows, stage->k, x);
    if (data->p.body) {
        const real x_factor = (real)data->x_factor;
        const real p_factor = (real)data->p_factor;
        real *p = wave->lines;
        load_rows(wave, &data->p, rows, stage->k, p);
        if (!data->x.body)
            memset(x, 0, (size_t)extent * sizeof(real));
        for (ptrdiff_t h = 0; h < extent; h += LANES)
            lanes_store(x + h, x_factor * lanes_load(x + h) + p_factor * lanes_load(p + h));
    }
    if (data->coarse)
        prolong_rows(wave, rows, z, data->x.body || data->p.body, x);
}

static void relax_chunk(const struct wavefront *wave, const struct stage *stage,
                        const struct step *step, struct chunk *chunk)
{
    real *out = stage->out + chunk->x;
    work_on_chunk(ROW_RELAX, wave, stage, chunk, step->colour, (real)step->weight, out);
    /* The grid's last face leads to this cell, so relaxation moves it; it must stay 0. */
    const struct band rows = band_within(stage->rows, chunk->rows);
    for (int64_t row = rows.first; wave->edge >= 0 && row < rows.end; row++)
        out[within(wave, chunk, row) + wave->edge] = 0;
}

/* Those of a stage's rows in the chunk that are the tile's own. */
KERNEL_INLINE struct band own_rows(const struct wavefront *wave, const struct stage *stage,
                                   const struct chunk *chunk)
{
    const struct box *box = &wave->tile->box;
    return band_within(band_within(stage->rows, chunk->rows),
                       spans(box, Z, stage->k) ? band_of(wave, box) : (struct band){0});
}

static void store_chunk(const struct wavefront *wave, const struct stage *stage,
                        const struct chunk *chunk)
{
    const struct pass_data *data = wave->data;
    const struct band rows = own_rows(wave, stage, chunk);
    if (rows.first >= rows.end)
        return;
    real *x = stage->out + chunk->x + within(wave, chunk, rows.first);
    if (wave->pass->corrects)
        add_rows_to(wave, x, rows, stage->k, data->x_factor, data->new_x);
    else
        store_rows(wave, x, rows, stage->k, data->new_x, KERNEL_PRECISION);
}

static lanes finish_chunk(const struct wavefront *wave, const struct stage *stage,
                          struct chunk *chunk, struct tap z, lanes sum)
{
    const struct pass *pass = wave->pass;
    const enum pass_finish finish = pass->finish;
    const bool applies = wave->has_x && finish != FINISH_DOT;
    const real scale = finish == FINISH_RESIDUAL ? (real)pass->scale
                       : finish == FINISH_ENERGY ? -1
                                                 : 1;
    if (applies)
        work_on_chunk(ROW_RESIDUAL, wave, stage, chunk, BOTH_COLOURS, scale, wave->work);
    real *r = applies ? wave->work : stage->b + chunk->b;
    struct band rows = band_within(stage->rows, chunk->rows);
    if (finish >= FINISH_RESTRICT)
        restrict_rows(wave, rows, z, r + within(wave, chunk, rows.first));
    rows = own_rows(wave, stage, chunk);
    if (finish == FINISH_RESTRICT || rows.first >= rows.end)
        return sum;
    const ptrdiff_t place = within(wave, chunk, rows.first);
    r += place;
    if (finish == FINISH_RESIDUAL)
        store_rows(wave, r, rows, stage->k, wave->data->out, pass->out_precision);
    if (finish == FINISH_FUSED_CYCLE)
        store_rows(wave, r, rows, stage->k, (void *)wave->data->b.body, KERNEL_PRECISION);
    const real *x = (finish == FINISH_DOT ? stage->out : stage->x) + chunk->x + place;
    return rows_dot(sum, rows.end - rows.first, wave->span.length, wave->gap, wave->mask, r,
                    finish <= FINISH_ENERGY ? x : r);
}

/* The chunks of a strip cover the rows of all its stages. */
KERNEL_INLINE struct band chunk_from(const struct wavefront *wave, struct band all, int64_t row)
{
    return band_within(all, (struct band){row, row + wave->chunk});
}

static double advance(const struct wavefront *wave, int64_t front)
{
    const struct pass_data *data = wave->data;
    const struct stencil_tile *tile = wave->tile;
    struct stage stages[MAX_LAG + 1] = {0};
    for (int lag = 0; lag <= wave->finish_lag; lag++)
        place_stage(wave, front, lag, &stages[lag]);
    const struct stage *first_with_b = &stages[wave->b_lag];
    const struct stage *last_step = &stages[wave->step_count];
    const struct stage *finish = &stages[wave->finish_lag];
    const struct tap form_tap = axis_tap(&tile->axes[Z], front, wave->pass->extrapolate);
    const struct tap finish_tap = axis_tap(&tile->axes[Z], finish->k, false);
    const struct band all =
        band_within(band_of(wave, wave->range),
                    (struct band){wave->strip.first - wave->finish_lag, wave->strip.end});
    /* Later stages need b further down. */
    const struct band with_b = band_within(band_of(wave, &wave->range[wave->b_lag]),
                                           (struct band){all.first, first_with_b->rows.end});
    lanes sum = {0};
    struct chunk chunk;
    for (int64_t first = all.first; first < all.end; first += wave->chunk) {
        chunk.rows = chunk_from(wave, all, first);
        chunk.x = ring_row(wave, wave->x, first, first);
        chunk.b = ring_row(wave, &wave->b, first, first);
        const bool last = chunk.rows.end == all.end;
        look_ahead(wave, front + last, chunk_from(wave, all, last ? all.first : chunk.rows.end),
                   &chunk.ahead);

        const struct band rows = band_within(with_b, chunk.rows);
        if (data->b.body && rows.first < rows.end)
            load_rows(wave, &data->b, rows, first_with_b->k,
                      first_with_b->b + chunk.b + within(wave, &chunk, rows.first));
        if (wave->seed && has_rows(stages, &chunk))
            seed_chunk(wave, stages, &chunk);
        else if (wave->has_x && has_rows(stages, &chunk))
            form_chunk(wave, stages, &chunk, form_tap);
        for (int lag = 1; lag <= wave->step_count; lag++)
            if (has_rows(&stages[lag], &chunk))
                relax_chunk(wave, &stages[lag], &wave->steps[lag - 1], &chunk);
        if (data->new_x)
            store_chunk(wave, last_step, &chunk);
        if (wave->pass->finish != FINISH_NOTHING && has_rows(finish, &chunk))
            sum = finish_chunk(wave, finish, &chunk, finish_tap, sum);
    }
    return lanes_sum(sum);
}

/* Fills a transient stencil where the finish is about to work. */
static void assemble_plane(const struct wavefront *wave, int64_t k)
{
    const struct box *range = &wave->range[wave->finish_lag];
    const struct band rows = band_at_lag(wave, wave->finish_lag);
    const struct box part = {.first = {0, wave->tile->reach.first[Y] + rows.first, k},
                             .count = {0, rows.end - rows.first, 1}};
    if (wave->data->assembly && spans(range, Z, k) && rows.first < rows.end)
        wave->data->assemble(wave->data->assembly, &part, k == range->first[Z]);
}

static double walk_strip(struct wavefront *wave)
{
    const int64_t end = box_end(&wave->range[wave->finish_lag], Z) + wave->finish_lag;
    double sum = 0;
    for (int64_t front = wave->range[0].first[Z]; front < end; front++) {
        turn_rings(wave, front);
        pass_margins(wave, front, 0, false);
        assemble_plane(wave, front - wave->finish_lag);
        sum += advance(wave, front);
        pass_margins(wave, front, wave->step_count, true);
    }
    for (int lag = 0; lag < wave->step_count; lag++)
        pass_margins(wave, end - 1, lag, true);
    return sum;
}

static double walk_strip_directly(const struct wavefront *wave)
{
    const struct box *box = &wave->tile->box;
    double sum = 0;
    for (int64_t k = box->first[Z]; k < box_end(box, Z); k++) {
        assemble_plane(wave, k);
        sum += direct_residual(wave, k);
    }
    return sum;
}

static double run(const struct pass *pass, const struct pass_data *data)
{
    struct wavefront wave;
    wavefront_create(pass, data, &wave);
    if (data->coarse || pass->finish >= FINISH_RESTRICT)
        set_up_transfers(&wave);
    if (pass->finish >= FINISH_RESTRICT && data->out)
        memset(data->out, 0, (size_t)box_size(&data->out_box) * sizeof(real));
    double sum = 0;
    const struct band all = band_of(&wave, wave.range);
    for (int64_t first = all.first; first < all.end; first += wave.height) {
        begin_strip(&wave, first);
        sum += is_direct_residual(pass, data) ? walk_strip_directly(&wave) : walk_strip(&wave);
    }
    return sum;
}

const struct pass_kernels KERNEL(pass_kernels) = {run};
