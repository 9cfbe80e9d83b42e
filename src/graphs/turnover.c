/* Additive cycles alone, with one pass over the finest level for each.
 *
 * The iterate lives in the caller's x or in WORK_BEST. A cycle from the best iterate so far writes
 * to the other of the two, and any other cycle works in place. So the best is never copied aside.
 * While `listen` is called, the iteration's x is whichever holds the newest. */
#include "codelets/vector/operations.h"
#include "graphs/iteration.h"
#include <math.h>

static void turn(struct iteration *iteration, struct turnover *turnover, struct vector *new_x)
{
    turnover->x = iteration->x;
    turnover->new_x = new_x;
    additive_ask(cycle_additive(iteration->cycle), iteration->plan, turnover);
    iteration->finest->operations->turn_over(iteration->finest, turnover);
    iteration->x = new_x ? new_x : iteration->x;
    iteration->norm = sqrt(workspace_sum(iteration->workspace));
    iteration->norm_is_true = true;
}

static starmg_status run_cycles(struct iteration *iteration, struct turnover *turnover,
                                struct vector *other, struct vector **best)
{
    while (iteration->verdict == GOING_ON) {
        const bool restricted = turnover->restricted || turnover->defect;
        if (!restricted && !level_is_last(iteration->finest)) {
            /* The cut-off has moved since the last pass. */
            *turnover = (struct turnover){.b = turnover->b,
                                          .scale = turnover->scale,
                                          .r = turnover->r,
                                          .sums = turnover->sums};
            turn(iteration, turnover, NULL);
        }
        additive_answer(cycle_additive(iteration->cycle), iteration->plan, turnover);
        struct vector *new_x = iteration->x;
        if (new_x == *best) {
            new_x = other;
            other = *best;
        }
        turn(iteration, turnover, new_x);
        if (iteration->norm < iteration->best_norm) {
            iteration->best_norm = iteration->norm;
            *best = new_x;
        }
        TRY(iteration_judge(iteration));
    }
    return STARMG_OK;
}

starmg_status iterate_turning_over(struct iteration *iteration)
{
    struct workspace *workspace = iteration->workspace;
    struct vector *const x = iteration->x;
    struct vector *best = x;
    struct vector *other = NULL;
    struct turnover turnover = {
        .b = iteration->b, .scale = iteration->scale, .sums = workspace->scalars};
    TRY(workspace_vector(workspace, WORK_RESIDUAL, PRECISION_DOUBLE, &turnover.r));
    TRY(workspace_vector(workspace, WORK_BEST, PRECISION_DOUBLE, &other));
    turn(iteration, &turnover, NULL);
    TRY(iteration_begin(iteration));
    const starmg_status status = run_cycles(iteration, &turnover, other, &best);

    /* Norms on an operator that has changed say nothing about which iterate is the better. */
    if (iteration->verdict == OUTDATED && isfinite(iteration->norm))
        best = iteration->x;
    iteration->norm_is_true = iteration->norm_is_true && best == iteration->x;
    iteration->x = x;
    if (best != x)
        vector_copy(x, best);
    return status;
}
