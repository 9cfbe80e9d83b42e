/* For the pass kernel: rows of plane k between vectors and scratch memory. `split` is the first. */
#ifndef STARMG_CODELETS_GRID_ROW_COPIES_H
#define STARMG_CODELETS_GRID_ROW_COPIES_H

#include "codelets/grid/wavefront.h"

/* Rows that lie in one region, or for -1 in the tile. */
KERNEL_INLINE void load_region(const struct wavefront *wave, const struct view *view, int region,
                               struct band rows, int64_t k, real *split)
{
    const struct box *box = region < 0 ? &view->window->box : &view->window->regions[region];
    const ptrdiff_t count = box->count[X], start = box->first[X] - wave->tile->origin;
    const ptrdiff_t pitch = wave->pitch, gap = wave->gap;
    const enum precision precision = view->precision;
    const char *values = view_row(view, region, wave->tile->reach.first[Y] + rows.first, k);
    for (int64_t row = rows.first; row < rows.end; row++, split += pitch) {
        split_write((struct split){{split, split + gap}}, start, values, precision, count);
        values += count * (ptrdiff_t)precision_bytes(precision);
    }
}

static void load_rows(const struct wavefront *wave, const struct view *view, struct band rows,
                      int64_t k, real *split)
{
    const struct window *window = view->window;
    const struct band own = band_of(wave, &window->box);
    const struct band parts[] = {{rows.first, own.first}, own, {own.end, rows.end}, rows, rows};
    for (int i = 0; i < 5; i++) {
        const struct band part = band_within(rows, parts[i]);
        const int region = i < 3 ? window_region(window, wave->tile->reach.first[Y] + part.first, k)
                                 : LOW_X + i - 3;
        if (part.first < part.end && (i < 3 || window->regions[region].count[X] > 0))
            load_region(wave, view, region, part, k,
                        split + (part.first - rows.first) * wave->pitch);
    }
}

KERNEL_INLINE int64_t own_offset(const struct wavefront *wave, int64_t row, int64_t k)
{
    const struct box *box = &wave->tile->box;
    return box_offset(box, box->first[X], wave->tile->reach.first[Y] + row, k);
}

/* These two take rows of the tile itself. */
static void store_rows(const struct wavefront *wave, real *split, struct band rows, int64_t k,
                       void *vector, enum precision precision)
{
    const ptrdiff_t count = wave->tile->box.count[X], bytes = (ptrdiff_t)precision_bytes(precision);
    const ptrdiff_t start = wave->start, pitch = wave->pitch, gap = wave->gap;
    char *values = (char *)vector + own_offset(wave, rows.first, k) * bytes;
    for (int64_t row = rows.first; row < rows.end; row++, split += pitch, values += count * bytes)
        split_read((struct split){{split, split + gap}}, start, values, precision, count);
}

static void add_rows_to(const struct wavefront *wave, real *split, struct band rows, int64_t k,
                        double factor, double *vector)
{
    const ptrdiff_t count = wave->tile->box.count[X];
    double *values = vector + own_offset(wave, rows.first, k);
    for (int64_t row = rows.first; row < rows.end; row++, split += wave->pitch, values += count)
        split_add_to(halves(wave, split), wave->start, factor, values, count);
}

#endif
