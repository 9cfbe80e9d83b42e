/* For kernels: the stencil applied along the even or the odd cells of one row. Lengths are whole
 * registers; beyond the row, conductances are 0 and the shift is 1. */
#ifndef STARMG_CODELETS_GRID_ROW_STENCIL_H
#define STARMG_CODELETS_GRID_ROW_STENCIL_H

#include "codelets/grid/formulas.h"
#include "codelets/kernel.h"
#include <stddef.h>

enum { FACES = 6 };

struct half_row {
    const real *conductance[FACES];
    const real *beyond[FACES];
    const real *shift, *centre;
};

KERNEL_INLINE void load_faces(const real *const from[FACES], ptrdiff_t h, lanes to[FACES])
{
    for (int face = 0; face < FACES; face++)
        to[face] = lanes_load(from[face] + h);
}

KERNEL_INLINE void row_relax(struct half_row row, ptrdiff_t length, const real *b, real weight,
                             real *out)
{
    for (ptrdiff_t h = 0; h < length; h += LANES) {
        lanes c[FACES];
        lanes v[FACES];
        load_faces(row.conductance, h, c);
        load_faces(row.beyond, h, v);
        const lanes u = lanes_load(row.centre + h);
        const lanes solution = CELL_SOLUTION(c, lanes_load(row.shift + h), v, lanes_load(b + h));
        lanes_store(out + h, u + weight * (solution - u));
    }
}

KERNEL_INLINE void row_relax_from_zero(struct half_row row, ptrdiff_t length, const real *b,
                                       real weight, real *out)
{
    for (ptrdiff_t h = 0; h < length; h += LANES) {
        lanes c[FACES];
        load_faces(row.conductance, h, c);
        lanes_store(out + h,
                    weight * lanes_load(b + h) / CELL_DIAGONAL(c, lanes_load(row.shift + h)));
    }
}

KERNEL_INLINE void row_residual(struct half_row row, ptrdiff_t length, const real *b, real scale,
                                real *out)
{
    for (ptrdiff_t h = 0; h < length; h += LANES) {
        lanes c[FACES];
        lanes v[FACES];
        load_faces(row.conductance, h, c);
        load_faces(row.beyond, h, v);
        const lanes u = lanes_load(row.centre + h);
        const lanes product = CELL_PRODUCT(c, lanes_load(row.shift + h), v, u);
        lanes_store(out + h, scale * (lanes_load(b + h) - product));
    }
}

/* Adds x y where `mask` is 1, for both halves of split rows whose odd half lies `gap` further. */
KERNEL_INLINE lanes row_dot(lanes sum, ptrdiff_t length, ptrdiff_t gap, const real *mask,
                            const real *x, const real *y)
{
    lanes odd = {0};
    for (ptrdiff_t h = 0; h < length; h += LANES) {
        sum += lanes_load(mask + h) * lanes_load(x + h) * lanes_load(y + h);
        odd += lanes_load(mask + gap + h) * lanes_load(x + gap + h) * lanes_load(y + gap + h);
    }
    return sum + odd;
}

#endif
