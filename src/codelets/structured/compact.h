/* For kernels: the cells of a colour set in a tile, packed into an array: as a box, or as lines. */
#ifndef STARMG_CODELETS_STRUCTURED_COMPACT_H
#define STARMG_CODELETS_STRUCTURED_COMPACT_H

#include "codelets/structured/padded.h"

/* Rows go in or come out in their order, y fastest. */
struct compact {
    struct box part;
    int64_t width; /* of the tile */
    int phase;     /* the first cell of a row that is in the colour set, or -1 if all are */
    real *array;
    int64_t stride[AXES];

    /* Lines along x pass through a block of LANES rows, to be transposed. */
    real *block;
    int64_t block_pitch;
};

/* `fields` rows take the place of each. */
static inline struct compact compact_box(const struct job *job, real *array, int fields)
{
    const struct box part = colour_set_box(job->colour_set, &job->box);
    const int64_t first = colour_set_position(job->colour_set, X, part.first[X]);
    return (struct compact){
        .part = part,
        .width = job->box.count[X],
        .phase = set_has(job->colour_set.axes, X) ? (int)(first - job->box.first[X]) : -1,
        .array = array,
        .stride = {1, fields * part.count[X], fields * part.count[X] * part.count[Y]}};
}

static inline struct compact compact_lines(const struct job *job, real *array, void **scratch)
{
    struct compact lines = compact_box(job, array, 1);
    if (job->axis == X) {
        lines.block = take_rows(scratch, &job->box, LANES);
        lines.block_pitch = padded_pitch(&job->box);
    } else if (job->axis == Y) {
        lines.stride[Z] = lines.part.count[X];
    }
    lines.stride[job->axis] = lines_pitch(&lines.part, job->axis);
    return lines;
}

/* From a padded row of the tile's width. j and k count the colour set's rows in the tile. */
KERNEL_INLINE void compact_pack(const struct compact *compact, int64_t j, int64_t k,
                                const real *row)
{
    real *to = compact->array + j * compact->stride[Y] + k * compact->stride[Z];
    const int64_t count = compact->part.count[X];
    if (compact->phase < 0) {
        row_copy(to, row, count);
        return;
    }
    row += compact->phase;
    for (int64_t i = 0; i < count; i += LANES)
        lanes_store_some(
            to + i, lanes_alternate(lanes_load(row + 2 * i), lanes_load(row + 2 * i + LANES), 0),
            count - i);
}

/* Where to write a row of the tile's width, of which no more may be written, for compact_put. */
KERNEL_INLINE real *compact_place(const struct compact *compact, int64_t j, int64_t k, real *spare)
{
    if (compact->block)
        return compact->block + (k * compact->part.count[Y] + j) % LANES * compact->block_pitch;
    return compact->phase < 0 ? compact->array + j * compact->stride[Y] + k * compact->stride[Z]
                              : spare;
}

static inline void compact_put(const struct compact *compact, int64_t j, int64_t k, const real *row)
{
    const int64_t line = k * compact->part.count[Y] + j;
    const int64_t lines = compact->part.count[Y] * compact->part.count[Z];
    const int64_t held = line % LANES + 1;
    if (compact->phase >= 0)
        compact_pack(compact, j, k, row);
    if (!compact->block || (held < LANES && line + 1 < lines))
        return;
    for (int64_t i = 0; i < compact->width; i += LANES)
        lanes_transpose(compact->block + i, compact->block_pitch, held,
                        compact->array + i * compact->stride[X] + line + 1 - held,
                        compact->stride[X], compact->width - i);
}

/* A row of the tile's width, with 0 in the cells that are not the colour set's. `spare` is two
 * padded rows that were zeroed. */
static inline const real *compact_get(const struct compact *compact, int64_t j, int64_t k,
                                      real *spare)
{
    const int64_t line = k * compact->part.count[Y] + j;
    for (int64_t i = 0; compact->block && line % LANES == 0 && i < compact->width; i += LANES)
        lanes_transpose(compact->array + i * compact->stride[X] + line, compact->stride[X],
                        compact->width - i, compact->block + i, compact->block_pitch, LANES);
    if (compact->phase < 0)
        return compact_place(compact, j, k, NULL);
    const real *from = compact->array + j * compact->stride[Y] + k * compact->stride[Z];
    const int64_t count = compact->part.count[X];
    for (int64_t i = 0; i < count; i += LANES) {
        const lanes values = lanes_load_some(from + i, count - i);
        const lanes even = compact->phase ? (lanes){0} : values;
        const lanes odd = compact->phase ? values : (lanes){0};
        lanes_store(spare + 2 * i, lanes_weave(even, odd, 0));
        lanes_store(spare + 2 * i + LANES, lanes_weave(even, odd, 1));
    }
    return spare;
}

#endif
