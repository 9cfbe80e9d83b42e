/* For the pass kernel: d-linear prolongation and its transpose, one fine row at a time. */
#ifndef STARMG_CODELETS_GRID_ROW_TRANSFER_H
#define STARMG_CODELETS_GRID_ROW_TRANSFER_H

#include "codelets/grid/wavefront.h"

/* Whether a cell takes from the coarse cell on its far side, as an extrapolated end cell does. */
KERNEL_INLINE bool is_reversed(struct tap tap, int64_t position)
{
    return tap.other == tap.parent + (position & 1 ? -1 : 1);
}

static void set_up_transfers(const struct wavefront *wave)
{
    const struct stencil_tile *tile = wave->tile;
    for (ptrdiff_t cell = 0; cell < 2 * tile->pairs; cell++) {
        const struct tap tap =
            axis_tap(&tile->axes[X], tile->origin + cell, wave->pass->extrapolate);
        *split_cell(halves(wave, wave->own), cell) = (real)tap.own;
        *split_cell(halves(wave, wave->side), cell) =
            is_reversed(tap, tile->origin + cell) ? 0 : (real)tap.side;
    }
}

KERNEL_INLINE void blend_rows(ptrdiff_t count, const real *const rows[4], const real weights[4],
                              real *restrict out)
{
    const real *restrict a = rows[0];
    const real *restrict b = rows[1];
    const real *restrict c = rows[2];
    const real *restrict d = rows[3];
    const real wa = weights[0];
    const real wb = weights[1];
    const real wc = weights[2];
    const real wd = weights[3];
    for (ptrdiff_t i = 0; i < count; i++)
        out[i] = (wa * a[i] + wb * b[i]) + (wc * c[i] + wd * d[i]);
}

/* Of the four coarse rows around a fine one, row `corner`: its j and k, and its weight. */
KERNEL_INLINE real corner_row(struct tap y, struct tap z, int corner, int64_t *j, int64_t *k)
{
    *j = corner & 1 ? y.other : y.parent;
    *k = corner & 2 ? z.other : z.parent;
    return (real)((corner & 1 ? y.side : y.own) * (corner & 2 ? z.side : z.own));
}

/* line[h] is the coarse cell above pair h. */
KERNEL_INLINE void spread_along_x(const struct wavefront *wave, const real *line, bool add, real *x)
{
    const ptrdiff_t gap = wave->gap;
    const real *own = wave->own;
    const real *side = wave->side;
    for (ptrdiff_t h = 0, length = wave->span.length; h < length; h += LANES) {
        const lanes parent = lanes_load(line + h);
        const lanes even = add ? lanes_load(x + h) : (lanes){0};
        const lanes odd = add ? lanes_load(x + gap + h) : (lanes){0};
        lanes_store(x + h, even + lanes_load(own + h) * parent +
                               lanes_load(side + h) * lanes_load(line + h - 1));
        lanes_store(x + gap + h, odd + lanes_load(own + gap + h) * parent +
                                     lanes_load(side + gap + h) * lanes_load(line + h + 1));
    }
    const struct stencil_tile *tile = wave->tile;
    for (int end = 0; wave->pass->extrapolate && end < 2; end++) {
        const int64_t position = end ? tile->axes[X].cells - 1 : 0;
        const ptrdiff_t cell = position - tile->origin;
        const struct tap tap = axis_tap(&tile->axes[X], position, true);
        if (cell >= 0 && cell < 2 * tile->pairs && is_reversed(tap, position))
            *split_cell(halves(wave, x), cell) +=
                (real)tap.side * line[tap.other - tile->origin / 2];
    }
}

static void prolong_row(const struct wavefront *wave, int64_t j, struct tap z, bool add, real *x)
{
    const struct stencil_tile *tile = wave->tile;
    const struct box *box = &wave->data->coarse_box;
    const struct tap y = axis_tap(&tile->axes[Y], j, wave->pass->extrapolate);
    const real *rows[4];
    real weights[4];
    for (int corner = 0; corner < 4; corner++) {
        int64_t coarse_j = 0;
        int64_t coarse_k = 0;
        weights[corner] = corner_row(y, z, corner, &coarse_j, &coarse_k);
        rows[corner] =
            (const real *)wave->data->coarse + box_offset(box, box->first[X], coarse_j, coarse_k);
    }
    if (tile->axes[X].halved) {
        blend_rows(box->count[X], rows, weights, wave->line + box->first[X] - tile->origin / 2);
        spread_along_x(wave, wave->line, add, x);
        return;
    }
    blend_rows(box->count[X], rows, weights, wave->line);
    split_write(halves(wave, wave->work), box->first[X] - tile->origin, wave->line,
                KERNEL_PRECISION, box->count[X]);
    for (ptrdiff_t h = 0; h < wave->gap + wave->span.length; h += LANES)
        lanes_store(x + h, (add ? lanes_load(x + h) : (lanes){0}) + lanes_load(wave->work + h));
}

static void collect_along_x(const struct wavefront *wave, const real *even, real *line)
{
    const ptrdiff_t gap = wave->gap;
    const real *odd = even + gap;
    const real *own = wave->own;
    const real *side = wave->side;
    for (ptrdiff_t h = 0, length = wave->span.length; h < length; h += LANES)
        lanes_store(line + h, (lanes_load(own + h) * lanes_load(even + h) +
                               lanes_load(own + gap + h) * lanes_load(odd + h)) +
                                  (lanes_load(side + gap + h - 1) * lanes_load(odd + h - 1) +
                                   lanes_load(side + h + 1) * lanes_load(even + h + 1)));
}

KERNEL_INLINE void add_row(ptrdiff_t count, real weight, const real *restrict row,
                           real *restrict sum)
{
    for (ptrdiff_t i = 0; i < count; i++)
        sum[i] += weight * row[i];
}

static void restrict_row(const struct wavefront *wave, int64_t j, struct tap z, real *r)
{
    const struct stencil_tile *tile = wave->tile;
    const struct box *box = &wave->data->out_box;
    const real *line = wave->line;
    if (tile->axes[X].halved) {
        collect_along_x(wave, r, wave->line);
        line += box->first[X] - tile->origin / 2;
    } else {
        split_read(halves(wave, r), wave->start, wave->line, KERNEL_PRECISION, box->count[X]);
    }
    const struct tap y = axis_tap(&tile->axes[Y], j, false);
    for (int corner = 0; corner < 4; corner++) {
        int64_t coarse_j = 0;
        int64_t coarse_k = 0;
        const real weight = corner_row(y, z, corner, &coarse_j, &coarse_k);
        if (weight != 0 && coarse_j >= box->first[Y] && coarse_j < box_end(box, Y) &&
            coarse_k >= box->first[Z] && coarse_k < box_end(box, Z))
            add_row(box->count[X], weight, line,
                    (real *)wave->data->out + box_offset(box, box->first[X], coarse_j, coarse_k));
    }
}

#endif
