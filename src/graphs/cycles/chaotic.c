/* The chaotic cycle and the chaotic solver (Hawkes et al., sections 3.2 and 2). The cycle is
 *
 *     restrict the residual through all levels, without smoothing
 *     on each level on the way up, prolong, and relax chaotically until POST sweeps have counted
 *
 * which is multiplicative.c with no pre-smoothing and smoothers/chaotic_relaxation.c. The solver is
 * that relaxation alone. This is Richardson's iteration around either: the residual's norm is
 * summed over the ranks while the work goes on, so that checking stalls nothing. */
#include "codelets/vector/operations.h"
#include "graphs/krylov/richardson.h"
#include "graphs/smoothers/chaotic_relaxation.h"
#include <math.h>

struct run {
    struct richardson richardson;

    /* Of cycles: */
    bool awaited; /* a norm is on its way */
    double rate;

    /* Of the solver: */
    struct chaos *chaos;
    struct vector *defect;
    double correction;
};

/* A cycle starts from the new residual at once, and its norm is read after that cycle. If it turns
 * out small enough, x is still the iterate that it belongs to. */
static starmg_status step_cycle(struct richardson *form, struct iteration *iteration)
{
    struct run *run = (struct run *)form;
    const struct progress *progress = &iteration->progress;
    const double before = iteration->norm;
    /* A cycle after the last would be wasted. */
    const bool pauses = run->awaited && (before * run->rate <= progress->target ||
                                         progress->done + 1 >= progress->allowed);
    if (!pauses)
        cycle_submit(iteration->cycle, iteration->plan, form->directions.r, form->directions.z,
                     NULL);
    if (run->awaited) {
        iteration_read_norm(iteration);
        TRY(iteration_judge(iteration));
        run->rate = iteration->norm / before;
    }
    run->awaited = !pauses && iteration->verdict == GOING_ON;
    if (run->awaited) {
        TRY(iteration_keep_best(iteration));
        iteration_launch(iteration, form->directions.z, form->directions.r);
    }
    return STARMG_OK;
}

/* Sweeps on z until the estimates of its residual give a verdict. `ratio` turns a norm of the
 * weighted residual into one of the true residual. */
static starmg_status relax_freely(struct iteration *iteration, const struct run *run, double ratio)
{
    const struct directions *directions = &run->richardson.directions;
    struct chaos *chaos = run->chaos;
    struct scalars *scalars = iteration->workspace->scalars;
    const struct cycle_plan plan = iteration->plan;
    /* In single precision, z holds only a few digits of the correction. */
    const double deepest =
        iteration->finest->precision == PRECISION_SINGLE ? 1e-3 * iteration->norm : 0;
    double lowest = INFINITY;
    starmg_status status = STARMG_OK;
    chaos_begin(chaos, (struct smoothing){.from_zero = true, .bound = plan.bound}, directions->r,
                directions->z);
    do {
        chaos_measure(chaos, plan.pre + plan.post, run->defect, scalars);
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

/* Estimates from old halos are too low, so each is confirmed by a strict residual, and the next are
 * corrected by what they missed. */
static starmg_status step_solver(struct richardson *form, struct iteration *iteration)
{
    struct run *run = (struct run *)form;
    struct workspace *workspace = iteration->workspace;
    struct progress *progress = &iteration->progress;
    struct vector *r = form->directions.r;
    TRY(iteration_keep_best(iteration));
    vector_dot(r, r, workspace->scalars);
    TRY(relax_freely(iteration, run,
                     run->correction * iteration->norm / sqrt(workspace_sum(workspace))));
    const double estimate = iteration->norm;
    iteration_launch(iteration, form->directions.z, r);
    iteration_read_norm(iteration);
    bool at_floor = false;
    if (iteration->norm <= progress->target) {
        iteration->verdict = REACHED;
    } else if (!isfinite(iteration->norm)) {
        iteration->verdict = DIVERGED;
    } else if (iteration->verdict == REACHED || iteration->verdict == STALLED) {
        TRY(iteration_is_at_floor(iteration, iteration->norm, &at_floor));
        iteration->verdict = at_floor                             ? AT_FLOOR
                             : progress->done < progress->allowed ? GOING_ON
                                                                  : EXHAUSTED;
        run->correction *= fmin(100, fmax(1, iteration->norm / estimate));
        progress->lowest = progress->last_gain = iteration->norm;
    }
    return STARMG_OK;
}

starmg_status iterate_chaotic(struct iteration *iteration)
{
    struct chaos *chaos = iteration->finest->coarse_layout ? NULL : chaos_of(iteration->finest);
    struct run run = {{.step = chaos ? step_solver : step_cycle}, .chaos = chaos, .correction = 1};
    TRY(directions_reserve(iteration, false, &run.richardson.directions));
    if (chaos)
        TRY(iteration_cycle_vector(iteration, 1, &run.defect));
    TRY(iteration_start(iteration, run.richardson.directions.r, true));
    scalars_wait(iteration->workspace->scalars)[SLOT_STEP] = 1;
    iteration->listens_alone = true;
    const starmg_status status = richardson_run(&run.richardson, iteration);
    iteration->listens_alone = iteration->workspace->scalars->votes = false;
    return status;
}
