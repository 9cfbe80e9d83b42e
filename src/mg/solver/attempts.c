/* The loop over attempts. Whatever a method claims, only a residual recomputed here or in
 * iteration.c from the x that is returned can end a solve as converged. */
#include "graphs/krylov/nullspace.h"
#include "mg/solver/solve.h"
#include "mg/solver/strategy.h"
#include "runtime/label.h"
#include "runtime/phase.h"
#include "runtime/runtime.h"
#include <math.h>

static starmg_status tell(struct solve *solve, double norm, bool stepped)
{
    struct iteration *iteration = &solve->iteration;
    starmg_solver *solver = solve->solver;
    starmg_report *report = &solver->record.report;
    if (solve->silent || (!stepped && solve->listened))
        return STARMG_OK;
    solve->listened = true;

    norm = solve->guess && !stepped ? solve->guess_norm : hypot(norm, solve->unreachable);
    TRY(record_residual(&solver->record, solver->op->team, stepped, solve_relative(solve, norm)));
    label_iteration(report->iterations + 1);
    if (stepped && report->iterations == 1)
        report->first_iteration_seconds = runtime_seconds() - solve->began;
    if (!solve->monitored)
        return STARMG_OK;
    double stop = solver->monitor && solver->monitor(solver->monitor_context, report->iterations,
                                                     report->residual) != 0;
    if (iteration->listens_alone) {
        solver->workspace.scalars->votes |= stop > 0;
        return STARMG_OK;
    }
    TRY(team_max(solver->op->team, &stop, 1));
    if (stop > 0)
        iteration->verdict = STOPPED;
    return STARMG_OK;
}

static starmg_status listen(struct iteration *iteration, double norm, bool stepped)
{
    struct solve *solve = (struct solve *)iteration;
    TRY(tell(solve, norm, stepped));
    return solve->provisional && stepped ? provisional_step(solve) : STARMG_OK;
}

typedef starmg_status iterator(struct iteration *iteration);

/* The history cannot grow while sweeps go on, as that takes a collective. */
static starmg_status attempt_relaxed(struct solve *solve, iterator *iterate)
{
    enum { MOST_AT_ONCE = 1 << 24 };
    struct record *record = &solve->solver->record;
    int *allowed = &solve->iteration.progress.allowed;
    *allowed = *allowed < MOST_AT_ONCE ? *allowed : MOST_AT_ONCE;
    TRY(record_reserve(record, solve->solver->op->team, record->report.iterations + *allowed));
    return cycle_asynchrony(solve->iteration.cycle)
               ? iterate_asynchronously(&solve->iteration, iterate)
               : iterate_chaotic(&solve->iteration);
}

/* Before the first iteration. A problem that opens its own vectors may put boundary values in x. */
static bool residual_is_b(const struct solve *solve)
{
    const struct iteration *iteration = &solve->iteration;
    return !solve->has_guess && iteration->b == solve->b && iteration->null_norm == 0 &&
           !iteration->system->pins && !iteration->system->nonlinear &&
           !solve->solver->problem->operations->open && !cycle_asynchrony(solve->solver->cycle);
}

/* Projects, and solves by GCR if that suits. The verdict is TOO_SLOW if a method has to go on. */
static starmg_status hurry(struct solve *solve)
{
    struct iteration *iteration = &solve->iteration;
    const struct cycle_plan usual = iteration->plan;
    struct cycle_plan plan;
    const bool cycles = strategy_may_hurry(solve->solver, iteration, &plan);
    iteration->verdict = TOO_SLOW;
    if (!cycles && iteration->earlier_count == 0)
        return STARMG_OK;
    solve->has_guess |= iteration->earlier_count > 0;
    iteration->plan = plan;
    iteration->progress.allowed = solve->method.max_iterations;
    TRY(iterate_gcr(iteration, cycles));
    iteration->plan = usual;
    iteration->earlier_count = 0;
    if (cycles && iteration->verdict != TOO_SLOW && iteration->progress.done > 0) {
        solve->method.krylov = KRYLOV_FGMRES;
        solve->method.sweeps = (struct sweeps){plan.pre, plan.post};
    }
    return STARMG_OK;
}

static starmg_status attempt(struct solve *solve, int most)
{
    struct iteration *iteration = &solve->iteration;
    starmg_solver *solver = solve->solver;
    const int *iterations = &solver->record.report.iterations;
    TRY(strategy_choose(solver, &solve->method));
    strategy_arm(solver, &solve->method, iteration);
    const int limit = solve->method.max_iterations;
    iteration->has_residual = false;
    iteration->norm_of_zero = *iterations == 0 && residual_is_b(solve) ? solve->b_norm : 0;

    if (*iterations == 0 && !solve->silent) {
        TRY(hurry(solve));
        if (iteration->verdict != TOO_SLOW)
            return STARMG_OK;
    }

    /* On a non-linear system, full multigrid would replace the guess. */
    const bool keeps_guess = iteration->system->nonlinear && solve->has_guess;
    if (solve->method.cycle == CHOOSE_FMG && *iterations == 0 && limit > 0 && !keeps_guess) {
        const struct cycle_plan plan = iteration->plan;
        iteration->plan.shape = SHAPE_FULL;
        iteration->plan.mirrored = false;
        iteration->progress.allowed = 1;
        TRY(iterate_richardson(iteration));
        iteration->plan = plan;
        if (iteration->verdict != EXHAUSTED || limit == 1)
            return STARMG_OK;
    }
    if (solve->method.cycle == CHOOSE_FUSED && *iterations == 0) {
        iteration->progress.allowed = limit;
        TRY(iterate_fused(iteration));
        if (iteration->verdict != TOO_SLOW)
            return STARMG_OK;
    }
    iteration->progress.allowed =
        limit - *iterations < most && !solve->silent ? limit - *iterations : most;
    static iterator *const methods[] = {[KRYLOV_NONE] = iterate_richardson,
                                        [KRYLOV_CG] = iterate_cg,
                                        [KRYLOV_BICGSTAB] = iterate_bicgstab,
                                        [KRYLOV_FGMRES] = iterate_fgmres};
    iterator *iterate = methods[solve->method.krylov];
    const bool never_waits = iteration->plan.bound > 0 &&
                             (iterate == iterate_richardson || cycle_asynchrony(iteration->cycle));
    return never_waits ? attempt_relaxed(solve, iterate) : iterate(iteration);
}

starmg_status solve_attempt(struct solve *solve, int most)
{
    solve->iteration.listen = listen;
    const int *iterations = &solve->solver->record.report.iterations, before = *iterations;
    const starmg_status status = attempt(solve, most);
    phases_finish();
    TRY(status);
    tasks_finish();
    solve->solver->setup.usage.cycles += *iterations - before;
    const struct sweep_tally tally = cycle_take_tally(solve->iteration.cycle);
    if (!solve->silent)
        record_sweeps(&solve->solver->record, tally);
    return STARMG_OK;
}

/* Has the iteration work towards what can be reached of the tolerance, given that `part` of the
 * residual lies outside the range. */
static starmg_status set_aside(struct solve *solve, double part)
{
    struct iteration *iteration = &solve->iteration;
    const double negligible = 1e-3 * solve_tolerance(solve);
    const bool nearly = iteration->system->singularity == SINGULAR_NEARLY;
    iteration->b = solve->b;
    solve->unreachable = fabs(part) > negligible ? fabs(part) : 0;
    if (solve->unreachable > 0)
        TRY(nullspace_make_consistent(iteration, solve->b, part));
    iteration->null_norm = nearly ? nullspace_norm(iteration) : 0;
    const double room = 1 - pow(solve->unreachable / solve_tolerance(solve), 2);
    iteration->progress.target = solve_tolerance(solve) * (nearly        ? 0.5
                                                           : room > 1e-4 ? sqrt(room)
                                                                         : 1);
    return STARMG_OK;
}

/* Makes the iteration's norm |b - A x| for the caller's own b, and returns its part outside the
 * range. */
static starmg_status confirm(struct solve *solve, double *part)
{
    struct iteration *iteration = &solve->iteration;
    const struct system *system = iteration->system;
    *part = solve->unreachable;
    if (system->singularity != SINGULAR_NO && !solve->shifted)
        nullspace_remove_mean(iteration);
    if (iteration->norm_is_true && iteration->b == solve->b)
        return STARMG_OK;
    const bool drifts = system->singularity == SINGULAR_NEARLY && has_left_null_vector(system);
    const struct vector *working_b = iteration->b;
    struct vector *r = NULL;
    TRY(workspace_vector(iteration->workspace, WORK_RESIDUAL,
                         drifts ? PRECISION_DOUBLE : iteration->finest->precision, &r));
    iteration->b = solve->b;
    iteration_measure(iteration, r, false);
    iteration->b = working_b;
    if (drifts)
        *part = nullspace_part(iteration, r, 1);
    return STARMG_OK;
}

/* After an attempt that fell short of the tolerance; `before` is the norm after the one before. */
static starmg_status plan_next(struct solve *solve, double part, double before, bool *again)
{
    struct iteration *iteration = &solve->iteration;
    starmg_solver *solver = solve->solver;
    const enum verdict verdict = iteration->verdict;
    const bool gained = iteration->norm < 0.7 * before;
    const bool blocked = fabs(part) > 0.8 * solve_tolerance(solve) &&
                         (verdict == REACHED || fabs(part) > 0.5 * iteration->norm);
    *again = false;
    solve->inconsistent = blocked && fabs(part) > solve_tolerance(solve);
    if (verdict == STOPPED || solver->record.report.iterations >= solve->method.max_iterations) {
        iteration->verdict = verdict == STOPPED ? STOPPED : EXHAUSTED;
        return STARMG_OK;
    }
    if (blocked && iteration->system->singularity == SINGULAR_NEARLY && gained) {
        TRY(nullspace_shift(iteration, part, again));
        solve->shifted = solve->shifted || *again;
        if (*again)
            return set_aside(solve, 0);
    }
    if (verdict == AT_FLOOR || (verdict == REACHED && solve->inconsistent))
        return STARMG_OK;

    bool at_floor = false;
    TRY(iteration_is_at_floor(iteration, iteration->norm, &at_floor));
    if (gained &&
        (verdict == REACHED || (verdict == BROKE_DOWN && solve->method.krylov != KRYLOV_CG))) {
        /* The method's estimate was ahead of the truth, or a fresh start gets it going again. */
        iteration->progress.target *= verdict == REACHED ? 0.5 : 1;
        *again = true;
        return STARMG_OK;
    }
    if (at_floor) {
        iteration->verdict = AT_FLOOR;
        return STARMG_OK;
    }
    iteration->verdict = verdict == REACHED ? STALLED : verdict;
    return strategy_escalate(solver, iteration->verdict, again);
}

starmg_status solve_iterate(struct solve *solve)
{
    struct iteration *iteration = &solve->iteration;
    TRY(set_aside(solve, has_left_null_vector(iteration->system)
                             ? nullspace_part(iteration, solve->b, iteration->scale)
                             : 0));
    double before = INFINITY;
    for (bool again = true; again; before = iteration->norm) {
        double part = 0;
        TRY(solve_attempt(solve, INT32_MAX));
        iteration_restore_best(iteration);
        TRY(confirm(solve, &part));
        bool met = false;
        TRY(solve_is_met(solve, &met));
        if (met)
            return STARMG_OK;
        TRY(plan_next(solve, part, iteration->progress.done > 0 || isfinite(before) ? before : 0,
                      &again));
        solve->outside = fabs(part);
    }
    return STARMG_OK;
}
