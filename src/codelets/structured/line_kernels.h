/* For sweep_kernels.c: the lines of a colour set, solved exactly. Every tile on a joined line gets
 * the ends of all its pieces, and solves for the joins by itself. */
#ifndef STARMG_CODELETS_STRUCTURED_LINE_KERNELS_H
#define STARMG_CODELETS_STRUCTURED_LINE_KERNELS_H

#include "codelets/structured/chain.h"
#include "codelets/structured/colour_set_passes.h"

static struct chain piece_of(const struct job *job, real *factors)
{
    const struct box part = colour_set_box(job->colour_set, &job->box);
    return (struct chain){factors, part.count[job->axis], lines_pitch(&part, job->axis),
                          lines_are_joined(job->tiling, job->axis)};
}

static struct chain joins_of(const struct job *job, real *factors)
{
    struct chain joins = piece_of(job, factors);
    joins.length = job->tiling->count[job->axis];
    return joins;
}

static double factor_lines(const struct job *job, void *const data[], void *scratch)
{
    const struct chain piece = piece_of(job, data[SLOT_OUT]);
    if (piece.pitch == 0)
        return 0;
    const uint32_t low = 1U << (CENTRE - point_stride(job->axis));
    const uint32_t high = 1U << (CENTRE + point_stride(job->axis));
    const uint32_t points[] = {
        [CHAIN_LOW] = low, [CHAIN_HIGH] = high, [CHAIN_PIVOT] = ~(low | high)};
    memset(piece.arrays, 0, (size_t)(3 * piece.length * piece.pitch) * sizeof(real));
    struct compact lines = compact_lines(job, NULL, &scratch);
    for (int array = CHAIN_LOW; array <= CHAIN_PIVOT; array++) {
        lines.array = chain_row(&piece, array, 0);
        pack_fields(job, data, points[array], &lines, scratch);
    }
    for (int64_t line = 0; line < piece.pitch; line += LANES) {
        lanes ends[FACTOR_ENDS] = {0};
        chain_factor(&piece, line, ends);
        for (int end = 0; piece.joined && end < FACTOR_ENDS; end++)
            lanes_store((real *)data[SLOT_ENDS] + end * piece.pitch + line, ends[end]);
    }
    return 0;
}

static double factor_joins(const struct job *job, void *const data[], void *scratch)
{
    (void)scratch;
    const struct chain joins = joins_of(job, data[SLOT_JOINS]);
    const int64_t pitch = joins.pitch;
    for (int64_t line = 0; line < pitch; line += LANES) {
        const real *all = (const real *)data[SLOT_IN] + line;
        for (int64_t piece = 0; piece < joins.length; piece++) {
            const real *own = all + piece * FACTOR_ENDS * pitch;
            const real *next = all + (piece + 1) % joins.length * FACTOR_ENDS * pitch;
            const lanes high = lanes_load(own + END_HIGH * pitch);
            lanes_store(chain_row(&joins, JOIN_HIGH, piece) + line, high);
            lanes_store(chain_row(&joins, CHAIN_LOW, piece) + line,
                        lanes_load(own + END_LOW * pitch));
            lanes_store(chain_row(&joins, CHAIN_HIGH, piece) + line,
                        high * lanes_load(next + END_FIRST_AFTER * pitch));
            lanes_store(chain_row(&joins, CHAIN_PIVOT, piece) + line,
                        lanes_load(own + END_EXCESS * pitch) +
                            high * lanes_load(next + END_FIRST_LEAK * pitch));
        }
        lanes ends[FACTOR_ENDS] = {0};
        chain_factor(&joins, line, ends);
        lanes_store(chain_row(&joins, CHAIN_PIVOT, joins.length - 1) + line,
                    lanes_invert(ends[END_EXCESS] + ends[END_HIGH] * ends[END_FIRST_LEAK]));
    }
    return 0;
}

static double begin_lines(const struct job *job, void *const data[], void *scratch)
{
    const struct chain piece = piece_of(job, data[SLOT_FACTORS]);
    const struct compact lines = compact_lines(job, data[SLOT_OUT], &scratch);
    real *ends = data[SLOT_ENDS];
    if (piece.pitch > 0) {
        pack_residual(job, data, &lines, scratch);
        chain_solve(&piece, lines.array, ends);
    }
    if (!piece.joined)
        add_packed(job, &lines, data[SLOT_X], scratch);
    else if (piece.pitch > 0)
        row_copy(ends + END_FIRST * piece.pitch, lines.array, piece.pitch);
    return 0;
}

static void solve_joins(const struct chain *joins, const real *all)
{
    const int64_t pitch = joins->pitch;
    real *values = chain_row(joins, JOIN_VALUE, 0);
    real *last = chain_row(joins, JOIN_LAST, 0);
    for (int64_t piece = 0; piece < joins->length; piece++) {
        const real *load = all + (piece * SOLVE_ENDS + END_LOAD) * pitch;
        const real *first = all + ((piece + 1) % joins->length * SOLVE_ENDS + END_FIRST) * pitch;
        const real *high = chain_row(joins, JOIN_HIGH, piece);
        for (int64_t line = 0; line < pitch; line += LANES)
            lanes_store(values + piece * pitch + line,
                        lanes_load(load + line) +
                            lanes_load(high + line) * lanes_load(first + line));
    }
    chain_solve(joins, values, last);
    const real *high = chain_row(joins, CHAIN_HIGH, joins->length - 1);
    const real *inverse = chain_row(joins, CHAIN_PIVOT, joins->length - 1);
    for (int64_t line = 0; line < pitch; line += LANES)
        lanes_store(last + line, (lanes_load(last + line) +
                                  lanes_load(high + line) * lanes_load(values + line)) *
                                     lanes_load(inverse + line));
    chain_join(joins, values, last, last);
}

static double end_lines(const struct job *job, void *const data[], void *scratch)
{
    const struct chain piece = piece_of(job, data[SLOT_FACTORS]);
    const struct chain joins = joins_of(job, data[SLOT_JOINS]);
    const struct compact lines = compact_lines(job, data[SLOT_OUT], &scratch);
    const int place = tiling_place(job->tiling, job->axis, job->box.first[job->axis]);
    if (piece.pitch > 0) {
        solve_joins(&joins, data[SLOT_IN]);
        chain_join(&piece, lines.array,
                   chain_row(&joins, JOIN_VALUE, wrap(place - 1, joins.length)),
                   chain_row(&joins, JOIN_VALUE, place));
    }
    add_packed(job, &lines, data[SLOT_X], scratch);
    return 0;
}

#endif
