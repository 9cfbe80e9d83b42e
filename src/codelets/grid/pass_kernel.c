/* The stages of a pass. All of them are done for one j before the next, so that a row comes from
 * the outer caches once for them all. */
#include "codelets/grid/row_transfer.h"

/* A stage on its present plane, with the addresses of that plane's first rows. */
struct stage {
    int64_t k;
    int64_t first, end; /* its rows, counted from the first of the reach; none off its range */
    const real *x_faces, *y_faces, *low_faces, *high_faces, *shift;
    const real *below, *above, *b;
    real *x, *out;
};

/* The same stages one row on: what to add to those addresses. */
struct row {
    int64_t j, index;
    ptrdiff_t x, b, x_faces, y_faces[2], z_faces, shift;
    const real *ahead[2 * MAX_LAG + 4]; /* to be fetched, by the first loops to run */
    const real *const *next_ahead;
};

/* One of the vectors that a pass copies in or out, on its present plane. */
struct stream {
    const char *start; /* of the tile's first row, or NULL */
    ptrdiff_t row_bytes;
};

enum { STREAMS = 4, ROWS_AHEAD = 2 };

KERNEL_INLINE bool spans(const struct box *box, int axis, int64_t position)
{
    return (uint64_t)(position - box->first[axis]) < (uint64_t)box->count[axis];
}

static void place_stage(const struct wavefront *wave, int64_t front, int lag, struct stage *stage)
{
    const struct stencil_tile *tile = wave->tile;
    const struct box *range = &wave->range[lag];
    stage->k = front - lag;
    stage->first = stage->end = 0;
    if (!spans(range, Z, stage->k))
        return;
    const int64_t z = stage->k - tile->reach.first[Z];
    const real *stencil = wave->data->stencil;
    const struct ring *from = &wave->x[(lag > 0 ? lag - 1 : 0) & wave->swap];
    *stage = (struct stage){.k = stage->k,
                            .first = range->first[Y] - tile->reach.first[Y],
                            .end = box_end(range, Y) - tile->reach.first[Y],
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

KERNEL_INLINE bool has_row(const struct stage *stage, const struct row *row)
{
    return row->index >= stage->first && row->index < stage->end;
}

KERNEL_INLINE void place_row(const struct wavefront *wave, const struct stream streams[STREAMS],
                             int64_t index, struct row *row)
{
    const struct stencil_tile *tile = wave->tile;
    row->index = index;
    row->j = tile->reach.first[Y] + index;
    row->x = index * wave->x[0].row;
    row->b = index * wave->b.row;
    row->x_faces = tile->rows[X].y[index];
    row->y_faces[0] = tile->rows[Y].y[index];
    row->y_faces[1] = tile->rows[Y].y[index + 1];
    row->z_faces = tile->rows[Z].y[index];
    row->shift = tile->rows[FIELD_SHIFT].y[index];
    row->next_ahead = row->ahead;
    for (int i = 0; i < STREAMS && streams[i].start; i++)
        row->ahead[i] =
            (const real *)(streams[i].start +
                           (row->j + ROWS_AHEAD - tile->box.first[Y]) * streams[i].row_bytes);
}

/* Works on the even (0) or odd (1) cells of a stage's row, writing to the same half of `out`. */
KERNEL_INLINE void work_on_half(enum row_work work, const struct wavefront *wave,
                                const struct stage *stage, struct row *row, int parity, real factor,
                                real *out)
{
    const ptrdiff_t half = wave->tile->half;
    const ptrdiff_t stored = (1 - parity) * half;
    const ptrdiff_t gap = parity * wave->gap;
    const real *x_faces = stage->x_faces + row->x_faces;
    const real *centre = stage->x + row->x + gap;
    const real *west = stage->x + row->x + (1 - parity) * (wave->gap - 1);
    const struct half_row half_row = {
        .conductance = {x_faces + stored, x_faces + parity * (half + 1),
                        stage->y_faces + row->y_faces[0] + stored,
                        stage->y_faces + row->y_faces[1] + stored,
                        stage->low_faces + row->z_faces + stored,
                        stage->high_faces + row->z_faces + stored},
        .beyond = {west, west + 1, centre - wave->x[0].row, centre + wave->x[0].row,
                   stage->below + row->x + gap, stage->above + row->x + gap},
        .shift = stage->shift + row->shift + stored,
        .centre = centre,
        .b = stage->b + row->b + gap,
        .out = out + gap,
        .ahead = {row->next_ahead[0], row->next_ahead[1]}};
    row->next_ahead += work == ROW_RESIDUAL ? 2 : 1;
    work_on_row(work, &half_row, wave->span, factor);
}

static void load_row(const struct wavefront *wave, const struct view *view, int64_t j, int64_t k,
                     real *row)
{
    const struct window *window = view->window;
    split_write(halves(wave, row), wave->start, view_row(view, window_region(window, j, k), j, k),
                view->precision, window->box.count[X]);
    for (int region = LOW_X; region <= HIGH_X; region++) {
        const struct box *ghosts = &window->regions[region];
        if (ghosts->count[X] > 0)
            split_write(halves(wave, row), ghosts->first[X] - wave->tile->origin,
                        view_row(view, region, j, k), view->precision, ghosts->count[X]);
    }
}

static void store_row(const struct wavefront *wave, real *row, int64_t j, int64_t k, void *vector,
                      enum precision precision)
{
    const struct box *box = &wave->tile->box;
    const int64_t offset =
        box_offset(box, box->first[X], j, k) * (int64_t)precision_bytes(precision);
    split_read(halves(wave, row), wave->start, (char *)vector + offset, precision, box->count[X]);
}

KERNEL_INLINE void clear_half(const struct wavefront *wave, real *half)
{
    memset(half, 0, (size_t)wave->span.length * sizeof(real));
}

KERNEL_INLINE void seed_row(const struct wavefront *wave, const struct stage *stage,
                            struct row *row)
{
    const struct step *seed = wave->seed;
    real *x = stage->out + row->x;
    for (int parity = 0; parity < 2; parity++) {
        if (seed->colour == BOTH_COLOURS || ((row->j + stage->k + parity) & 1) == seed->colour)
            work_on_half(ROW_RELAX_FROM_ZERO, wave, stage, row, parity, (real)seed->weight, x);
        else
            clear_half(wave, x + parity * wave->gap);
    }
}

static void form_row(const struct wavefront *wave, int64_t j, int64_t k, struct tap z, real *x)
{
    const struct pass_data *data = wave->data;
    if (data->x.body) {
        load_row(wave, &data->x, j, k, x);
    } else {
        clear_half(wave, x);
        clear_half(wave, x + wave->gap);
    }
    if (data->p.body) {
        const real x_factor = (real)data->x_factor;
        const real p_factor = (real)data->p_factor;
        real *p = wave->line;
        load_row(wave, &data->p, j, k, p);
        for (ptrdiff_t h = 0, end = wave->gap + wave->span.length; h < end; h += LANES)
            lanes_store(x + h, x_factor * lanes_load(x + h) + p_factor * lanes_load(p + h));
    }
    if (data->coarse)
        prolong_row(wave, j, z, x);
}

KERNEL_INLINE void relax_row(const struct wavefront *wave, const struct stage *stage,
                             const struct step *step, struct row *row)
{
    real *out = stage->out + row->x;
    const int first = wave->swap ? 0 : (int)((row->j + stage->k + step->colour) & 1);
    for (int parity = first; parity <= first + wave->swap; parity++)
        work_on_half(ROW_RELAX, wave, stage, row, parity, (real)step->weight, out);
    /* The grid's last face leads to this cell, so relaxation moves it; it must stay 0. */
    if (wave->edge >= 0)
        out[wave->edge] = 0;
}

KERNEL_INLINE lanes finish_row(const struct wavefront *wave, const struct stage *stage,
                               struct row *row, struct tap z, lanes sum)
{
    const struct pass *pass = wave->pass;
    const ptrdiff_t length = wave->span.length;
    real *b = (real *)stage->b + row->b;
    if (pass->finish == FINISH_DOT)
        return row_dot(sum, length, wave->gap, wave->mask, b, stage->out + row->x);

    real *r = wave->has_x ? wave->work : b;
    const real scale = pass->finish == FINISH_RESIDUAL ? (real)pass->scale
                       : pass->finish == FINISH_ENERGY ? -1
                                                       : 1;
    for (int parity = 0; wave->has_x && parity < 2; parity++)
        work_on_half(ROW_RESIDUAL, wave, stage, row, parity, scale, r);
    if (pass->finish == FINISH_RESTRICT) {
        restrict_row(wave, row->j, z, r);
        return sum;
    }
    if (pass->finish == FINISH_RESIDUAL)
        store_row(wave, r, row->j, stage->k, wave->data->out, pass->out_precision);
    return row_dot(sum, length, wave->gap, wave->mask, r,
                   pass->finish == FINISH_ENERGY ? stage->x + row->x : r);
}

static struct stream *add_stream(const struct wavefront *wave, struct stream *next,
                                 struct view view, int64_t k)
{
    const struct box *box = &wave->tile->box;
    if (!view.body || !spans(&view.window->reach, Z, k) || (!view.ghosts && !spans(box, Z, k)))
        return next;
    next->start = view_row(&view, window_region(view.window, box->first[Y], k), box->first[Y], k);
    next->row_bytes = box->count[X] * (ptrdiff_t)precision_bytes(view.precision);
    return next + 1;
}

static void find_streams(const struct wavefront *wave, int64_t front,
                         struct stream streams[STREAMS + 1])
{
    const struct pass_data *data = wave->data;
    const struct window *window = data->x.window;
    struct stream *next = add_stream(wave, streams, data->b, front - wave->b_lag);
    next = add_stream(wave, next, data->x, front);
    next = add_stream(wave, next, data->p, front);
    if (!data->x.body)
        next = add_stream(wave, next, (struct view){window, data->new_x, NULL, KERNEL_PRECISION},
                          front - wave->step_count);
    if (wave->pass->finish == FINISH_RESIDUAL)
        next = add_stream(wave, next,
                          (struct view){window, data->out, NULL, wave->pass->out_precision},
                          front - wave->finish_lag);
    next->start = NULL;
}

static void turn_rings(struct wavefront *wave, int64_t front)
{
    const struct axis *axis = &wave->tile->axes[Z];
    turn_ring(&wave->b, front);
    for (struct ring *ring = wave->x; ring <= wave->x + wave->swap; ring++) {
        turn_ring(ring, front);
        if (front == axis->cells && !axis->periodic)
            memset(ring->behind[0] - ring->row, 0, (size_t)ring->plane * sizeof(real));
    }
}

static double advance(const struct wavefront *wave, int64_t front)
{
    const struct pass_data *data = wave->data;
    const struct stencil_tile *tile = wave->tile;
    struct stage stages[MAX_LAG + 1];
    struct stream streams[STREAMS + 1];
    struct row row;
    for (int lag = 0; lag <= wave->finish_lag; lag++)
        place_stage(wave, front, lag, &stages[lag]);
    find_streams(wave, front, streams);
    for (size_t i = 0; i < sizeof row.ahead / sizeof *row.ahead; i++)
        row.ahead[i] = wave->mask;

    const struct stage *first_with_b = &stages[wave->b_lag];
    const struct stage *last_step = &stages[wave->step_count];
    const struct stage *finish = &stages[wave->finish_lag];
    const bool stores = data->new_x && spans(&tile->box, Z, last_step->k);
    const struct tap form_tap = axis_tap(&tile->axes[Z], front, wave->pass->extrapolate);
    const struct tap finish_tap = axis_tap(&tile->axes[Z], finish->k, false);
    lanes sum = {0};
    for (int64_t j = wave->range[0].first[Y]; j < box_end(&wave->range[0], Y); j++) {
        place_row(wave, streams, j - tile->reach.first[Y], &row);
        if (data->b.body && has_row(first_with_b, &row))
            load_row(wave, &data->b, j, first_with_b->k, (real *)first_with_b->b + row.b);
        if (wave->seed && has_row(stages, &row))
            seed_row(wave, stages, &row);
        else if (wave->has_x && has_row(stages, &row))
            form_row(wave, j, front, form_tap, stages->out + row.x);
        for (int lag = 1; lag <= wave->step_count; lag++)
            if (has_row(&stages[lag], &row))
                relax_row(wave, &stages[lag], &wave->steps[lag - 1], &row);
        if (stores && spans(&tile->box, Y, j))
            store_row(wave, last_step->out + row.x, j, last_step->k, data->new_x, KERNEL_PRECISION);
        if (wave->pass->finish != FINISH_NOTHING && has_row(finish, &row))
            sum = finish_row(wave, finish, &row, finish_tap, sum);
    }
    return lanes_sum(sum);
}

static double run(const struct pass *pass, const struct pass_data *data)
{
    struct wavefront wave;
    wavefront_create(pass, data, &wave);
    if (data->coarse || pass->finish == FINISH_RESTRICT)
        set_up_transfers(&wave);
    if (pass->finish == FINISH_RESTRICT && data->out)
        memset(data->out, 0, (size_t)box_size(&data->out_box) * sizeof(real));
    double sum = 0;
    const int64_t end = box_end(&wave.range[wave.finish_lag], Z) + wave.finish_lag;
    for (int64_t front = wave.range[0].first[Z]; front < end; front++) {
        turn_rings(&wave, front);
        sum += advance(&wave, front);
    }
    return sum;
}

const struct pass_kernels KERNEL(pass_kernels) = {run};
