/* For the pass kernel: what its next chunk of rows will bring in from memory. Fetching that during
 * arithmetic keeps the memory busy, which a processor does not do by itself for accesses that come
 * in bursts. */
#ifndef STARMG_CODELETS_GRID_LOOKAHEAD_H
#define STARMG_CODELETS_GRID_LOOKAHEAD_H

#include "codelets/grid/wavefront.h"

enum { MOST_STRETCHES = 5 + FIELDS };

struct lookahead {
    struct stretch {
        const char *next, *end;
    } stretches[MOST_STRETCHES];
    int done, count;
};

KERNEL_INLINE void add_vector(const struct wavefront *wave, struct view view, int64_t k,
                              struct band rows, struct lookahead *ahead)
{
    const struct box *box = &wave->tile->box;
    if (!view.body || !spans(&view.window->reach, Z, k) || (!view.ghosts && !spans(box, Z, k)))
        return;
    rows = band_within(rows, band_of(wave, box));
    if (rows.first >= rows.end)
        return;
    const int64_t j = wave->tile->reach.first[Y] + rows.first;
    const char *start = view_row(&view, window_region(view.window, j, k), j, k);
    const ptrdiff_t row_bytes = box->count[X] * (ptrdiff_t)precision_bytes(view.precision);
    ahead->stretches[ahead->count++] =
        (struct stretch){start, start + (rows.end - rows.first) * row_bytes};
}

KERNEL_INLINE void add_stencil(const struct wavefront *wave, int64_t k, struct band rows,
                               struct lookahead *ahead)
{
    const struct stencil_tile *tile = wave->tile;
    rows = band_within(rows, band_of(wave, &tile->reach));
    if (!spans(&tile->reach, Z, k) || rows.first >= rows.end)
        return;
    for (int field = 0; field < FIELDS; field++) {
        const struct row_map *map = &tile->rows[field];
        const int64_t z = k - tile->reach.first[Z] + (field == Z);
        const real *plane = (const real *)wave->data->stencil + map->z[z];
        if (z > 0 && map->z[z] != map->z[z - 1])
            ahead->stretches[ahead->count++] = (struct stretch){
                (const char *)(plane + map->y[rows.first]),
                (const char *)(plane + map->y[rows.end - 1] + stencil_pitch(tile, field))};
    }
}

static void look_ahead(const struct wavefront *wave, int64_t front, struct band rows,
                       struct lookahead *ahead)
{
    const struct pass_data *data = wave->data;
    const struct window *window = data->x.window;
    const enum precision precision = wave->pass->corrects ? PRECISION_DOUBLE : KERNEL_PRECISION;
    ahead->done = ahead->count = 0;
    add_vector(wave, data->b, front - wave->b_lag, rows, ahead);
    add_vector(wave, data->x, front, band_within(rows, wave->strip), ahead);
    add_vector(wave, data->p, front, band_within(rows, wave->strip), ahead);
    if (wave->has_x && !wave->tile->transient)
        add_stencil(wave, front - wave->b_lag, rows, ahead);
    if (!data->x.body)
        add_vector(wave, (struct view){window, data->new_x, NULL, precision},
                   front - wave->step_count, band_within(rows, band_at_lag(wave, wave->step_count)),
                   ahead);
    if (wave->pass->finish == FINISH_RESIDUAL)
        add_vector(wave, (struct view){window, data->out, NULL, wave->pass->out_precision},
                   front - wave->finish_lag, rows, ahead);
}

/* Gives some rows' work its share. */
KERNEL_INLINE void share_out(struct lookahead *ahead, enum row_work work, ptrdiff_t length,
                             struct half_rows *rows)
{
    if (ahead->done == ahead->count) {
        rows->ahead = (const char *)rows->shift;
        return;
    }
    struct stretch *stretch = &ahead->stretches[ahead->done];
    rows->ahead = stretch->next;
    rows->ahead_step = bytes_ahead(work);
    const ptrdiff_t bytes = rows->count * (length / LANES) * bytes_ahead(work);
    if (bytes < stretch->end - stretch->next)
        stretch->next += bytes;
    else
        ahead->done++;
}

#endif
