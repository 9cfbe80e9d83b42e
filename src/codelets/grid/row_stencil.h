/* For kernels: the stencil applied along the even or the odd cells of one row. Lengths are whole
 * registers; beyond the row, conductances are 0 and the shift is 1. */
#ifndef STARMG_CODELETS_GRID_ROW_STENCIL_H
#define STARMG_CODELETS_GRID_ROW_STENCIL_H

#include "codelets/grid/formulas.h"
#include "codelets/kernel.h"
#include <stdbool.h>
#include <stddef.h>

enum { FACES = 6 };

/* Entries from `first` to `end` have the same coefficients, which then stay in registers. */
struct row_span {
    ptrdiff_t first, end, length;
};

struct half_row {
    const real *conductance[FACES];
    const real *beyond[FACES];
    const real *shift, *centre, *b;
    real *out;
    /* Whole rows that the pass will soon copy in or out. Fetching them during arithmetic keeps the
     * memory busy, which a processor does not do by itself for accesses that come in bursts. */
    const real *ahead[2];
};

enum row_work { ROW_RELAX_FROM_ZERO, ROW_RELAX, ROW_RESIDUAL };

struct coefficients {
    lanes c[FACES], shift;
};

KERNEL_INLINE struct coefficients coefficients_at(const struct half_row *row, ptrdiff_t h)
{
    struct coefficients at = {.shift = lanes_load(row->shift + h)};
    for (int face = 0; face < FACES; face++)
        at.c[face] = lanes_keep(lanes_load(row->conductance[face] + h));
    return at;
}

/* `factor` is the weight of a relaxation or the scale of a residual, and `weighted_inverse` the
 * weight over the diagonal. */
KERNEL_INLINE void work_at(enum row_work work, const struct half_row *row, ptrdiff_t h,
                           struct coefficients at, real factor, lanes weighted_inverse)
{
    for (int stream = 0; stream <= (work == ROW_RESIDUAL); stream++)
        for (int line = 0; line < 2 * KERNEL_VECTOR_BYTES; line += 64)
            __builtin_prefetch((const char *)(row->ahead[stream] + 2 * h) + line, 0, 2);
    const lanes b = lanes_load(row->b + h);
    if (work == ROW_RELAX_FROM_ZERO) {
        lanes_store(row->out + h, weighted_inverse * b);
        return;
    }
    lanes v[FACES];
    for (int face = 0; face < FACES; face++)
        v[face] = lanes_load(row->beyond[face] + h);
    const lanes u = lanes_load(row->centre + h);
    if (work == ROW_RELAX)
        lanes_store(row->out + h, (1 - factor) * u + weighted_inverse * CELL_INFLOW(at.c, v, b));
    else
        lanes_store(row->out + h, factor * (b - CELL_PRODUCT(at.c, at.shift, v, u)));
}

KERNEL_INLINE void work_on_row(enum row_work work, const struct half_row *row, struct row_span span,
                               real factor)
{
    for (ptrdiff_t h = 0; h < span.length;) {
        const struct coefficients at = coefficients_at(row, h);
        const lanes weighted_inverse = factor / CELL_DIAGONAL(at.c, at.shift);
        if (h == span.first) {
            for (; h < span.end; h += LANES)
                work_at(work, row, h, at, factor, weighted_inverse);
        } else {
            work_at(work, row, h, at, factor, weighted_inverse);
            h += LANES;
        }
    }
}

/* Adds x y where `mask` is 1, for both halves of split rows whose odd half lies `gap` further. */
KERNEL_INLINE lanes row_dot(lanes sum, ptrdiff_t length, ptrdiff_t gap, const real *mask,
                            const real *x, const real *y)
{
    lanes even = {0};
    lanes odd = {0};
    for (ptrdiff_t h = 0; h < length; h += LANES) {
        even += lanes_load(mask + h) * lanes_load(x + h) * lanes_load(y + h);
        odd += lanes_load(mask + gap + h) * lanes_load(x + gap + h) * lanes_load(y + gap + h);
    }
    return sum + (even + odd);
}

#endif
