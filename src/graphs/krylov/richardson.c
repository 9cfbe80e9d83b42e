/* Richardson's iteration, or cycles alone:
 *
 *     x += M (b - A x),  where M is a cycle from zero,
 *
 * or on a non-linear system a cycle on x itself. */
#include "graphs/krylov/richardson.h"
#include <math.h>

enum { PRODUCT = SLOT_METHOD };

/* A cycle that overflowed must not reach x. */
static void derive_step(double *values)
{
    values[SLOT_STEP] = isfinite(values[PRODUCT]);
}

void richardson_submit_step(struct iteration *iteration, struct cycle_plan plan,
                            const struct directions *directions)
{
    struct scalars *scalars = iteration->workspace->scalars;
    cycle_submit(iteration->cycle, plan, directions->r, directions->z, scalars);
    scalars_reduce(scalars, PRODUCT, 1, derive_step);
}

static starmg_status correct(struct richardson *form, struct iteration *iteration)
{
    /* Nothing bounds the first step, and one that is huge could not be taken back. */
    if (iteration->progress.done == 0)
        TRY(iteration_keep_best(iteration));
    richardson_submit_step(iteration, iteration->plan, &form->directions);
    TRY(iteration_advance(iteration, form->directions.z, form->directions.r));
    if (iteration->verdict == BROKE_DOWN)
        iteration->verdict = DIVERGED;
    return STARMG_OK;
}

static starmg_status cycle_on_x(struct richardson *form, struct iteration *iteration)
{
    TRY(iteration_keep_best(iteration));
    cycle_submit(iteration->cycle, iteration->plan, iteration->b, iteration->x, NULL);
    iteration_measure(iteration, form->directions.r, false);
    iteration_note_norm(iteration, iteration->norm);
    return iteration_judge(iteration);
}

starmg_status richardson_run(struct richardson *form, struct iteration *iteration)
{
    while (iteration->verdict == GOING_ON)
        TRY(form->step(form, iteration));
    return STARMG_OK;
}

starmg_status iterate_richardson(struct iteration *iteration)
{
    const struct additive *additive = iteration->cycle->additive;
    const bool nonlinear = iteration->system->nonlinear;
    if (additive && additive_can_fuse(additive, iteration->plan) && iteration->null_norm == 0)
        return iterate_fused_additive(iteration);
    struct richardson form = {.step = nonlinear ? cycle_on_x : correct};
    TRY(nonlinear ? workspace_vector(iteration->workspace, WORK_RESIDUAL, PRECISION_DOUBLE,
                                     &form.directions.r)
                  : directions_reserve(iteration, false, &form.directions));
    TRY(iteration_start(iteration, form.directions.r, !nonlinear));
    return richardson_run(&form, iteration);
}
