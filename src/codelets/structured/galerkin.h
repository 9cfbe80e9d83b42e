/* For transfer_kernels.c: P'AP for interpolation along one axis, which stays within 27 points. A
 * coarse row mixes three fine ones: those of the slot below, its own cell and the slot above. */
#ifndef STARMG_CODELETS_STRUCTURED_GALERKIN_H
#define STARMG_CODELETS_STRUCTURED_GALERKIN_H

#include "codelets/structured/boxmg.h"

enum { BELOW, OWN, ABOVE };

/* The points of the fine operator that lie on one line along the axis. */
struct column {
    bool present[3];
    int64_t fine[3];   /* where their fields begin */
    int64_t coarse[3]; /* the same; without couplings along the axis, all are the middle one's */
    int64_t shift;     /* from a weight of the row's own line to that of this one */
};

struct product {
    struct column columns[9]; /* the row's own line first */
    int count;
    bool folds; /* the coarse axis has one cell */
    int64_t next_slot, field_pitch;
    const real *rows[3], *weights;
};

static inline void add_column(const struct job *job, const struct weights *weights, int middle,
                              int64_t fine_pitch, struct product *product)
{
    const struct box *slots = &weights->slots;
    const int64_t row_pitch = WEIGHT_FIELDS * slots->count[X];
    const int64_t width = colour_set_box(job->colour_set, &job->box).count[X];
    struct column column = {
        .shift = point_offset(middle, X) +
                 (point_offset(middle, Y) + point_offset(middle, Z) * slots->count[Y]) * row_pitch};
    for (int side = BELOW; side <= ABOVE; side++) {
        const int point = middle + (side - OWN) * point_stride(job->axis);
        column.present[side] = point != CENTRE && set_has(job->points, point);
        column.fine[side] = point_field(job->points, point) * fine_pitch;
        column.coarse[side] = point_field(job->out_points, product->folds ? middle : point) * width;
    }
    product->columns[product->count++] = column;
}

KERNEL_INLINE lanes coupling_of(const struct product *product, const struct column *column, int row,
                                int side, int64_t i, int64_t left)
{
    return column->present[side]
               ? lanes_load_some(product->rows[row] + column->fine[side] + i, left)
               : (lanes){0};
}

/* The coarse row's sum is that of P'(A P 1), where P 1 is 1 less the deficits: so it is exactly 0
 * wherever all sums and deficits nearby are. */
KERNEL_INLINE void multiply(const struct product *product, int64_t i, int64_t left, real *out)
{
    const real *own_weights = product->weights + i;
    const int64_t next = product->next_slot;
    const int64_t low = WEIGHT_LOW * product->field_pitch;
    const int64_t high = WEIGHT_HIGH * product->field_pitch;
    const int64_t deficit = WEIGHT_DEFICIT * product->field_pitch;
    const lanes from_below = lanes_load(own_weights + high);
    const lanes from_above = lanes_load(own_weights + next + low);
    const lanes deficits[2] = {lanes_load(own_weights + deficit),
                               lanes_load(own_weights + next + deficit)};
    lanes sums[3];
    for (int row = BELOW; row <= ABOVE; row++)
        sums[row] = lanes_load_some(product->rows[row] + i, left);
    lanes diagonals[2] = {sums[BELOW], sums[ABOVE]};
    lanes sum = sums[OWN] * lanes_load(own_weights + WEIGHT_OWN * product->field_pitch);
    sums[BELOW] *= 1 - deficits[0];
    sums[ABOVE] *= 1 - deficits[1];
    for (int n = product->count - 1; n >= 0; n--) {
        const struct column *column = &product->columns[n];
        const real *weights = own_weights + column->shift;
        lanes c[3][3];
        for (int row = BELOW; row <= ABOVE; row++)
            for (int side = BELOW; side <= ABOVE; side++)
                c[row][side] = coupling_of(product, column, row, side, i, left);
        const lanes below = lanes_load(weights + deficit);
        const lanes above = lanes_load(weights + next + deficit);
        sum += c[OWN][BELOW] * below + c[OWN][ABOVE] * above;
        sums[BELOW] += c[BELOW][OWN] * (below - deficits[0]) -
                       (c[BELOW][BELOW] + c[BELOW][ABOVE]) * deficits[0];
        sums[ABOVE] += c[ABOVE][OWN] * (above - deficits[1]) -
                       (c[ABOVE][BELOW] + c[ABOVE][ABOVE]) * deficits[1];
        diagonals[0] += c[BELOW][BELOW] + c[BELOW][OWN] + c[BELOW][ABOVE];
        diagonals[1] += c[ABOVE][BELOW] + c[ABOVE][OWN] + c[ABOVE][ABOVE];
        /* The coarse row's couplings to the slots on this line, which pass them on. */
        const lanes to_below = c[OWN][BELOW] + from_below * (n > 0 ? c[BELOW][OWN] : -diagonals[0]);
        const lanes to_above = c[OWN][ABOVE] + from_above * (n > 0 ? c[ABOVE][OWN] : -diagonals[1]);
        const lanes lower = from_below * c[BELOW][BELOW] + to_below * lanes_load(weights + low);
        const lanes upper =
            from_above * c[ABOVE][ABOVE] + to_above * lanes_load(weights + next + high);
        lanes middle = c[OWN][OWN] + from_below * c[BELOW][ABOVE] + from_above * c[ABOVE][BELOW] +
                       to_below * lanes_load(weights + high) +
                       to_above * lanes_load(weights + next + low);
        if (product->folds) {
            middle += lower + upper;
        } else {
            lanes_store_some(out + column->coarse[BELOW] + i, lower, left);
            lanes_store_some(out + column->coarse[ABOVE] + i, upper, left);
        }
        if (n == 0)
            middle = sum + from_below * sums[BELOW] + from_above * sums[ABOVE];
        lanes_store_some(out + column->coarse[OWN] + i, middle, left);
    }
}

/* Splits every field of a row into the cells of slots and the coarse cells. */
static inline void split_fields(const struct job *job, const struct view *stencil, int64_t j,
                                int64_t k, real *spare, real *slots, real *own)
{
    const int fields = set_size(job->points);
    const int64_t pitch = padded_pitch(&job->box);
    const real *first = spare - 1 + (job->box.first[X] & 1);
    for (int field = 0; field < fields; field++) {
        row_load(stencil, j * fields + field, k, spare);
        for (int64_t i = 0; 2 * i < job->box.count[X] + 2; i += LANES) {
            const lanes a = lanes_load(first + 2 * i);
            const lanes b = lanes_load(first + 2 * i + LANES);
            lanes_store(slots + field * pitch + i, lanes_alternate(a, b, 0));
            lanes_store(own + field * pitch + i, lanes_alternate(a, b, 1));
        }
    }
}

static double galerkin(const struct job *job, void *const data[], void *scratch)
{
    const int axis = job->axis;
    const int fields = set_size(job->points);
    const struct box coarse = colour_set_box(job->colour_set, &job->box);
    const struct view stencil = job_view(job, data, SLOT_OPERATOR);
    const struct weights weights = weights_of(job, data[SLOT_FACTORS]);
    const int64_t row_pitch = WEIGHT_FIELDS * weights.slots.count[X];
    const int64_t strides[AXES] = {1, row_pitch, row_pitch * weights.slots.count[Y]};
    struct product product = {.folds = !set_has(points_axes(job->out_points), axis),
                              .next_slot = strides[axis],
                              .field_pitch = weights.slots.count[X]};
    const int64_t fine_pitch = axis == X ? padded_pitch(&job->box) : job->box.count[X];
    add_column(job, &weights, CENTRE, fine_pitch, &product);
    for (int point = 0; point < POINTS; point++)
        if (point != CENTRE && set_has(points_without(job->out_points, 1U << axis), point))
            add_column(job, &weights, point, fine_pitch, &product);

    real *slots = take_rows(&scratch, &job->box, fields); /* stays 0 unless the axis is x */
    real *own = take_rows(&scratch, &job->box, fields);
    real *spare = take_rows(&scratch, &job->box, 3);
    real *out = data[SLOT_OUT];
    int64_t row[AXES] = {coarse.first[X]};
    for (row[Z] = coarse.first[Z]; out && row[Z] < box_end(&coarse, Z); row[Z]++)
        for (row[Y] = coarse.first[Y]; row[Y] < box_end(&coarse, Y); row[Y]++) {
            if (axis == X)
                split_fields(job, &stencil, row[Y], row[Z], spare, slots, own);
            for (int side = BELOW; side <= ABOVE; side++) {
                int64_t fine[AXES] = {0, row[Y], row[Z]};
                fine[axis] = 2 * row[axis] + side - OWN;
                const real *found = axis != X     ? row_within(&stencil, fine[Y] * fields, fine[Z])
                                    : side == OWN ? own
                                                  : slots + (side == ABOVE);
                product.rows[side] = found ? found : slots;
            }
            product.weights = weights_at(&weights, 0, row);
            int64_t i = 0;
            for (; i + LANES <= coarse.count[X]; i += LANES)
                multiply(&product, i, LANES, out);
            if (i < coarse.count[X])
                multiply(&product, i, coarse.count[X] - i, out);
            out += set_size(job->out_points) * coarse.count[X];
        }
    return 0;
}

#endif
