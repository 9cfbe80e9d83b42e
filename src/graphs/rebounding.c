/* Cycles alone, with one pass over the finest level for each, for as long as they converge fast.
 *
 * The residual is updated in the cycle's precision, so its norm is an estimate. It is replaced by
 * the true one before rounding has parted the two, and whenever it seems small enough. A cycle
 * that should reach the target at the last one's rate does not update it. */
#include "codelets/vector/operations.h"
#include "graphs/iteration.h"
#include <math.h>

/* Beyond this factor, conjugate gradients are worth their further passes. The first cycle has no
 * sweeps on its way down, and a smooth right-hand side gives it a rough residual. */
static const double slowest = 0.15, slowest_first = 1;

/* Shares of the last true norm: an estimate may be off by the second, so one that has come below
 * the first is replaced, unless the target is large enough for that not to matter. */
static const double trusted = 1e-3, drift = 1e-5;

/* A step cannot be taken back, so the start is all that there is to return to. */
static void end(struct iteration *iteration, bool from_zero)
{
    iteration->best_is_kept = false;
    if (iteration->progress.done > 0 && !(iteration->norm <= iteration->progress.first)) {
        if (from_zero)
            vector_fill(iteration->x, 0);
        else
            vector_copy(iteration->x, iteration->workspace->vectors[PRECISION_DOUBLE][WORK_BEST]);
        iteration->norm = iteration->progress.first;
        iteration->norm_is_true = true;
    }
    iteration->best_norm = iteration->norm;
}

starmg_status iterate_rebounding(struct iteration *iteration)
{
    const double target = iteration->progress.target;
    struct rebound rebound = {.x = iteration->x,
                              .factor = iteration->system->gain / iteration->scale,
                              .sums = iteration->workspace->scalars};
    TRY(workspace_vector(iteration->workspace, WORK_RESIDUAL, iteration->finest->precision,
                         &rebound.r));
    const bool from_zero = iteration->norm_of_zero > 0;
    TRY(iteration_start(iteration, rebound.r, true));
    if (!from_zero && iteration->verdict == GOING_ON)
        TRY(iteration_keep_best(iteration));
    double measured = iteration->norm, rate = 1;
    for (bool first = true; iteration->verdict == GOING_ON; first = false) {
        const double before = iteration->norm;
        const bool afresh = first || rebound.is_last;
        rebound.is_last = rate * before <= target;
        cycle_rebound(iteration->cycle, iteration->plan, afresh, rebound);
        iteration->norm = rebound.is_last ? 0 : sqrt(workspace_sum(iteration->workspace));
        iteration->norm_is_true = false;
        if (iteration->norm <= target ||
            (iteration->norm < trusted * measured && target < drift * measured)) {
            iteration_measure(iteration, rebound.r, true);
            measured = iteration->norm;
        }
        rate = iteration->norm / before;
        TRY(iteration_judge(iteration));
        const bool slow = !(iteration->norm <= (first ? slowest_first : slowest) * before);
        if (iteration->verdict == DIVERGED || (iteration->verdict == GOING_ON && slow))
            iteration->verdict = TOO_SLOW;
    }
    end(iteration, from_zero);
    return STARMG_OK;
}
