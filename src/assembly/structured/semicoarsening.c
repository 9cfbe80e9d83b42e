/* Semicoarsening (Schaffer, 1998; Llorente, 2001). The even planes across an axis are the coarse
 * ones, and A_c = P^T A P. An odd plane k, with the equations L x[k - 1] + D x[k] + U x[k + 1], has
 *
 *     the weights -D^-1 L 1 from the plane below, and -D^-1 U 1 from the plane above.
 *
 * A plane smoother stands for D^-1. Without one, the weights are BoxMG's. */
#include "assembly/structured/semicoarsening.h"

static struct job step_job(const struct axis_step *step, enum stencil_kernel kernel)
{
    struct job job = form_job(step->form, kernel);
    job.axis = step->axis;
    job.colour_set.axes = 1U << step->axis;
    return job;
}

static struct form product_form(const struct axis_step *step)
{
    struct form form = step->form;
    const int reach = step->coarse.tiling->cells[step->axis] > 1 ? point_stride(step->axis) : 0;
    uint32_t middles = 0;
    for (int point = 0; point < POINTS; point++)
        if (set_has(form.points, point))
            middles |= 1U << point_project(point, 1U << step->axis);
    form.points = middles >> reach | middles | middles << reach;
    return form;
}

static int64_t weights_length(const struct job *job)
{
    const struct box slots = weights_box(&job->box, job->axis, job->points);
    return WEIGHT_FIELDS * box_size(&slots) + WIDEST_LANES;
}

static starmg_status complete_step(struct axis_step *step, bool last)
{
    const struct job job = step_job(step, KERNEL_WEIGH);
    TRY(colour_set_grid_create(step->fine, job.colour_set, &step->coarse));
    TRY(job_store_create(step->fine, job, weights_length, &step->weights));
    if (!last)
        TRY(vector_create(step->coarse.layout, job.precision, &step->between));
    TRY(ghost_layer_create(step->fine, job.colour_set.axes, job.precision, &step->fine_halo));
    return ghost_layer_create(&step->coarse, job.colour_set.axes, job.precision,
                              &step->coarse_halo);
}

/* x comes last, so that the step that must take rows apart has the fewest. */
starmg_status semicoarsening_create(const struct coefficients *fine, unsigned axes,
                                    struct semicoarsening *coarsening)
{
    const struct tiled_grid *grid = fine->grid;
    coarsening->coarse_form = fine->form;
    for (int axis = Z; axis >= X; axis--) {
        if (!set_has(axes, axis))
            continue;
        struct axis_step *step = &coarsening->steps[coarsening->count++];
        *step = (struct axis_step){.axis = axis, .fine = grid, .form = coarsening->coarse_form};
        TRY(complete_step(step, coarsening->count == set_size(axes)));
        coarsening->coarse_form = product_form(step);
        grid = &step->coarse;
    }
    return STARMG_OK;
}

void semicoarsening_destroy(struct semicoarsening *coarsening)
{
    for (int n = coarsening->count - 1; n >= 0; n--) {
        struct axis_step *step = &coarsening->steps[n];
        box_halo_destroy(&step->coarse_halo);
        box_halo_destroy(&step->fine_halo);
        vector_destroy(step->between);
        job_store_destroy(&step->weights);
        tiled_grid_destroy(&step->coarse);
    }
}

/* The collapsed stencil's weights are as rough as the coefficients, and once one axis has been
 * halved a few times, that roughness across it outweighs all energy along it. */
static void solve_for_weights(const struct axis_step *step, const struct coefficients *fine,
                              const struct plane_solver *solver)
{
    static const int fields[] = {WEIGHT_LOW, WEIGHT_HIGH, WEIGHT_DEFICIT};
    const uint32_t within = points_without(~0U, 1U << step->axis) & ((1U << POINTS) - 1);
    const uint32_t loads[] = {within >> point_stride(step->axis),
                              within << point_stride(step->axis), 1U << CENTRE};
    for (int n = 0; n < 3; n++) {
        struct job job = form_job(step->form, KERNEL_EXTRACT);
        job.out_points = 1U << CENTRE;
        job.summed = loads[n];
        job_submit(
            step->fine, job,
            (struct operands){.read[SLOT_OPERATOR] = fine->values, .written[SLOT_OUT] = solver->b});
        solver->solve(solver->context, solver->b, solver->x);
        job = step_job(step, KERNEL_ADOPT);
        job.field = fields[n];
        job_submit(step->fine, job,
                   (struct operands){.read[SLOT_X] = solver->x,
                                     .written[SLOT_OUT] = step->weights.vector,
                                     .halo = solver->halo,
                                     .halo_slot = SLOT_X});
    }
}

static starmg_status fill_step(const struct axis_step *step, const struct coefficients *fine,
                               const struct plane_solver *solver, struct coefficients *coarse)
{
    const unsigned live = points_axes(fine->form.points);
    const int depths[AXES] = {set_has(live, X), set_has(live, Y) * set_size(fine->form.points),
                              set_has(live, Z)};
    struct box_halo halo = {0};
    const starmg_status status =
        box_halo_create_along(&fine->fields, depths, fine->form.precision, &halo);
    if (status == STARMG_OK) {
        struct operands operands = {.read[SLOT_OPERATOR] = fine->values,
                                    .written[SLOT_OUT] = step->weights.vector,
                                    .halo = &halo,
                                    .halo_slot = SLOT_OPERATOR};
        job_submit(step->fine, step_job(step, KERNEL_WEIGH), operands);
        if (solver)
            solve_for_weights(step, fine, solver);
        struct job product = step_job(step, KERNEL_GALERKIN);
        product.out_points = coarse->form.points;
        operands.read[SLOT_FACTORS] = step->weights.vector;
        operands.written[SLOT_OUT] = coarse->values;
        job_submit(step->fine, product, operands);
        tasks_wait();
    }
    box_halo_destroy(&halo);
    return status;
}

starmg_status semicoarsening_fill(const struct semicoarsening *coarsening,
                                  const struct coefficients *fine,
                                  const struct plane_solver *solver, struct coefficients *coarse)
{
    struct coefficients products[AXES] = {0};
    starmg_status status = STARMG_OK;
    for (int n = 0; status == STARMG_OK && n < coarsening->count; n++) {
        const struct axis_step *step = &coarsening->steps[n];
        const bool last = n + 1 == coarsening->count;
        if (!last)
            status = coefficients_create(&step->coarse, product_form(step), &products[n]);
        if (status == STARMG_OK)
            status = fill_step(step, n > 0 ? &products[n - 1] : fine, solver,
                               last ? coarse : &products[n]);
        if (n > 0)
            coefficients_destroy(&products[n - 1]);
    }
    for (int n = 0; n < AXES; n++)
        coefficients_destroy(&products[n]);
    return status;
}

static void transfer(const struct axis_step *step, struct job job, const struct box_halo *halo,
                     const struct vector *from, struct vector *to)
{
    job_submit(step->fine, job,
               (struct operands){.read = {[SLOT_FACTORS] = step->weights.vector, [SLOT_X] = from},
                                 .written[SLOT_OUT] = to,
                                 .halo = halo,
                                 .halo_slot = SLOT_X});
}

void semicoarsening_restrict(const struct semicoarsening *coarsening, const struct vector *r,
                             struct vector *coarse_b)
{
    for (int n = 0; n < coarsening->count; r = coarsening->steps[n++].between) {
        const struct axis_step *step = &coarsening->steps[n];
        transfer(step, step_job(step, KERNEL_RESTRICT), &step->fine_halo, r,
                 step->between ? step->between : coarse_b);
    }
}

void semicoarsening_prolong(const struct semicoarsening *coarsening, const struct vector *coarse_x,
                            struct vector *x, bool add)
{
    for (int n = coarsening->count - 1; n >= 0; n--) {
        const struct axis_step *step = &coarsening->steps[n];
        struct job job = step_job(step, KERNEL_PROLONG);
        job.from_zero = n > 0 || !add;
        transfer(step, job, &step->coarse_halo, step->between ? step->between : coarse_x,
                 n > 0 ? coarsening->steps[n - 1].between : x);
    }
}
