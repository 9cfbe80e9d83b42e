/* Transfers along one axis, whose even cells are the coarse ones. */
#include "codelets/structured/galerkin.h"

static double restrict_rows(const struct job *job, void *const data[], void *scratch)
{
    const int axis = job->axis;
    const struct box coarse = colour_set_box(job->colour_set, &job->box);
    const struct view r = job_view(job, data, SLOT_X);
    const struct weights weights = weights_of(job, data[SLOT_FACTORS]);
    const int64_t count = coarse.count[X];
    real *spare = take_rows(&scratch, &job->box, 3); /* stays 0 unless the axis is x */
    real *out = data[SLOT_OUT];
    int64_t row[AXES] = {coarse.first[X]};
    for (row[Z] = coarse.first[Z]; out && row[Z] < box_end(&coarse, Z); row[Z]++)
        for (row[Y] = coarse.first[Y]; row[Y] < box_end(&coarse, Y); row[Y]++, out += count) {
            int64_t next[AXES] = {row[X], row[Y], row[Z]};
            next[axis]++;
            const real *shares[] = {weights_at(&weights, WEIGHT_HIGH, row),
                                    weights_at(&weights, WEIGHT_OWN, row),
                                    weights_at(&weights, WEIGHT_LOW, next)};
            const real *rows[3];
            if (axis == X)
                row_load(&r, row[Y], row[Z], spare);
            for (int side = BELOW; side <= ABOVE; side++) {
                int64_t fine[AXES] = {0, row[Y], row[Z]};
                fine[axis] = 2 * row[axis] + side - OWN;
                const real *found = axis == X ? spare + fine[X] - job->box.first[X]
                                              : row_within(&r, fine[Y], fine[Z]);
                rows[side] = found ? found : spare;
            }
            for (int64_t i = 0; i < count; i += LANES) {
                lanes sum = {0};
                for (int side = BELOW; side <= ABOVE; side++)
                    sum += lanes_load(shares[side] + i) *
                           (axis == X ? lanes_alternate(lanes_load(rows[side] + 2 * i),
                                                        lanes_load(rows[side] + 2 * i + LANES), 0)
                                      : lanes_load_some(rows[side] + i, count - i));
                lanes_store_some(out + i, sum, count - i);
            }
        }
    return 0;
}

KERNEL_INLINE void deliver(const struct job *job, real *to, lanes value, int64_t left)
{
    if (!job->from_zero)
        value += lanes_load_some(to, left);
    lanes_store_some(to, value, left);
}

/* `coarse` is a padded row, and `woven` has room for one and two more registers. */
KERNEL_INLINE void prolong_along_row(const struct job *job, const struct weights *weights,
                                     const int64_t row[AXES], const real *coarse, real *woven,
                                     real *out)
{
    const real *low = weights_at(weights, WEIGHT_LOW, row);
    const real *high = weights_at(weights, WEIGHT_HIGH, row);
    const real *own = weights_at(weights, WEIGHT_OWN, row);
    for (int64_t i = 0; i < weights->slots.count[X]; i += LANES) {
        const lanes after = lanes_load(coarse + i);
        const lanes between =
            lanes_load(low + i) * lanes_load(coarse + i - 1) + lanes_load(high + i) * after;
        for (int half = 0; half < 2; half++)
            lanes_store(woven + 2 * i + half * LANES,
                        lanes_weave(between, lanes_load(own + i) * after, half));
    }
    woven += 1 - (job->box.first[X] & 1);
    for (int64_t i = 0; i < job->box.count[X]; i += LANES)
        deliver(job, out + i, lanes_load(woven + i), job->box.count[X] - i);
}

static double prolong_rows(const struct job *job, void *const data[], void *scratch)
{
    const int axis = job->axis;
    const struct box *box = &job->box;
    const struct view coarse = job_view(job, data, SLOT_X);
    const struct weights weights = weights_of(job, data[SLOT_FACTORS]);
    const int64_t count = box->count[X];
    real *spare = take_rows(&scratch, box, 2);
    real *woven = take_rows(&scratch, box, 3);
    real *out = data[SLOT_OUT];
    for (int64_t k = box->first[Z]; k < box_end(box, Z); k++)
        for (int64_t j = box->first[Y]; j < box_end(box, Y); j++, out += count) {
            int64_t row[AXES] = {box->first[X], j, k};
            const bool between = row[axis] & 1;
            row[axis] = (row[axis] + 1) >> 1;
            if (axis == X) {
                row_load(&coarse, j, k, spare);
                prolong_along_row(job, &weights, row, spare, woven, out);
                continue;
            }
            const real *low = weights_at(&weights, WEIGHT_LOW, row);
            const real *high = weights_at(&weights, between ? WEIGHT_HIGH : WEIGHT_OWN, row);
            const real *after = row_within(&coarse, row[Y], row[Z]);
            row[axis]--;
            const real *before = between ? row_within(&coarse, row[Y], row[Z]) : NULL;
            for (int64_t i = 0; i < count; i += LANES) {
                lanes sum = {0};
                if (before)
                    sum += lanes_load(low + i) * lanes_load_some(before + i, count - i);
                if (after)
                    sum += lanes_load(high + i) * lanes_load_some(after + i, count - i);
                deliver(job, out + i, sum, count - i);
            }
        }
    return 0;
}

const struct stencil_transfer_kernels KERNEL(stencil_transfer_kernels) = {
    {[KERNEL_WEIGH] = weigh,
     [KERNEL_ADOPT] = adopt,
     [KERNEL_GALERKIN] = galerkin,
     [KERNEL_RESTRICT] = restrict_rows,
     [KERNEL_PROLONG] = prolong_rows}};
