/* Cycles alone: x += M (b - A x), or on a non-linear system cycles on x itself. */
#include "graphs/iteration.h"
#include <math.h>

enum { PRODUCT = SLOT_METHOD };

/* A cycle that overflowed must not reach x. */
static void derive_step(double *values)
{
    values[SLOT_STEP] = isfinite(values[PRODUCT]);
}

void stationary_submit_step(struct iteration *iteration, struct cycle_plan plan,
                            const struct directions *directions)
{
    struct scalars *scalars = iteration->workspace->scalars;
    cycle_submit(iteration->cycle, plan, directions->r, directions->z, scalars);
    scalars_reduce(scalars, PRODUCT, 1, derive_step);
}

static starmg_status iterate_in_place(struct iteration *iteration)
{
    struct vector *r = NULL;
    TRY(workspace_vector(iteration->workspace, WORK_RESIDUAL, PRECISION_DOUBLE, &r));
    TRY(iteration_start(iteration, r, false));
    while (iteration->verdict == GOING_ON) {
        TRY(iteration_keep_best(iteration));
        cycle_submit(iteration->cycle, iteration->plan, iteration->b, iteration->x, NULL);
        iteration_measure(iteration, r, false);
        iteration_note_norm(iteration, iteration->norm);
        TRY(iteration_judge(iteration));
    }
    return STARMG_OK;
}

starmg_status iterate_stationary(struct iteration *iteration)
{
    if (iteration->system->nonlinear)
        return iterate_in_place(iteration);
    const struct additive *additive = cycle_additive(iteration->cycle);
    if (additive && additive_can_turn_over(additive, iteration->plan) && iteration->null_norm == 0)
        return iterate_turning_over(iteration);
    struct directions directions;
    TRY(directions_reserve(iteration, false, &directions));
    TRY(iteration_start(iteration, directions.r, true));
    /* Nothing bounds the first step, and one that is huge could not be taken back. */
    if (iteration->verdict == GOING_ON)
        TRY(iteration_keep_best(iteration));
    while (iteration->verdict == GOING_ON) {
        stationary_submit_step(iteration, iteration->plan, &directions);
        TRY(iteration_advance(iteration, directions.z, directions.r));
    }
    if (iteration->verdict == BROKE_DOWN)
        iteration->verdict = DIVERGED;
    return STARMG_OK;
}
