/* Cycles alone, or the smoother alone, under relaxed dependencies. In both, the residual's norm is
 * summed over the ranks while the work goes on, so that checking stalls nothing. */
#include "codelets/vector/operations.h"
#include "graphs/iteration.h"
#include <math.h>

/* A cycle starts from the new residual at once, and its norm is read after that cycle. If it turns
 * out small enough, x is still the iterate that it belongs to. */
static starmg_status run_cycles(struct iteration *iteration, struct vector *r, struct vector *z)
{
    const struct progress *progress = &iteration->progress;
    double rate = 0;
    bool awaited = false;
    while (iteration->verdict == GOING_ON) {
        const double before = iteration->norm;
        /* A cycle after the last would be wasted. */
        const bool pauses = awaited && (before * rate <= progress->target ||
                                        progress->done + 1 >= progress->allowed);
        if (!pauses)
            cycle_submit(iteration->cycle, iteration->plan, r, z, NULL);
        if (awaited) {
            TRY(iteration_collect(iteration));
            rate = iteration->norm / before;
        }
        awaited = !pauses && iteration->verdict == GOING_ON;
        if (awaited) {
            TRY(iteration_keep_best(iteration));
            iteration_launch(iteration, z, r);
        }
    }
    return STARMG_OK;
}

/* Sweeps on z until the estimates of its residual give a verdict. `ratio` turns a norm of the
 * weighted residual into one of the true residual. */
static starmg_status relax_freely(struct iteration *iteration, struct chaos *chaos, double ratio,
                                  struct vector *const vectors[3])
{
    struct scalars *scalars = iteration->workspace->scalars;
    const struct cycle_plan plan = iteration->plan;
    /* In single precision, z holds only a few digits of the correction. */
    const double deepest =
        iteration->finest->precision == PRECISION_SINGLE ? 1e-3 * iteration->norm : 0;
    double lowest = INFINITY;
    starmg_status status = STARMG_OK;
    chaos_begin(chaos, (struct relaxation){.smoothing = {.from_zero = true}, .bound = plan.bound},
                vectors[0], vectors[1]);
    do {
        chaos_measure(chaos, plan.pre + plan.post, vectors[2], scalars);
        scalars_reduce(scalars, SLOT_NORM, 1, NULL);
        scalars_request(scalars);
        const double *values = scalars_await(scalars);
        iteration->norm = ratio * sqrt(values[SLOT_NORM]);
        iteration->verdict = progress_step(&iteration->progress, iteration->norm, true);
        /* To a smoother, a long while without much gain is normal. */
        if (iteration->verdict == STALLED && iteration->progress.lowest < lowest)
            iteration->verdict = GOING_ON;
        if (iteration->progress.since_gain % RATE_WINDOW == 1)
            lowest = iteration->progress.lowest;
        status = iteration->listen(iteration, iteration->norm, true);
        if (values[SLOT_VOTES] > 0)
            iteration->verdict = STOPPED;
    } while (status == STARMG_OK && iteration->verdict == GOING_ON && iteration->norm > deepest);
    chaos_end(chaos);
    return status;
}

/* The chaotic solver. Estimates from old halos are too low, so each is confirmed by a strict
 * residual, and the next are corrected by what they missed. */
static starmg_status run_smoother(struct iteration *iteration, struct chaos *chaos,
                                  struct vector *r, struct vector *z)
{
    struct workspace *workspace = iteration->workspace;
    struct progress *progress = &iteration->progress;
    struct vector *defect = NULL;
    TRY(iteration_cycle_vector(iteration, 1, &defect));
    double correction = 1;
    while (iteration->verdict == GOING_ON) {
        TRY(iteration_keep_best(iteration));
        vector_dot(r, r, workspace->scalars);
        const double ratio = correction * iteration->norm / sqrt(workspace_sum(workspace));
        TRY(relax_freely(iteration, chaos, ratio, (struct vector *[]){r, z, defect}));
        const double estimate = iteration->norm;
        iteration_launch(iteration, z, r);
        iteration_read_norm(iteration);
        const enum verdict verdict = iteration->verdict;
        bool at_floor = false;
        if (iteration->norm <= progress->target) {
            iteration->verdict = REACHED;
        } else if (!isfinite(iteration->norm)) {
            iteration->verdict = DIVERGED;
        } else if (verdict == REACHED || verdict == STALLED) {
            TRY(iteration_is_at_floor(iteration, iteration->norm, &at_floor));
            iteration->verdict = at_floor                             ? AT_FLOOR
                                 : progress->done < progress->allowed ? GOING_ON
                                                                      : EXHAUSTED;
            correction *= fmin(100, fmax(1, iteration->norm / estimate));
            progress->lowest = progress->last_gain = iteration->norm;
        }
    }
    return STARMG_OK;
}

starmg_status iterate_relaxed(struct iteration *iteration)
{
    struct chaos *chaos = cycle_lone_chaos(iteration->cycle);
    struct vector *r = NULL;
    struct vector *z = NULL;
    TRY(workspace_vector(iteration->workspace, WORK_RESIDUAL, iteration->finest->precision, &r));
    TRY(iteration_cycle_vector(iteration, 0, &z));
    TRY(iteration_start(iteration, r, true));
    scalars_wait(iteration->workspace->scalars)[SLOT_STEP] = 1;
    iteration->listens_alone = true;
    const starmg_status status =
        chaos ? run_smoother(iteration, chaos, r, z) : run_cycles(iteration, r, z);
    iteration->listens_alone = iteration->workspace->scalars->votes = false;
    return status;
}

starmg_status iterate_at_own_pace(struct iteration *iteration,
                                  starmg_status (*iterate)(struct iteration *iteration))
{
    /* Allocating is collective, and would wait for all tasks. */
    const int on_demand[] = {WORK_BEST, WORK_PROBE, WORK_PROBE_IMAGE};
    struct vector *vector = NULL;
    for (size_t i = 0; i < sizeof on_demand / sizeof on_demand[0]; i++)
        TRY(workspace_vector(iteration->workspace, on_demand[i], PRECISION_DOUBLE, &vector));
    struct scalars *scalars = iteration->workspace->scalars;
    iteration->listens_alone = scalars->waits_alone = true;
    /* With no later cycle, what is late would be waited for all the same, and then lost. */
    if (iteration->progress.allowed == 1)
        iteration->plan.bound = 1;
    starmg_status status = iterate(iteration);
    /* A cycle for which all were late has nothing to add, which is no fault of the method. */
    while (status == STARMG_OK && iteration->verdict == BROKE_DOWN &&
           pace_has_lapsed(cycle_pace(iteration->cycle))) {
        iteration->progress.allowed -= iteration->progress.done;
        iteration_restore_best(iteration);
        status = iterate(iteration);
    }
    iteration->listens_alone = scalars->waits_alone = scalars->votes = false;
    return status;
}
