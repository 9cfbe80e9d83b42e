/* Cycles alone: x += M (b - A x). */
#include "graphs/iteration.h"
#include <math.h>

enum { PRODUCT = SLOT_METHOD };

/* A cycle that overflowed must not reach x. */
static void derive_step(double *values)
{
    values[SLOT_STEP] = isfinite(values[PRODUCT]);
}

starmg_status iterate_stationary(struct iteration *iteration)
{
    const struct additive *additive = cycle_additive(iteration->cycle);
    if (additive && additive_can_turn_over(additive, iteration->plan) && iteration->null_norm == 0)
        return iterate_turning_over(iteration);
    struct scalars *scalars = iteration->workspace->scalars;
    struct vector *r = NULL;
    struct vector *z = NULL;
    TRY(workspace_vector(iteration->workspace, WORK_RESIDUAL, iteration->finest->precision, &r));
    TRY(iteration_cycle_vector(iteration, 0, &z));
    TRY(iteration_start(iteration, r, true));
    /* Nothing bounds the first step, and one that is huge could not be taken back. */
    if (iteration->verdict == GOING_ON)
        TRY(iteration_keep_best(iteration));
    while (iteration->verdict == GOING_ON) {
        cycle_submit(iteration->cycle, iteration->plan, r, z, scalars);
        scalars_reduce(scalars, PRODUCT, 1, derive_step);
        TRY(iteration_advance(iteration, z, r));
    }
    if (iteration->verdict == BROKE_DOWN)
        iteration->verdict = DIVERGED;
    return STARMG_OK;
}
