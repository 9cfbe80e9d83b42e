/* Residuals and smoothers. */
#include "codelets/structured/line_kernels.h"

struct relaxed_row {
    const real *coefficients, *b;
    real *x;
    int64_t at;
    real omega;
    lanes_mask first; /* the cells that are relaxed, or relaxed first */
    real *steps, *residuals, *inverses;
    const real *low, *high; /* the couplings within the row */
};

/* Where couplings differ in sign, a pivot of half the row's magnitude keeps the spectrum of D^-1 A
 * below 2. For others it is the diagonal. */
KERNEL_INLINE void relax_all(int fields, const struct walk *walk, const struct relaxed_row *row)
{
    const int64_t width = walk->box->count[X];
    for (int64_t i = 0; i < width; i += LANES) {
        const struct row_terms terms =
            walk_terms(walk, fields, row->coefficients + i, width, row->at + i);
        const lanes pivot = lanes_larger(terms.diagonal, (terms.diagonal + terms.magnitude) / 2);
        const lanes r = lanes_load_some(row->b + i, width - i) - terms.product;
        lanes_store_some(row->x + i, terms.x + row->omega * lanes_invert(pivot) * r, width - i);
    }
}

KERNEL_INLINE void relax_colours(int fields, const struct walk *walk, const struct relaxed_row *row,
                                 bool both)
{
    const int64_t width = walk->box->count[X];
    for (int64_t i = 0; i < width; i += LANES) {
        const struct row_terms terms =
            walk_terms(walk, fields, row->coefficients + i, width, row->at + i);
        const lanes inverse = row->omega * lanes_invert(terms.diagonal);
        const lanes r = lanes_load_some(row->b + i, width - i) - terms.product;
        const lanes step = lanes_where(row->first, inverse * r);
        if (!both) {
            lanes_store_some(row->x + i, terms.x + step, width - i);
            continue;
        }
        lanes_store(row->steps + i, step);
        lanes_store(row->residuals + i, r);
        lanes_store(row->inverses + i, inverse);
    }
}

/* The second colour's residuals differ from the old ones by the steps of the cells beside them. */
KERNEL_INLINE void finish_second_colour(const struct walk *walk, const struct relaxed_row *row)
{
    const int64_t width = walk->box->count[X];
    row->steps[width] = 0;
    for (int64_t i = 0; i < width; i += LANES) {
        const lanes r = lanes_load(row->residuals + i) +
                        lanes_load(row->low + i) * lanes_load(row->steps + i - 1) +
                        lanes_load(row->high + i) * lanes_load(row->steps + i + 1);
        const lanes step = lanes_load(row->steps + i) +
                           lanes_where(~row->first, lanes_load(row->inverses + i) * r);
        lanes_store_some(row->x + i, lanes_load(walk->near[0] + row->at + i) + step, width - i);
    }
}

static double relax(const struct job *job, void *const data[], void *scratch)
{
    const struct box *box = &job->box;
    const int64_t width = box->count[X];
    struct relaxed_row row = {.omega = (real)job->omega};
    row.steps = take_rows(&scratch, box, 3);
    row.residuals = row.steps + padded_pitch(box);
    row.inverses = row.residuals + padded_pitch(box);
    const int low = point_field(job->points, CENTRE - 1);
    const lanes_mask even = ((lane_numbers() + (real_bits)(box->first[X] & 1)) & 1) == 0;
    struct walk walk;
    walk_begin(&walk, job, data, &scratch);
    const int next = box->count[Y] > 1 ? 1 : 2;
    if ((job->turns[0] == ROW_RESTS) != (job->turns[next] == ROW_RESTS) ||
        (job->turns[3] == ROW_RESTS) != (job->turns[3 - next] == ROW_RESTS))
        walk.ahead *= 2;
    for (int64_t k = box->first[Z]; k < box_end(box, Z); k++) {
        const uint8_t *turns = job->turns + 2 * (k & 1);
        if (turns[0] != ROW_RESTS || turns[1] != ROW_RESTS)
            walk_to(&walk, k);
        for (int64_t j = box->first[Y]; j < box_end(box, Y); j++) {
            const enum row_turn turn = turns[j & 1];
            const int64_t offset = box_offset(box, box->first[X], j, k);
            row.coefficients = walk.stencil + offset * walk.fields;
            row.b = (const real *)data[SLOT_B] + offset;
            row.x = (real *)data[SLOT_X] + offset;
            row.at = (j - box->first[Y]) * walk.pitch;
            row.first = turn == ROW_EVEN || turn == ROW_EVEN_ODD ? even : ~even;
            row.low = row.coefficients + low * width;
            row.high = row.low + width;
            if (turn == ROW_RESTS && job->from_zero)
                memset(row.x, 0, (size_t)width * sizeof(real));
            else if (turn == ROW_ALL)
                relax_all(walk.fields, &walk, &row);
            else if (turn != ROW_RESTS)
                WITH_FIELDS(walk.fields, relax_colours, &walk, &row, turn > ROW_ALL);
            if (turn > ROW_ALL)
                finish_second_colour(&walk, &row);
        }
    }
    return 0;
}

static double residual(const struct job *job, void *const data[], void *scratch)
{
    const struct compact out = compact_box(job, data[SLOT_OUT], 1);
    if (box_size(&out.part) > 0)
        pack_residual(job, data, &out, scratch);
    return 0;
}

KERNEL_INLINE double energy_row(int fields, const struct walk *walk, const real *coefficients,
                                int64_t at)
{
    const int64_t width = walk->box->count[X];
    lanes sum = {0};
    for (int64_t i = 0; i < width; i += LANES) {
        const struct row_terms terms = walk_terms(walk, fields, coefficients + i, width, at + i);
        sum += lanes_where(lane_numbers() < (real_bits)(width - i), terms.x * terms.product);
    }
    return lanes_sum(sum);
}

static double energy(const struct job *job, void *const data[], void *scratch)
{
    const struct box *box = &job->box;
    struct walk walk;
    walk_begin(&walk, job, data, &scratch);
    const real *coefficients = walk.stencil;
    double sum = 0;
    for (int64_t k = box->first[Z]; k < box_end(box, Z); k++) {
        walk_to(&walk, k);
        for (int64_t j = 0; j < box->count[Y]; j++, coefficients += walk.fields * box->count[X])
            sum += WITH_FIELDS(walk.fields, energy_row, &walk, coefficients, j * walk.pitch);
    }
    return sum;
}

static double correct(const struct job *job, void *const data[], void *scratch)
{
    const struct compact in = compact_box(job, data[SLOT_IN], 1);
    add_packed(job, &in, data[SLOT_X], scratch);
    return 0;
}

static double extract(const struct job *job, void *const data[], void *scratch)
{
    struct compact out = compact_box(job, NULL, set_size(job->out_points));
    for (int point = 0; box_size(&out.part) > 0 && point < POINTS; point++) {
        if (!set_has(job->out_points, point))
            continue;
        out.array =
            (real *)data[SLOT_OUT] + point_field(job->out_points, point) * out.part.count[X];
        pack_fields(job, data, point == CENTRE ? job->summed : 1U << point, &out, scratch);
    }
    return 0;
}

const struct stencil_sweep_kernels KERNEL(stencil_sweep_kernels) = {
    {[KERNEL_RELAX] = relax,
     [KERNEL_RESIDUAL] = residual,
     [KERNEL_ENERGY] = energy,
     [KERNEL_CORRECT] = correct,
     [KERNEL_EXTRACT] = extract,
     [KERNEL_FACTOR_LINES] = factor_lines,
     [KERNEL_FACTOR_JOINS] = factor_joins,
     [KERNEL_BEGIN_LINES] = begin_lines,
     [KERNEL_END_LINES] = end_lines}};
