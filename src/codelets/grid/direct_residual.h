/* For the pass kernel: a residual in double that needs no wavefront. Vectors are read and written
 * where they lie, and it is the coefficients that change their order. */
#ifndef STARMG_CODELETS_GRID_DIRECT_RESIDUAL_H
#define STARMG_CODELETS_GRID_DIRECT_RESIDUAL_H

#include "codelets/grid/wavefront.h"

/* The tile has whole rows, and x is all there is to read. */
static bool is_direct_residual(const struct pass *pass, const struct pass_data *data)
{
    return KERNEL_BITS == 64 && pass->finish == FINISH_RESIDUAL && pass->step_count == 0 &&
           data->x.body && data->b.body && !data->p.body && !data->coarse && !data->new_x &&
           data->x.precision == PRECISION_DOUBLE && data->b.precision == PRECISION_DOUBLE &&
           data->tile->reach.count[X] == data->tile->box.count[X];
}

struct direct_row {
    const real *faces[FACES], *shift; /* split as in the stencil */
    const real *beyond[FACES], *centre, *b;
    void *out;
};

/* The cells of a pair of registers, from their even and their odd ones. */
KERNEL_INLINE lanes lanes_interleave(lanes even, lanes odd, int second)
{
#ifdef __clang__
    lanes mixed = {0};
    for (int lane = 0; lane < LANES; lane++)
        mixed[lane] = (lane % 2 ? odd : even)[(second * LANES + lane) / 2];
    return mixed;
#else
    real_bits __attribute__((vector_size(KERNEL_VECTOR_BYTES))) source = {0};
#pragma GCC unroll 16
    for (int lane = 0; lane < LANES; lane++)
        source[lane] = lane % 2 * LANES + (second * LANES + lane) / 2;
    return __builtin_shuffle(even, odd, source);
#endif
}

/* Where a row's coefficient lies for the even or odd cells. */
KERNEL_INLINE const real *face_half(const struct direct_row *row, ptrdiff_t half, int face, int odd)
{
    return row->faces[face] + (face == 2 * X + 1 ? odd * (half + 1) : (1 - odd) * half);
}

KERNEL_INLINE struct coefficients coefficients_in_order(const struct direct_row *row,
                                                        ptrdiff_t half, ptrdiff_t h, int second)
{
    struct coefficients at = {.shift = lanes_interleave(lanes_load(row->shift + half + h),
                                                        lanes_load(row->shift + h), second)};
#pragma GCC unroll 6
    for (int face = 0; face < FACES; face++)
        at.c[face] = lanes_interleave(lanes_load(face_half(row, half, face, 0) + h),
                                      lanes_load(face_half(row, half, face, 1) + h), second);
    return at;
}

KERNEL_INLINE lanes residual_at(const struct direct_row *row, struct coefficients at, ptrdiff_t i,
                                real scale, bool single)
{
    typedef float singles
        __attribute__((vector_size(LANES * sizeof(float)), aligned(sizeof(float)), may_alias));
    enum { AHEAD = 3072 }; /* bytes; the caller's arrays are seldom on huge pages */
    const char *out = (const char *)row->out + i * (single ? sizeof(float) : sizeof(real));
    __builtin_prefetch((const void *)((uintptr_t)(row->beyond[2 * Z + 1] + i) + AHEAD), 0, 2);
    __builtin_prefetch((const void *)((uintptr_t)(row->b + i) + AHEAD), 0, 2);
    __builtin_prefetch((const void *)((uintptr_t)out + AHEAD), 0, 2);
    lanes v[FACES];
#pragma GCC unroll 6
    for (int face = 0; face < FACES; face++)
        v[face] = lanes_load(row->beyond[face] + i);
    const lanes u = lanes_load(row->centre + i);
    const lanes r = scale * (lanes_load(row->b + i) - CELL_PRODUCT(at.c, at.shift, v, u));
    if (single)
        *(singles *)((float *)row->out + i) = __builtin_convertvector(r, singles);
    else
        lanes_store((real *)row->out + i, r);
    return r * r;
}

KERNEL_INLINE real residual_of_cell(const struct direct_row *row, ptrdiff_t half, ptrdiff_t i,
                                    real scale, bool single)
{
    real c[FACES], v[FACES];
    for (int face = 0; face < FACES; face++) {
        c[face] = face_half(row, half, face, (int)(i & 1))[i / 2];
        v[face] = row->beyond[face][i];
    }
    const real shift = row->shift[(1 - (i & 1)) * half + i / 2];
    const real r = scale * (row->b[i] - CELL_PRODUCT(c, shift, v, row->centre[i]));
    if (single)
        ((float *)row->out)[i] = (float)r;
    else
        ((real *)row->out)[i] = r;
    return r * r;
}

KERNEL_INLINE lanes residual_of_row(const struct wavefront *wave, const struct direct_row *row,
                                    bool single, lanes sum)
{
    const ptrdiff_t count = wave->tile->box.count[X], half = wave->tile->half;
    const real scale = (real)wave->pass->scale;
    ptrdiff_t i = 0;
    while (i + 2 * LANES <= count) {
        const struct coefficients at = coefficients_in_order(row, half, i / 2, 0);
        if (i / 2 == wave->span.first) {
            for (; i < 2 * wave->span.end; i += LANES)
                sum += residual_at(row, at, i, scale, single);
            continue;
        }
        sum += residual_at(row, at, i, scale, single);
        sum +=
            residual_at(row, coefficients_in_order(row, half, i / 2, 1), i + LANES, scale, single);
        i += 2 * LANES;
    }
    for (; i < count; i++)
        sum[0] += residual_of_cell(row, half, i, scale, single);
    return sum;
}

/* A row of x, or of zeros beyond the grid. */
KERNEL_INLINE const real *row_of_x(const struct wavefront *wave, int64_t j, int64_t k)
{
    const struct view *x = &wave->data->x;
    const struct box *reach = &wave->tile->reach;
    return spans(reach, Y, j) && spans(reach, Z, k)
               ? view_row(x, window_region(x->window, j, k), j, k)
               : wave->own;
}

/* On the present strip of a plane. The wave's line, between zeros, holds a copy of the row. */
static double direct_residual(const struct wavefront *wave, int64_t k)
{
    const struct stencil_tile *tile = wave->tile;
    const struct band rows = band_at_lag(wave, wave->finish_lag);
    const struct row_map *maps = tile->rows;
    const real *stencil = wave->data->stencil;
    const bool single = wave->pass->out_precision == PRECISION_SINGLE;
    const int64_t z = k - tile->reach.first[Z];
    lanes sum = {0};
    for (int64_t y = rows.first; y < rows.end; y++) {
        const int64_t j = tile->reach.first[Y] + y, place = box_offset(&tile->box, 0, j, k);
        const real *x_faces = stencil + maps[X].z[z] + maps[X].y[y];
        const struct direct_row row = {
            .faces = {x_faces, x_faces, stencil + maps[Y].z[z] + maps[Y].y[y],
                      stencil + maps[Y].z[z] + maps[Y].y[y + 1],
                      stencil + maps[Z].z[z] + maps[Z].y[y],
                      stencil + maps[Z].z[z + 1] + maps[Z].y[y]},
            .shift = stencil + maps[FIELD_SHIFT].z[z] + maps[FIELD_SHIFT].y[y],
            .beyond = {wave->line - 1, wave->line + 1, row_of_x(wave, j - 1, k),
                       row_of_x(wave, j + 1, k), row_of_x(wave, j, k - 1),
                       row_of_x(wave, j, k + 1)},
            .centre = wave->line,
            .b = (const real *)wave->data->b.body + place,
            .out = (char *)wave->data->out +
                   place * (int64_t)precision_bytes(wave->pass->out_precision)};
        memcpy(wave->line, row_of_x(wave, j, k), (size_t)tile->box.count[X] * sizeof(real));
        sum = single ? residual_of_row(wave, &row, true, sum)
                     : residual_of_row(wave, &row, false, sum);
    }
    return lanes_sum(sum);
}

#endif
