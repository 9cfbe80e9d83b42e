/* A solve from the caller's arrays and back: checks, scaling and the report. */
#include "mg/solver/solve.h"
#include "codelets/vector/operations.h"
#include "mg/solver/strategy.h"
#include "runtime/label.h"
#include "runtime/runtime.h"
#include <inttypes.h>
#include <math.h>
#include <string.h>

/* Beyond this many times |b|, a guess leaves no digits for the solution. */
static const double worst_guess = 1e12;

/* Up to this magnitude, and down to its inverse, squares can be summed without scaling. */
static const double widest_square = 1e30;

starmg_status solve_check_finite(const struct solve *solve, const struct vector *vector,
                                 const char *name, double *largest)
{
    const struct problem *problem = solve->solver->problem;
    struct extremes extremes;
    TRY(vector_extremes(vector, solve->solver->workspace.scalars, &extremes));
    *largest = extremes.largest;
    starmg_status status = STARMG_OK;
    if (extremes.first_bad >= 0) {
        char place[96];
        const double *tile =
            vector->tiles[unknown_tile(extremes.first_bad) - vector->layout->first_tile].data;
        problem->operations->describe(problem, extremes.first_bad, place, sizeof place);
        status = fail(STARMG_BAD_INPUT, "the %s is %s in %s", name,
                      isnan(tile[unknown_place(extremes.first_bad)]) ? "NaN" : "infinite", place);
    }
    return team_agree(vector->layout->team, status);
}

starmg_status solve_open(struct solve *solve, const double *b, double *x)
{
    const starmg_solver *solver = solve->solver;
    const int64_t count = solver->op->local_unknowns;
    struct problem *problem = solver->problem;
    if (count > 0 && (!b || !x) && !problem->operations->open)
        return fail(STARMG_BAD_INPUT, "%s is NULL", b ? "x" : "b");
    if (count > 0 && b && x && (uintptr_t)b < (uintptr_t)(x + count) &&
        (uintptr_t)x < (uintptr_t)(b + count))
        return fail(STARMG_BAD_INPUT, "b and x overlap");
    if (problem->operations->open)
        return problem->operations->open(problem, b, x, &solve->b, &solve->x);
    TRY(port_open(problem->port, b, &solve->b));
    return port_open(problem->port, x, &solve->x);
}

void solve_close(struct solve *solve)
{
    const struct problem *problem = solve->solver->problem;
    struct port *port = problem->operations->open ? NULL : problem->port;
    port_close(port, solve->b);
    port_close(port, solve->x);
}

double solve_scale(double largest)
{
    return ldexp(1, -(int)fmax(-1000, fmin(1000, logb(largest))));
}

starmg_status solve_measure_x(struct solve *solve, double *norm)
{
    struct iteration *iteration = &solve->iteration;
    struct vector *r = NULL;
    TRY(workspace_vector(iteration->workspace, WORK_PROBE_IMAGE, PRECISION_DOUBLE, &r));
    if (iteration->system->nonlinear) {
        iteration_plain_residual(iteration, solve->b, solve->x, r);
    } else {
        system_apply(iteration->system, solve->x, r);
        vector_combine(r, factor_of(1), solve->b, factor_of(-1), NULL);
    }
    *norm = iteration_norm_of(iteration, r, iteration->scale);
    return STARMG_OK;
}

starmg_status solve_is_met(struct solve *solve, bool *met)
{
    struct iteration *iteration = &solve->iteration;
    if (iteration->wants_one_norm && iteration->spread_norm != iteration->norm)
        TRY(solve_measure_x(solve, &iteration->norm));
    *met = iteration->norm <= solve_tolerance(solve);
    return STARMG_OK;
}

static starmg_status drop_hopeless_guess(struct solve *solve, double largest_x)
{
    struct iteration *iteration = &solve->iteration;
    /* The diagonal is about 1 / gain, so most guesses are cleared without a residual. */
    if (largest_x * iteration->scale < 1e-6 * worst_guess * fabs(iteration->system->gain))
        return STARMG_OK;
    TRY(solve_measure_x(solve, &solve->guess_norm));
    if (!(solve->guess_norm < worst_guess * solve->b_norm) &&
        !(solve->guess_norm <= solve_tolerance(solve))) {
        record_note(&solve->solver->record,
                    "The guess was far worse than zero, so the solve started from zero.");
        vector_fill(solve->x, 0);
    }
    return STARMG_OK;
}

/* Setting the pinned rows may raise the residual of their neighbours by more than a short solve
 * wins back. */
static starmg_status iterate_or_keep_guess(struct solve *solve)
{
    struct iteration *iteration = &solve->iteration;
    TRY(solve_measure_x(solve, &solve->guess_norm));
    TRY(workspace_vector(iteration->workspace, WORK_GUESS, PRECISION_DOUBLE, &solve->guess));
    vector_copy(solve->guess, solve->x);
    TRY(solve_iterate(solve));
    if (!(iteration->norm <= solve->guess_norm)) {
        vector_copy(solve->x, solve->guess);
        iteration->norm = solve->guess_norm;
    }
    return STARMG_OK;
}

/* Residuals are relative to that of x = 0. A non-linear operator holds its boundary values itself,
 * so that is not b. */
static starmg_status find_reference(struct solve *solve, struct vector **reference, double *largest)
{
    struct iteration *iteration = &solve->iteration;
    struct vector *zero = NULL;
    TRY(workspace_vector(iteration->workspace, WORK_PROBE, PRECISION_DOUBLE, &zero));
    TRY(workspace_vector(iteration->workspace, WORK_PROBE_IMAGE, PRECISION_DOUBLE, reference));
    vector_fill(zero, 0);
    iteration_plain_residual(iteration, solve->b, zero, *reference);
    return solve_check_finite(solve, *reference, "residual of x = 0", largest);
}

/* An operator that is still being assembled has one first residual all the same. */
static starmg_status set_tolerance(struct solve *solve)
{
    const struct method *asked = &solve->solver->asked;
    struct iteration *iteration = &solve->iteration;
    solve->reference = solve->b_norm * iteration->spread;
    if (asked->relative_to == RELATIVE_TO_GUESS && !solve->corrects) {
        double norm = solve->b_norm;
        if (solve->first_norm == 0 && solve->has_guess)
            TRY(solve_measure_x(solve, &norm));
        if (solve->first_norm == 0)
            solve->first_norm = norm * iteration->spread / iteration->scale;
        if (solve->first_norm > 0 && isfinite(solve->first_norm * iteration->scale))
            solve->reference = solve->first_norm * iteration->scale;
    }
    solve->tolerance = fmax(asked->rtol * solve->reference, asked->atol * iteration->scale);
    return STARMG_OK;
}

starmg_status solve_measure(struct solve *solve)
{
    starmg_solver *solver = solve->solver;
    struct iteration *iteration = &solve->iteration;
    struct vector *reference = solve->b;
    const bool nonlinear = solver->problem->system->nonlinear;
    double largest_b = 0;
    double largest_x = 0;
    TRY(solve_check_finite(solve, solve->b, "right-hand side", &largest_b));
    const double square = workspace_sum(&solver->workspace);
    TRY(solve_check_finite(solve, solve->x, "initial guess", &largest_x));
    *iteration =
        (struct iteration){.system = solver->problem->system,
                           .workspace = &solver->workspace,
                           .b = solve->b,
                           .x = solve->x,
                           .wants_one_norm = solver->asked.norm == NORM_ONE && !solve->corrects,
                           .spread = 1};
    if (nonlinear)
        TRY(find_reference(solve, &reference, &largest_b));
    solve->has_guess = largest_x > 0;
    iteration->scale = solve_scale(largest_b);
    solve->b_norm = iteration->scale * sqrt(square);
    if (nonlinear || iteration->wants_one_norm || largest_b > widest_square ||
        largest_b < 1 / widest_square)
        solve->b_norm = iteration_norm_of(iteration, reference, iteration->scale);
    TRY(set_tolerance(solve));
    return solve->b_norm > 0 && !nonlinear ? drop_hopeless_guess(solve, largest_x) : STARMG_OK;
}

static starmg_status blame_floating_part(struct solve *solve)
{
    struct problem *problem = solve->solver->problem;
    const struct layout *layout = problem->system->layout;
    struct floating_part found = {0};
    if (!problem->operations->find_floating || solve->inconsistent ||
        solve->iteration.verdict == STOPPED)
        return STARMG_OK;
    TRY(problem->operations->find_floating(problem, solve->b, solve->iteration.scale, &found));
    if (!(found.outside > solve_tolerance(solve)))
        return STARMG_OK;
    /* Only its owner can name it, and the others add zeros. */
    int64_t words[sizeof solve->floating_place / sizeof(int64_t)] = {0};
    if (layout_is_local(layout, unknown_tile(found.name)))
        problem->operations->describe(problem, found.name, (char *)words, sizeof words);
    TRY(team_sum(layout->team, words, sizeof words / sizeof *words));
    memcpy(solve->floating_place, words, sizeof words);
    solve->floating_parts = found.parts;
    solve->outside = found.outside;
    return STARMG_OK;
}

static starmg_status iterate_and_learn(struct solve *solve, bool *met)
{
    starmg_solver *solver = solve->solver;
    struct iteration *iteration = &solve->iteration;
    const starmg_report *report = &solver->record.report;
    const bool has_guess = solve->has_guess;
    TRY(projection_begin(&solver->projection, solver->asked.projection, has_guess,
                         solver->finest->precision, iteration));
    TRY(iteration->system->pins ? iterate_or_keep_guess(solve) : solve_iterate(solve));
    TRY(solve_is_met(solve, met));
    if (!*met)
        return STARMG_OK;
    /* An attempt on a hierarchy that was then replaced says nothing about the new one. */
    const struct progress *progress = &iteration->progress;
    const bool is_whole = solver->setup.usage.cycles >= report->iterations;
    const double first = is_whole ? report->history[0] : solve_relative(solve, progress->first);
    wear_note_solve(solver,
                    log(first / solve_relative(solve, iteration->norm)) - iteration->projected_gain,
                    is_whole ? report->iterations : progress->done);
    const double rate = wear_fresh_rate(&solver->wear);
    return projection_end(&solver->projection, has_guess, rate > 0 ? rate : 1, iteration);
}

static starmg_status solve_finally(struct solve *solve)
{
    starmg_solver *solver = solve->solver;
    struct iteration *iteration = &solve->iteration;
    TRY(solve_measure(solve));
    if (solver->problem->operations->admit)
        TRY(solver->problem->operations->admit(solver->problem, solve->b, solve->x));
    if (solve->b_norm == 0) {
        vector_fill(solve->x, 0);
        solver->record.report.converged = true;
        return record_residual(&solver->record, solver->op->team, false, 0);
    }
    if (iteration->system->singularity != SINGULAR_NO)
        record_note(&solver->record, "The system is singular: its rows sum to zero, so x is "
                                     "determined only up to a constant.");
    if (method_is_chaotic(&solver->asked) && iteration->system->outweighed_rows > 0)
        record_note(&solver->record,
                    "Warning: %" PRId64 " rows are not diagonally dominant, so nothing guarantees "
                    "that sweeps on old halos converge.",
                    iteration->system->outweighed_rows);
    bool met = false;
    TRY(iterate_and_learn(solve, &met));
    if (met) {
        TRY(solve_other_rows(solve));
        TRY(solve_is_met(solve, &met));
    }
    solver->record.report.converged = met && solve->other_rows == 0;
    if (!solver->record.report.converged)
        TRY(blame_floating_part(solve));
    if (!met && iteration->verdict == AT_FLOOR && !solve->inconsistent &&
        solve->floating_parts == 0)
        TRY(solve_confirm_floor(solve));
    return record_residual(&solver->record, solver->op->team, false,
                           solve_relative(solve, iteration->norm));
}

static starmg_status run(struct solve *solve, const double *b, double *x)
{
    starmg_solver *solver = solve->solver;
    struct problem *problem = solver->problem;
    double monitored = solver->monitor != NULL;
    TRY(strategy_choose(solver, &solve->method));
    TRY(team_max(solver->op->team, &monitored, 1));
    solve->monitored = monitored > 0;
    TRY(solve_open(solve, b, x));
    if (problem->operations->assemble)
        TRY(solve_provisionally(solve));
    if (!solve->provisional)
        TRY(solve_finally(solve));
    return problem->operations->store ? problem->operations->store(problem, b, solve->x, x)
                                      : port_store(problem->port, solve->x, x);
}

starmg_status solver_run(starmg_solver *solver, const double *b, double *x)
{
    starmg_report *report = &solver->record.report;
    const double start = runtime_seconds();
    const double setup_before = report->setup_seconds;
    struct solve solve = {.solver = solver, .began = start - setup_before};
    tasks_allow_devices(true);
    const starmg_status ran = run(&solve, b, x);
    label_iteration(0);
    if (solver->problem->operations->pause)
        solver->problem->operations->pause(solver->problem);
    tasks_allow_devices(false);
    const starmg_status devices = devices_status();
    const starmg_status status = team_agree(solver->op->team, devices != STARMG_OK ? devices : ran);
    solve_close(&solve);
    report->solve_seconds = runtime_seconds() - start - (report->setup_seconds - setup_before);
    if (status != STARMG_OK) {
        report->converged = false;
        /* A new setup or an assembly during the solve may have been left half done. */
        if (status == STARMG_FAILURE || report->iterations > 0 || solve.provisional)
            solver_discard(solver);
        return status;
    }
    options_write(&solve.method, solver->record.method);
    return report->converged ? STARMG_OK : solve_explain(&solve);
}
