/* The wavefront of a pass. With the front at plane w, x is formed on plane w, relaxed for the s-th
 * time on plane w - s, and finished one plane behind the last step. All of that is done for one j
 * before the next, so that a row is fetched from the outer caches once for all stages. */
#include "codelets/grid/row_stencil.h"
#include "codelets/grid/row_transfer.h"
#include <string.h>

enum { MAX_LAG = MAX_STEPS + 2 };

/* Planes that are reused as the front moves on. Each has a row of zeros on either side. */
struct ring {
    real *storage;
    int planes;
    ptrdiff_t row, plane;
    real *behind[MAX_LAG + 1]; /* the first row of the plane that far behind the front */
};

struct stages {
    struct wavefront wave;
    struct ring x[2], b;
    int swap; /* 1 if steps go from one ring of x to the other */
    const struct step
        *seed; /* the first step if it starts from zero, when it needs no neighbours */
    const struct step *steps;
    int step_count;
    bool has_x;
    int finish_lag, b_lag;
    ptrdiff_t edge;                /* the cell beyond the grid's high end, if rows hold it, or -1 */
    struct box range[MAX_LAG + 1]; /* the cells that the stage of each lag works on */
    struct box b_range;
};

static struct box grown(const struct stencil_tile *tile, int depth)
{
    struct box box = tile->box;
    for (int axis = X; axis < AXES; axis++) {
        box.first[axis] -= depth;
        box.count[axis] += 2 * depth;
    }
    return box_intersection(&box, &tile->reach);
}

static real *set_up_ring(struct ring *ring, const struct wavefront *wave, int planes, real *next)
{
    const ptrdiff_t rows = wave->tile->reach.count[Y] + 2;
    /* What is used only at once needs a single row. */
    *ring = (struct ring){.storage = next, .planes = planes, .row = planes > 1 ? 2 * wave->gap : 0};
    ring->plane = rows * ring->row;
    return next + (planes > 1 ? planes * ring->plane : 2 * wave->gap);
}

static void turn_ring(struct ring *ring, int64_t front)
{
    int slot = (int)wrap(front, ring->planes);
    for (int lag = 0; lag <= MAX_LAG; lag++) {
        ring->behind[lag] = ring->storage + slot * ring->plane + ring->row;
        slot = slot > 0 ? slot - 1 : ring->planes - 1;
    }
}

KERNEL_INLINE real *ring_row(const struct stages *s, const struct ring *ring, int lag, int64_t j)
{
    return ring->behind[lag] + (j - s->wave.tile->reach.first[Y]) * ring->row;
}

KERNEL_INLINE const struct ring *ring_after(const struct stages *s, int step)
{
    return &s->x[step & s->swap];
}

static void plan_stages(struct stages *s, const struct pass *pass, const struct pass_data *data)
{
    const bool from_zero = !data->x.body && !data->p.body && !data->coarse;
    s->seed = from_zero && pass->step_count > 0 ? pass->steps : NULL;
    s->steps = pass->steps + (s->seed != NULL);
    s->step_count = pass->step_count - (s->seed != NULL);
    s->swap = s->step_count > 0 && s->steps[0].colour == BOTH_COLOURS;
    s->has_x = !from_zero || s->seed;
    const int behind = s->has_x && pass->finish >= FINISH_ENERGY;
    s->finish_lag = s->step_count + behind;
    for (int lag = 0; lag <= s->finish_lag; lag++)
        s->range[lag] = grown(data->tile, pass->finish_depth + s->step_count - lag);
    s->b_lag = s->seed ? 0 : s->step_count > 0 ? 1 : s->finish_lag;
    s->b_range = s->range[s->b_lag];

    const struct axis *x_axis = &data->tile->axes[X];
    s->edge = x_axis->cells - data->tile->origin;
    if (x_axis->periodic || s->edge >= 2 * scratch_half(data->tile))
        s->edge = -1;
}

static void set_up_scratch(struct stages *s, const struct pass *pass, const struct pass_data *data)
{
    const struct stencil_tile *tile = data->tile;
    struct wavefront *wave = &s->wave;
    *wave = (struct wavefront){.pass = pass,
                               .data = data,
                               .tile = tile,
                               .length = (tile->pairs + LANES - 1) / LANES * LANES,
                               .gap = scratch_half(tile),
                               .start = tile->box.first[X] - tile->origin};
    real *next = (real *)data->scratch + ROW_UNIT;
    real **const spare_rows[] = {&wave->zeros, &wave->mask, &wave->own,
                                 &wave->side,  &wave->work, &wave->line};
    for (size_t i = 0; i < sizeof spare_rows / sizeof *spare_rows; i++, next += 2 * wave->gap)
        *spare_rows[i] = next;
    for (int i = 0; i <= s->swap; i++)
        next = set_up_ring(&s->x[i], wave, s->finish_lag > 0 ? s->finish_lag + 2 : 1, next);
    next = set_up_ring(&s->b, wave, s->finish_lag - s->b_lag + 1, next);
    memset(data->scratch, 0, (size_t)(next - (real *)data->scratch) * sizeof(real));

    for (ptrdiff_t i = 0; i < tile->box.count[X]; i++)
        *split_cell(halves(wave, wave->mask), wave->start + i) = 1;
    if (data->coarse || pass->finish == FINISH_RESTRICT)
        set_up_transfers(wave);
}

KERNEL_INLINE bool spans(const struct box *box, int axis, int64_t position)
{
    return (uint64_t)(position - box->first[axis]) < (uint64_t)box->count[axis];
}

KERNEL_INLINE bool has_row(const struct box *box, int64_t j, int64_t k)
{
    return spans(box, Y, j) && spans(box, Z, k);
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

/* The stencil around the even (0) or odd (1) cells of a row of a ring. */
KERNEL_INLINE struct half_row half_row_at(const struct stages *s, const struct ring *ring, int lag,
                                          int64_t j, int64_t k, int parity)
{
    const struct stencil_tile *tile = s->wave.tile;
    const real *stencil = s->wave.data->stencil;
    const struct row_map *maps = tile->rows;
    const int64_t y = j - tile->reach.first[Y];
    const int64_t z = k - tile->reach.first[Z];
    const ptrdiff_t half = tile->half;
    const real *x_faces = stencil + maps[X].y[y] + maps[X].z[z];
    stencil += parity ? 0 : half;
    const real *y_faces = stencil + maps[Y].z[z];
    const real *z_faces = stencil + maps[Z].y[y];

    const ptrdiff_t gap = parity ? s->wave.gap : 0;
    const real *row = ring_row(s, ring, lag, j);
    const real *west = parity ? row : row + s->wave.gap - 1;
    return (struct half_row){.conductance = {parity ? x_faces : x_faces + half,
                                             parity ? x_faces + half + 1 : x_faces,
                                             y_faces + maps[Y].y[y], y_faces + maps[Y].y[y + 1],
                                             z_faces + maps[Z].z[z], z_faces + maps[Z].z[z + 1]},
                             .beyond = {west, west + 1, row + gap - ring->row,
                                        row + gap + ring->row, ring_row(s, ring, lag + 1, j) + gap,
                                        ring_row(s, ring, lag > 0 ? lag - 1 : 0, j) + gap},
                             .shift = stencil + maps[FIELD_SHIFT].y[y] + maps[FIELD_SHIFT].z[z],
                             .centre = row + gap};
}

KERNEL_INLINE bool has_colour(const struct step *step, int64_t j, int64_t k, int parity)
{
    return step->colour == BOTH_COLOURS || ((j + k + parity) & 1) == step->colour;
}

/* The grid's last face leads to this cell, so relaxation moves it; it must stay 0. */
KERNEL_INLINE void clear_edge(const struct stages *s, real *row)
{
    if (s->edge >= 0)
        *split_cell(halves(&s->wave, row), s->edge) = 0;
}

KERNEL_INLINE void clear_half(const struct wavefront *wave, real *half)
{
    memset(half, 0, (size_t)wave->length * sizeof(real));
}

static void seed_row(const struct stages *s, int64_t j, int64_t k)
{
    const struct wavefront *wave = &s->wave;
    real *x = ring_row(s, s->x, 0, j);
    for (int parity = 0; parity < 2; parity++) {
        const ptrdiff_t gap = parity * wave->gap;
        if (has_colour(s->seed, j, k, parity))
            row_relax_from_zero(half_row_at(s, s->x, 0, j, k, parity), wave->length,
                                ring_row(s, &s->b, 0, j) + gap, (real)s->seed->weight, x + gap);
        else
            clear_half(wave, x + gap);
    }
}

static void form_row(const struct stages *s, int64_t j, int64_t k, struct tap z)
{
    const struct wavefront *wave = &s->wave;
    const struct pass_data *data = wave->data;
    real *x = ring_row(s, s->x, 0, j);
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
        for (ptrdiff_t h = 0, end = wave->gap + wave->length; h < end; h += LANES)
            lanes_store(x + h, x_factor * lanes_load(x + h) + p_factor * lanes_load(p + h));
    }
    if (data->coarse)
        prolong_row(wave, j, z, x);
}

static void relax_row(const struct stages *s, int lag, int64_t j, int64_t k)
{
    const struct step *step = &s->steps[lag - 1];
    real *out = ring_row(s, ring_after(s, lag), lag, j);
    const real *b = ring_row(s, &s->b, lag, j);
    const int first = s->swap ? 0 : (int)((j + k + step->colour) & 1);
    for (int parity = first; parity <= first + s->swap; parity++) {
        const ptrdiff_t gap = parity * s->wave.gap;
        row_relax(half_row_at(s, ring_after(s, lag - 1), lag, j, k, parity), s->wave.length,
                  b + gap, (real)step->weight, out + gap);
    }
    clear_edge(s, out);
}

static lanes finish_row(const struct stages *s, int64_t j, int64_t k, struct tap z, lanes sum)
{
    const struct wavefront *wave = &s->wave;
    const struct pass *pass = wave->pass;
    const struct ring *ring = ring_after(s, s->step_count);
    const real *x = ring_row(s, ring, s->finish_lag, j);
    real *b = wave->data->b.body ? ring_row(s, &s->b, s->finish_lag, j) : wave->zeros;
    if (pass->finish == FINISH_DOT)
        return row_dot(sum, wave->length, wave->gap, wave->mask, b, x);

    real *r = s->has_x ? wave->work : b;
    const real scale = pass->finish == FINISH_RESIDUAL ? (real)pass->scale
                       : pass->finish == FINISH_ENERGY ? -1
                                                       : 1;
    for (int parity = 0; s->has_x && parity < 2; parity++)
        row_residual(half_row_at(s, ring, s->finish_lag, j, k, parity), wave->length,
                     b + parity * wave->gap, scale, r + parity * wave->gap);
    if (pass->finish == FINISH_RESTRICT) {
        restrict_row(wave, j, z, r);
        return sum;
    }
    if (pass->finish == FINISH_RESIDUAL)
        store_row(wave, r, j, k, wave->data->out, pass->out_precision);
    return row_dot(sum, wave->length, wave->gap, wave->mask, r,
                   pass->finish == FINISH_ENERGY ? x : r);
}

static double advance(struct stages *s, int64_t front)
{
    const struct wavefront *wave = &s->wave;
    const struct pass_data *data = wave->data;
    const struct axis *z_axis = &wave->tile->axes[Z];
    turn_ring(&s->b, front);
    for (int i = 0; i <= s->swap; i++) {
        turn_ring(&s->x[i], front);
        if (front == z_axis->cells && !z_axis->periodic)
            memset(s->x[i].behind[0] - s->x[i].row, 0, (size_t)s->x[i].plane * sizeof(real));
    }
    const int64_t last_k = front - s->step_count;
    const int64_t finish_k = front - s->finish_lag;
    const struct tap form_tap = axis_tap(z_axis, front, wave->pass->extrapolate);
    const struct tap finish_tap = axis_tap(z_axis, finish_k, false);
    lanes sum = {0};
    for (int64_t j = s->range[0].first[Y]; j < box_end(&s->range[0], Y); j++) {
        if (data->b.body && has_row(&s->b_range, j, front - s->b_lag))
            load_row(wave, &data->b, j, front - s->b_lag, ring_row(s, &s->b, s->b_lag, j));
        if (s->seed && spans(&s->range[0], Z, front))
            seed_row(s, j, front);
        else if (s->has_x && spans(&s->range[0], Z, front))
            form_row(s, j, front, form_tap);
        for (int lag = 1; lag <= s->step_count; lag++)
            if (has_row(&s->range[lag], j, front - lag))
                relax_row(s, lag, j, front - lag);
        if (data->new_x && has_row(&wave->tile->box, j, last_k))
            store_row(wave, ring_row(s, ring_after(s, s->step_count), s->step_count, j), j, last_k,
                      data->new_x, KERNEL_PRECISION);
        if (wave->pass->finish != FINISH_NOTHING && has_row(&s->range[s->finish_lag], j, finish_k))
            sum = finish_row(s, j, finish_k, finish_tap, sum);
    }
    return lanes_sum(sum);
}

static double run(const struct pass *pass, const struct pass_data *data)
{
    struct stages s = {0};
    plan_stages(&s, pass, data);
    set_up_scratch(&s, pass, data);
    if (pass->finish == FINISH_RESTRICT && data->out)
        memset(data->out, 0, (size_t)box_size(&data->out_box) * sizeof(real));
    double sum = 0;
    const int64_t end = box_end(&s.range[s.finish_lag], Z) + s.finish_lag;
    for (int64_t front = s.range[0].first[Z]; front < end; front++)
        sum += advance(&s, front);
    return sum;
}

const struct pass_kernels KERNEL(pass_kernels) = {run};
