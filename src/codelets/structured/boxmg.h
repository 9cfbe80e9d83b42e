/* For transfer_kernels.c: BoxMG's weights (after Dendy, 1982), along one axis at a time. With the
 * couplings of a cell between two coarse ones summed across the axis into `low` and `high`,
 *
 *     x = (low x_below + high x_above) / (low + high). */
#ifndef STARMG_CODELETS_STRUCTURED_BOXMG_H
#define STARMG_CODELETS_STRUCTURED_BOXMG_H

#include "codelets/structured/padded.h"

struct weights {
    real *array;
    struct box slots;
    int64_t first; /* in a row of the tile, the cell of the first slot */
    int step;      /* and from there to the next */
};

static inline struct weights weights_of(const struct job *job, real *array)
{
    const struct box slots = weights_box(&job->box, job->axis, job->points);
    const int64_t first = job->axis == X ? 2 * slots.first[X] - 1 : slots.first[X];
    return (struct weights){array, slots, first - job->box.first[X], job->axis == X ? 2 : 1};
}

/* Along the axis a cell is counted on the coarse grid, and across it on the fine one. */
KERNEL_INLINE real *weights_at(const struct weights *weights, int field, const int64_t cell[AXES])
{
    const struct box *slots = &weights->slots;
    const int64_t row = (cell[Z] - slots->first[Z]) * slots->count[Y] + cell[Y] - slots->first[Y];
    return weights->array + (row * WEIGHT_FIELDS + field) * slots->count[X] + cell[X] -
           slots->first[X];
}

/* An operator's rows collapsed onto the axis. */
enum { COLLAPSED_LOW, COLLAPSED_ACROSS, COLLAPSED_HIGH, COLLAPSED_SUM, COLLAPSED };

struct collapse {
    struct view stencil;
    int fields;
    int8_t target[POINTS]; /* of each field */
    int64_t width, pitch;
    real *rows; /* those above, padded */
};

/* With the ghosts at its ends, and 0 beyond the grid. */
static inline void collapse_row(const struct collapse *collapse, int64_t j, int64_t k)
{
    const int64_t width = collapse->width;
    memset(collapse->rows - 1, 0, (size_t)(COLLAPSED * collapse->pitch) * sizeof(real));
    const int64_t first = j * collapse->fields;
    const real *body = row_within(&collapse->stencil, first, k);
    for (int field = 0; body && field < collapse->fields; field++, body += width) {
        real *sum = collapse->rows + collapse->target[field] * collapse->pitch;
        for (int64_t i = 0; i < width; i += LANES)
            lanes_store(sum + i, lanes_load(sum + i) + lanes_load_some(body + i, width - i));
        sum[-1] += row_end(&collapse->stencil, 0, first + field, k);
        sum[width] += row_end(&collapse->stencil, 1, first + field, k);
    }
}

/* Of a register of slots, whose cells are `step` apart from `first` on. */
KERNEL_INLINE lanes collapsed_at(const struct collapse *collapse, int row, int64_t first, int step)
{
    const real *at = collapse->rows + row * collapse->pitch + first;
    return step == 1 ? lanes_load(at) : lanes_alternate(lanes_load(at), lanes_load(at + LANES), 0);
}

/* Between two neighbours, a cell follows them in proportion to its couplings. The row's sum counts
 * only beside a missing one, for elsewhere it is mostly a boundary's across the axis. A cell with
 * neither follows the coarse cell before it, which may be inactive: otherwise a bump on a masked
 * wall would hold all coarse corrections at 0. */
KERNEL_INLINE void weigh_between(const struct collapse *collapse, int64_t first, int step,
                                 lanes weights[WEIGHT_FIELDS])
{
    const lanes zero = {0};
    lanes low = lanes_larger(collapsed_at(collapse, COLLAPSED_LOW, first, step), zero);
    const lanes high = lanes_larger(collapsed_at(collapse, COLLAPSED_HIGH, first, step), zero);
    const lanes across = lanes_larger(collapsed_at(collapse, COLLAPSED_ACROSS, first, step), zero);
    const lanes sum = lanes_larger(collapsed_at(collapse, COLLAPSED_SUM, first, step), zero);
    const lanes leak = lanes_where((low == 0) | (high == 0), sum);
    low += lanes_where(low + high == 0, across);
    const lanes inverse = lanes_invert(low + high + leak);
    weights[WEIGHT_LOW] = low * inverse;
    weights[WEIGHT_HIGH] = high * inverse;
    weights[WEIGHT_DEFICIT] = leak * inverse + lanes_where(inverse == 0, zero + 1);
}

/* A coarse cell without couplings is left to the smoother, unless others may have some to it. */
KERNEL_INLINE lanes weigh_own(const struct collapse *collapse, int64_t first, int step,
                              bool symmetric)
{
    lanes_mask coupled = (lanes_mask){0} - !symmetric;
    for (int row = COLLAPSED_LOW; row <= COLLAPSED_HIGH; row++)
        coupled |= collapsed_at(collapse, row, first, step) != 0;
    return lanes_where(coupled, (lanes){0} + 1);
}

/* Across the wrap of an odd periodic axis two coarse cells meet. The slot between them stands for
 * the one on the far side. */
static inline void bridge_wrap(const struct job *job, const struct weights *weights,
                               const int64_t row[AXES])
{
    const int axis = job->axis;
    const int64_t cells = job->tiling->cells[axis];
    for (int end = 0; job->tiling->periodic[axis] && cells % 2 == 1 && end < 2; end++) {
        int64_t cell[AXES] = {row[X], row[Y], row[Z]};
        cell[axis] = end * (cells + 1) / 2;
        if (cell[axis] < weights->slots.first[axis] ||
            cell[axis] >= box_end(&weights->slots, axis) || (axis != X && cell[axis] != row[axis]))
            continue;
        for (int64_t i = 0; i < (axis == X ? 1 : weights->slots.count[X]); i++) {
            weights_at(weights, WEIGHT_LOW, cell)[i] = (real)!end;
            weights_at(weights, WEIGHT_HIGH, cell)[i] = (real)end;
            weights_at(weights, WEIGHT_DEFICIT, cell)[i] = 0;
        }
    }
}

static double weigh(const struct job *job, void *const data[], void *scratch)
{
    const int axis = job->axis;
    const struct weights weights = weights_of(job, data[SLOT_OUT]);
    const struct box *slots = &weights.slots;
    struct collapse collapse = {.stencil = job_view(job, data, SLOT_OPERATOR),
                                .fields = set_size(job->points),
                                .width = job->box.count[X],
                                .pitch = padded_pitch(&job->box),
                                .rows = take_rows(&scratch, &job->box, COLLAPSED + 2)};
    for (int point = 0; point < POINTS; point++)
        if (set_has(job->points, point))
            collapse.target[point_field(job->points, point)] =
                (int8_t)(point == CENTRE ? COLLAPSED_SUM : 1 + point_offset(point, axis));
    const int64_t count = slots->count[X];
    int64_t row[AXES] = {slots->first[X]};
    for (row[Z] = slots->first[Z]; row[Z] < box_end(slots, Z); row[Z]++)
        for (row[Y] = slots->first[Y]; row[Y] < box_end(slots, Y); row[Y]++) {
            int64_t fine[AXES] = {0, row[Y], row[Z]};
            fine[axis] = 2 * row[axis] - 1;
            collapse_row(&collapse, fine[Y], fine[Z]);
            for (int64_t i = 0; i < count; i += LANES) {
                lanes between[WEIGHT_FIELDS] = {0};
                weigh_between(&collapse, weights.first + weights.step * i, weights.step, between);
                for (int field = 0; field < WEIGHT_FIELDS; field++)
                    lanes_store_some(weights_at(&weights, field, row) + i, between[field],
                                     count - i);
            }
            bridge_wrap(job, &weights, row);
            fine[axis]++;
            if (axis != X)
                collapse_row(&collapse, fine[Y], fine[Z]);
            for (int64_t i = 0; i < count; i += LANES)
                lanes_store_some(weights_at(&weights, WEIGHT_OWN, row) + i,
                                 weigh_own(&collapse,
                                           weights.first + (axis == X) + weights.step * i,
                                           weights.step, job->symmetric),
                                 count - i);
        }
    return 0;
}

/* Once the deficit, which comes last, is in, the three are made to add up to 1. */
static double adopt(const struct job *job, void *const data[], void *scratch)
{
    const int axis = job->axis;
    const struct weights weights = weights_of(job, data[SLOT_OUT]);
    const struct box *slots = &weights.slots;
    const struct view x = job_view(job, data, SLOT_X);
    const struct collapse values = {.rows = take_rows(&scratch, &job->box, 3)};
    const int64_t count = slots->count[X];
    int64_t row[AXES] = {slots->first[X]};
    for (row[Z] = slots->first[Z]; row[Z] < box_end(slots, Z); row[Z]++)
        for (row[Y] = slots->first[Y]; row[Y] < box_end(slots, Y); row[Y]++) {
            int64_t fine[AXES] = {0, row[Y], row[Z]};
            fine[axis] = 2 * row[axis] - 1;
            row_load(&x, fine[Y], fine[Z], values.rows);
            real *adopted = weights_at(&weights, job->field, row);
            real *low = weights_at(&weights, WEIGHT_LOW, row);
            real *high = weights_at(&weights, WEIGHT_HIGH, row);
            for (int64_t i = 0, left = count; i < count; i += LANES, left -= LANES) {
                lanes value = lanes_larger(
                    collapsed_at(&values, 0, weights.first + weights.step * i, weights.step),
                    (lanes){0});
                if (job->field == WEIGHT_DEFICIT) {
                    const lanes inverse =
                        lanes_invert(lanes_load(low + i) + lanes_load(high + i) + value);
                    lanes_store_some(low + i, lanes_load(low + i) * inverse, left);
                    lanes_store_some(high + i, lanes_load(high + i) * inverse, left);
                    value = value * inverse + lanes_where(inverse == 0, (lanes){0} + 1);
                }
                lanes_store_some(adopted + i, value, left);
            }
            bridge_wrap(job, &weights, row);
        }
    return 0;
}

#endif
