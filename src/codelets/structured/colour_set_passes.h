/* For kernels: from a tile to the packed cells of a colour set, and back. */
#ifndef STARMG_CODELETS_STRUCTURED_COLOUR_SET_PASSES_H
#define STARMG_CODELETS_STRUCTURED_COLOUR_SET_PASSES_H

#include "codelets/structured/compact.h"

/* The position in the grid of one of the colour set's rows or planes in the tile. */
KERNEL_INLINE int64_t position_of(const struct job *job, const struct compact *compact, int axis,
                                  int64_t index)
{
    return colour_set_position(job->colour_set, axis, compact->part.first[axis] + index);
}

KERNEL_INLINE void residual_row(int fields, const struct walk *walk, const real *coefficients,
                                int64_t at, const real *b, real *r)
{
    const int64_t width = walk->box->count[X];
    for (int64_t i = 0; i < width; i += LANES)
        lanes_store_some(r + i,
                         lanes_load_some(b + i, width - i) -
                             walk_terms(walk, fields, coefficients + i, width, at + i).product,
                         width - i);
}

static inline void pack_residual(const struct job *job, void *const data[],
                                 const struct compact *out, void *scratch)
{
    const struct box *box = &job->box;
    real *spare = take_rows(&scratch, box, 2);
    struct walk walk;
    if (!job->from_zero)
        walk_begin(&walk, job, data, &scratch);
    for (int64_t plane = 0; plane < out->part.count[Z]; plane++) {
        const int64_t k = position_of(job, out, Z, plane);
        if (!job->from_zero)
            walk_to(&walk, k);
        for (int64_t row = 0; row < out->part.count[Y]; row++) {
            const int64_t j = position_of(job, out, Y, row);
            const int64_t offset = box_offset(box, box->first[X], j, k);
            const real *b = (const real *)data[SLOT_B] + offset;
            real *r = compact_place(out, row, plane, spare);
            if (job->from_zero)
                row_copy(r, b, box->count[X]);
            else
                WITH_FIELDS(walk.fields, residual_row, &walk, walk.stencil + offset * walk.fields,
                            (j - box->first[Y]) * walk.pitch, b, r);
            compact_put(out, row, plane, r);
        }
    }
}

/* The sum of the operator's fields at these points. */
static inline void pack_fields(const struct job *job, void *const data[], uint32_t points,
                               const struct compact *out, void *scratch)
{
    const struct box *box = &job->box;
    const int64_t width = box->count[X];
    real *spare = take_rows(&scratch, box, 2);
    int64_t starts[POINTS];
    int count = 0;
    for (int point = 0; point < POINTS; point++)
        if (set_has(points & job->points, point))
            starts[count++] = point_field(job->points, point) * width;
    const int fields = set_size(job->points);
    for (int64_t plane = 0; plane < out->part.count[Z]; plane++)
        for (int64_t row = 0; row < out->part.count[Y]; row++) {
            const real *from =
                (const real *)data[SLOT_OPERATOR] +
                fields * box_offset(box, box->first[X], position_of(job, out, Y, row),
                                    position_of(job, out, Z, plane));
            real *to = compact_place(out, row, plane, spare);
            for (int64_t i = 0; i < width; i += LANES) {
                lanes sum = {0};
                for (int n = 0; n < count; n++)
                    sum += lanes_load(from + starts[n] + i);
                lanes_store_some(to + i, sum, width - i);
            }
            compact_put(out, row, plane, to);
        }
}

static inline void add_packed(const struct job *job, const struct compact *in, real *x,
                              void *scratch)
{
    const struct box *box = &job->box;
    const int64_t width = box->count[X];
    const real omega = (real)job->omega;
    real *spare = take_rows(&scratch, box, 2);
    if (job->from_zero)
        memset(x, 0, (size_t)box_size(box) * sizeof *x);
    for (int64_t plane = 0; box_size(&in->part) > 0 && plane < in->part.count[Z]; plane++)
        for (int64_t row = 0; row < in->part.count[Y]; row++) {
            const real *from = compact_get(in, row, plane, spare);
            real *to = x + box_offset(box, box->first[X], position_of(job, in, Y, row),
                                      position_of(job, in, Z, plane));
            for (int64_t i = 0; i < width; i += LANES)
                lanes_store_some(to + i,
                                 lanes_load_some(to + i, width - i) +
                                     omega * lanes_load_some(from + i, width - i),
                                 width - i);
        }
}

#endif
