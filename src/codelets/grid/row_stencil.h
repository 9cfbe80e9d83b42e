/* For kernels: the stencil applied along the even or the odd cells of rows. Lengths are whole
 * registers; beyond the row, conductances are 0 and the shift is 1. */
#ifndef STARMG_CODELETS_GRID_ROW_STENCIL_H
#define STARMG_CODELETS_GRID_ROW_STENCIL_H

#include "codelets/grid/formulas.h"
#include "codelets/grid/stencil_tile.h"
#include "codelets/kernel.h"
#include <stdbool.h>
#include <stddef.h>

enum { FACES = 6 };

/* Entries from `first` to `end` have the same coefficients, which then stay in registers. */
struct row_span {
    ptrdiff_t first, end, length;
};

/* The same half of `count` rows that lie `stride` apart, and their coefficients `field_stride`. */
struct half_rows {
    const real *conductance[FACES];
    const real *beyond[FACES];
    const real *shift, *centre, *b;
    real *out;
    ptrdiff_t count, stride, field_stride[FIELDS];
    /* What the pass will soon copy in or out; see lookahead.h. */
    const char *ahead;
    ptrdiff_t ahead_step; /* for each register of work */
};

enum row_work { ROW_RELAX_FROM_ZERO, ROW_RELAX, ROW_RESIDUAL };

struct coefficients {
    lanes c[FACES], shift;
};

KERNEL_INLINE struct coefficients coefficients_at(const struct half_rows *rows, ptrdiff_t h)
{
    struct coefficients at = {.shift = lanes_load(rows->shift + h)};
    for (int face = 0; face < FACES; face++)
        at.c[face] = lanes_keep(lanes_load(rows->conductance[face] + h));
    return at;
}

/* Of memory, fetched along with each register of work. */
KERNEL_INLINE ptrdiff_t bytes_ahead(enum row_work work)
{
    return (work == ROW_RESIDUAL ? 3 : 1) * KERNEL_VECTOR_BYTES;
}

/* `factor` is the weight of a relaxation or the scale of a residual, and `weighted_inverse` the
 * weight over the diagonal. A `flat` tile has nothing beyond its faces across y. */
KERNEL_INLINE void work_at(enum row_work work, bool flat, struct half_rows *rows, ptrdiff_t h,
                           struct coefficients at, real factor, lanes weighted_inverse)
{
    for (int line = 0; line < bytes_ahead(work); line += 64)
        __builtin_prefetch(rows->ahead + line, 0, 2);
    rows->ahead += rows->ahead_step;
    const lanes b = lanes_load(rows->b + h);
    if (work == ROW_RELAX_FROM_ZERO) {
        lanes_store(rows->out + h, weighted_inverse * b);
        return;
    }
    lanes v[FACES];
    for (int face = 0; face < FACES; face++)
        v[face] = flat && face / 2 == Y ? (lanes){0} : lanes_load(rows->beyond[face] + h);
    const lanes u = lanes_load(rows->centre + h);
    if (work == ROW_RELAX)
        lanes_store(rows->out + h, (1 - factor) * u + weighted_inverse * CELL_INFLOW(at.c, v, b));
    else
        lanes_store(rows->out + h, factor * (b - CELL_PRODUCT(at.c, at.shift, v, u)));
}

/* On the row that starts at `place`, whose coefficients `rows` has. */
KERNEL_INLINE void work_along_row(enum row_work work, bool flat, struct half_rows *rows,
                                  ptrdiff_t place, struct row_span span, real factor)
{
    for (ptrdiff_t h = 0; h < span.length;) {
        const struct coefficients at = coefficients_at(rows, h);
        const lanes weighted_inverse = factor / CELL_DIAGONAL(at.c, at.shift);
        if (h == span.first) {
            for (; h < span.end; h += LANES)
                work_at(work, flat, rows, place + h, at, factor, weighted_inverse);
        } else {
            work_at(work, flat, rows, place + h, at, factor, weighted_inverse);
            h += LANES;
        }
    }
}

/* One register of each row in turn, so that the coefficients at the rows' ends are shared too. */
KERNEL_INLINE void work_across_rows(enum row_work work, struct half_rows rows, struct row_span span,
                                    real factor)
{
    const ptrdiff_t extent = rows.count * rows.stride;
    for (ptrdiff_t h = 0; h < span.length;) {
        const struct coefficients at = coefficients_at(&rows, h);
        const lanes weighted_inverse = factor / CELL_DIAGONAL(at.c, at.shift);
        for (const ptrdiff_t end = h == span.first ? span.end : h + LANES; h < end; h += LANES)
            for (ptrdiff_t place = h; place < extent; place += rows.stride)
                work_at(work, false, &rows, place, at, factor, weighted_inverse);
    }
}

KERNEL_INLINE void work_down_rows(enum row_work work, struct half_rows rows, struct row_span span,
                                  real factor)
{
    for (ptrdiff_t row = 0, place = 0; row < rows.count; row++, place += rows.stride) {
        work_along_row(work, false, &rows, place, span, factor);
        for (int face = 0; face < FACES; face++)
            rows.conductance[face] += rows.field_stride[face / 2];
        rows.shift += rows.field_stride[FIELD_SHIFT];
    }
}

KERNEL_INLINE void work_on_given_rows(enum row_work work, bool flat, const struct half_rows *given,
                                      struct row_span span, real factor)
{
    struct half_rows rows = *given;
    rows.beyond[1] = rows.beyond[0] + 1;
    const ptrdiff_t *steps = rows.field_stride;
    if (flat)
        work_along_row(work, true, &rows, 0, span, factor);
    else if (rows.count > 1 && (steps[X] | steps[Y] | steps[Z] | steps[FIELD_SHIFT]) == 0)
        work_across_rows(work, rows, span, factor);
    else if (span.first < 0)
        work_down_rows(work, rows, (struct row_span){-1, 0, span.length}, factor);
    else
        work_down_rows(work, rows, span, factor);
}

/* A function of its own has all the registers for the addresses. */
static __attribute__((noinline)) void work_on_rows(enum row_work work, bool flat,
                                                   const struct half_rows *rows,
                                                   struct row_span span, real factor)
{
    if (work == ROW_RELAX)
        work_on_given_rows(ROW_RELAX, flat, rows, span, factor);
    else if (work == ROW_RESIDUAL)
        work_on_given_rows(ROW_RESIDUAL, flat, rows, span, factor);
    else
        work_on_given_rows(ROW_RELAX_FROM_ZERO, flat, rows, span, factor);
}

/* Adds x y where `mask` is 1, over split rows whose odd halves lie `gap` further. */
KERNEL_INLINE lanes rows_dot(lanes sum, ptrdiff_t count, ptrdiff_t length, ptrdiff_t gap,
                             const real *mask, const real *x, const real *y)
{
    for (ptrdiff_t h = 0; h < length; h += LANES) {
        const lanes masks[] = {lanes_load(mask + h), lanes_load(mask + gap + h)};
        lanes even = {0};
        lanes odd = {0};
        for (ptrdiff_t at = h; at < 2 * gap * count; at += 2 * gap) {
            even += masks[0] * lanes_load(x + at) * lanes_load(y + at);
            odd += masks[1] * lanes_load(x + gap + at) * lanes_load(y + gap + at);
        }
        sum += even + odd;
    }
    return sum;
}

#endif
