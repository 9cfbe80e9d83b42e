/* For the pass kernel: d-linear prolongation and its transpose, a chunk of fine rows at a time. */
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
    for (int64_t row = 0; row < tile->reach.count[Y]; row++) {
        const struct tap tap =
            axis_tap(&tile->axes[Y], tile->reach.first[Y] + row, wave->pass->extrapolate);
        wave->taps[row] = (struct row_tap){(int32_t)tap.parent, (int32_t)tap.other, (real)tap.own,
                                           (real)tap.side};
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

/* Entry h of each of the wave's lines is the coarse cell above pair h. */
KERNEL_INLINE void spread_along_x(const struct wavefront *wave, ptrdiff_t extent, bool add, real *x)
{
    const ptrdiff_t gap = wave->gap, pitch = wave->pitch;
    const real *lines = wave->lines;
    for (ptrdiff_t h = 0, length = wave->span.length; h < length; h += LANES) {
        const lanes own[] = {lanes_load(wave->own + h), lanes_load(wave->own + gap + h)};
        const lanes side[] = {lanes_load(wave->side + h), lanes_load(wave->side + gap + h)};
        for (ptrdiff_t at = h; at < extent; at += pitch) {
            const lanes parent = lanes_load(lines + at);
            const lanes even = add ? lanes_load(x + at) : (lanes){0};
            const lanes odd = add ? lanes_load(x + gap + at) : (lanes){0};
            lanes_store(x + at, even + own[0] * parent + side[0] * lanes_load(lines + at - 1));
            lanes_store(x + gap + at, odd + own[1] * parent + side[1] * lanes_load(lines + at + 1));
        }
    }
}

static void extrapolate_ends(const struct wavefront *wave, ptrdiff_t extent, real *x)
{
    const struct stencil_tile *tile = wave->tile;
    for (int end = 0; end < 2; end++) {
        const int64_t position = end ? tile->axes[X].cells - 1 : 0;
        const ptrdiff_t cell = position - tile->origin;
        const struct tap tap = axis_tap(&tile->axes[X], position, true);
        const bool applies = cell >= 0 && cell < 2 * tile->pairs && is_reversed(tap, position);
        for (ptrdiff_t row = 0; applies && row < extent; row += wave->pitch)
            *split_cell(halves(wave, x + row), cell) +=
                (real)tap.side * wave->lines[row + tap.other - tile->origin / 2];
    }
}

/* `x` is the first of the rows. */
static void prolong_rows(const struct wavefront *wave, struct band rows, struct tap z, bool add,
                         real *x)
{
    const struct stencil_tile *tile = wave->tile;
    const struct box *box = &wave->data->coarse_box;
    const ptrdiff_t width = box->count[X], extent = (rows.end - rows.first) * wave->pitch;
    const real *coarse = wave->data->coarse;
    const int64_t near = box_offset(box, box->first[X], 0, z.parent);
    const int64_t far = box_offset(box, box->first[X], 0, z.other);
    const real own = (real)z.own, side = (real)z.side;
    real *line = wave->lines + (tile->axes[X].halved ? box->first[X] - tile->origin / 2 : 0);
    for (int64_t row = rows.first; row < rows.end; row++, line += wave->pitch) {
        const struct row_tap y = wave->taps[row];
        blend_rows(
            width,
            (const real *[]){coarse + (near + y.parent * width), coarse + (near + y.other * width),
                             coarse + (far + y.parent * width), coarse + (far + y.other * width)},
            (real[]){y.own * own, y.side * own, y.own * side, y.side * side}, line);
    }
    if (tile->axes[X].halved) {
        spread_along_x(wave, extent, add, x);
        if (wave->pass->extrapolate)
            extrapolate_ends(wave, extent, x);
        return;
    }
    memset(wave->work, 0, (size_t)wave->pitch * sizeof(real));
    for (ptrdiff_t row = 0; row < extent; row += wave->pitch) {
        split_write(halves(wave, wave->work), box->first[X] - tile->origin, wave->lines + row,
                    KERNEL_PRECISION, width);
        for (ptrdiff_t h = 0; h < wave->gap + wave->span.length; h += LANES)
            lanes_store(x + row + h,
                        (add ? lanes_load(x + row + h) : (lanes){0}) + lanes_load(wave->work + h));
    }
}

KERNEL_INLINE void collect_along_x(const struct wavefront *wave, ptrdiff_t extent, const real *even)
{
    const ptrdiff_t gap = wave->gap, pitch = wave->pitch;
    const real *odd = even + gap;
    real *lines = wave->lines;
    for (ptrdiff_t h = 0, length = wave->span.length; h < length; h += LANES) {
        const lanes own[] = {lanes_load(wave->own + h), lanes_load(wave->own + gap + h)};
        const lanes before = lanes_load(wave->side + gap + h - 1);
        const lanes after = lanes_load(wave->side + h + 1);
        for (ptrdiff_t at = h; at < extent; at += pitch)
            lanes_store(
                lines + at,
                (own[0] * lanes_load(even + at) + own[1] * lanes_load(odd + at)) +
                    (before * lanes_load(odd + at - 1) + after * lanes_load(even + at + 1)));
    }
}

KERNEL_INLINE void add_row(ptrdiff_t count, real weight, const real *restrict row,
                           real *restrict sum)
{
    for (ptrdiff_t i = 0; i < count; i++)
        sum[i] += weight * row[i];
}

/* What the rows, whose first is in `lines`, give to the coarse row j. It goes to the wave's line.
 */
KERNEL_INLINE void collect_along_y(const struct wavefront *wave, struct band rows,
                                   const real *lines, int64_t j)
{
    const real *children[4];
    real weights[4];
    for (int child = 0; child < 4; child++) {
        const int64_t row = 2 * j - 1 + child - wave->tile->reach.first[Y];
        const bool present = row >= rows.first && row < rows.end;
        const struct row_tap y = present ? wave->taps[row] : (struct row_tap){0};
        children[child] = lines + (present ? row - rows.first : 0) * wave->pitch;
        weights[child] = (y.parent == j ? y.own : 0) + (y.other == j ? y.side : 0);
    }
    blend_rows(wave->data->out_box.count[X], children, weights, wave->line);
}

/* `r` is the first of the rows. */
static void restrict_rows(const struct wavefront *wave, struct band rows, struct tap z, real *r)
{
    const struct stencil_tile *tile = wave->tile;
    const struct box *box = &wave->data->out_box;
    const ptrdiff_t width = box->count[X], extent = (rows.end - rows.first) * wave->pitch;
    const real *lines = wave->lines;
    if (tile->axes[X].halved) {
        collect_along_x(wave, extent, r);
        lines += box->first[X] - tile->origin / 2;
    }
    for (ptrdiff_t row = 0; !tile->axes[X].halved && row < extent; row += wave->pitch)
        split_read(halves(wave, r + row), wave->start, wave->lines + row, KERNEL_PRECISION, width);

    const int halved = tile->axes[Y].halved;
    const int64_t first = tile->reach.first[Y] + rows.first,
                  last = tile->reach.first[Y] + rows.end - 1;
    const struct band coarse =
        band_within((struct band){box->first[Y], box_end(box, Y)},
                    (struct band){(first - halved) >> halved, ((last + halved) >> halved) + 1});
    const int64_t planes[] = {z.parent, z.other};
    const real weights[] = {spans(box, Z, z.parent) ? (real)z.own : 0,
                            spans(box, Z, z.other) ? (real)z.side : 0};
    for (int64_t j = coarse.first; j < coarse.end; j++) {
        const real *line = lines + (j - first) * wave->pitch * !halved;
        if (halved) {
            collect_along_y(wave, rows, lines, j);
            line = wave->line;
        }
        for (int i = 0; i < 2; i++)
            if (weights[i] != 0)
                add_row(width, weights[i], line,
                        (real *)wave->data->out + box_offset(box, box->first[X], j, planes[i]));
    }
}

#endif
