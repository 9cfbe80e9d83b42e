/* Fused cycles: Richardson's iteration with one pass over the finest level for each cycle, for as
 * long as it converges fast.
 *
 * The residual is updated in the cycle's precision, so its norm is an estimate. It is replaced by
 * the true one before rounding has parted the two, and whenever it seems small enough. A cycle
 * that should reach the target at the last one's rate does not update it. */
#include "codelets/vector/operations.h"
#include "graphs/krylov/richardson.h"
#include <math.h>

/* Beyond this factor, conjugate gradients are worth their further passes. The first cycle has no
 * sweeps on its way down, and a smooth right-hand side gives it a rough residual. */
static const double slowest = 0.15, slowest_first = 1;

/* Shares of the last true norm: an estimate may be off by the second, so one that has come below
 * the first is replaced, unless the target is large enough for that not to matter. */
static const double trusted = 1e-3, drift = 1e-5;

struct run {
    struct richardson richardson;
    struct fused_cycle pass;
    bool from_zero;
    double measured, rate;
};

void fused_cycle_submit(struct cycle *cycle, struct cycle_plan plan, bool afresh,
                        struct fused_cycle pass)
{
    struct level *level = cycle->level;
    if (afresh)
        level->transfer->restrict_to(level, pass.r, cycle->coarse_b);
    plan.mirrored = false;
    cycle_solve_coarse(cycle, plan, plan.visits_second_once);
    pass.sweeps = plan.pre + plan.post;
    pass.coarse_x = cycle->coarse_x;
    pass.coarse_b = cycle->coarse_b;
    level->fused->cycle(level, &pass);
    cycle->sweeps += pass.sweeps;
}

static starmg_status step(struct richardson *richardson, struct iteration *iteration)
{
    struct run *run = (struct run *)richardson;
    const double target = iteration->progress.target, before = iteration->norm;
    const bool first = iteration->progress.done == 0, afresh = first || run->pass.is_last;
    run->pass.is_last = run->rate * before <= target;
    fused_cycle_submit(iteration->cycle, iteration->plan, afresh, run->pass);
    iteration->norm = run->pass.is_last ? 0 : sqrt(workspace_sum(iteration->workspace));
    iteration->norm_is_true = false;
    if (iteration->norm <= target ||
        (iteration->norm < trusted * run->measured && target < drift * run->measured)) {
        iteration_measure(iteration, run->pass.r, true);
        run->measured = iteration->norm;
    }
    run->rate = iteration->norm / before;
    TRY(iteration_judge(iteration));
    const bool slow = !(iteration->norm <= (first ? slowest_first : slowest) * before);
    if (iteration->verdict == DIVERGED || (iteration->verdict == GOING_ON && slow))
        iteration->verdict = TOO_SLOW;
    return STARMG_OK;
}

starmg_status iterate_fused(struct iteration *iteration)
{
    struct run run = {.richardson = {.step = step},
                      .pass = {.x = iteration->x,
                               .factor = iteration->system->gain / iteration->scale,
                               .sums = iteration->workspace->scalars},
                      .from_zero = iteration->norm_of_zero > 0,
                      .rate = 1};
    TRY(workspace_vector(iteration->workspace, WORK_RESIDUAL, iteration->finest->precision,
                         &run.pass.r));
    TRY(iteration_start(iteration, run.pass.r, true));
    if (!run.from_zero && iteration->verdict == GOING_ON)
        TRY(iteration_keep_best(iteration));
    run.measured = iteration->norm;
    TRY(richardson_run(&run.richardson, iteration));

    /* A step cannot be taken back, so the start is all that there is to return to. */
    iteration->best_is_kept = false;
    if (iteration->progress.done > 0 && !(iteration->norm <= iteration->progress.first)) {
        if (run.from_zero)
            vector_fill(iteration->x, 0);
        else
            vector_copy(iteration->x, iteration->workspace->vectors[PRECISION_DOUBLE][WORK_BEST]);
        iteration->norm = iteration->progress.first;
        iteration->norm_is_true = true;
    }
    iteration->best_norm = iteration->norm;
    return STARMG_OK;
}
