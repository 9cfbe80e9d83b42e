/* Keeps a solver's problem and hierarchy in step with its operator and its options. */
#include "mg/grid/offer.h"
#include "mg/placement.h"
#include "mg/solver.h"
#include "mg/strategy.h"
#include "mg/structured/choice.h"
#include "mg/subdomains.h"
#include "mg/submission.h"
#include "runtime/label.h"
#include "runtime/runtime.h"

static void discard_hierarchy(starmg_solver *solver)
{
    tasks_reclaim();
    offers_destroy(&solver->offers);
    cycle_destroy(solver->cycle);
    levels_destroy(solver->finest);
    solver->cycle = NULL;
    solver->finest = NULL;
}

void solver_discard(starmg_solver *solver)
{
    discard_hierarchy(solver);
    workspace_destroy(&solver->workspace);
    submission_destroy(solver->submission);
    solver->submission = NULL;
    if (solver->problem)
        solver->problem->operations->destroy(solver->problem);
    solver->problem = NULL;
    solver->lessons = (struct lessons){0};
}

static enum precision_choice choose_precision(const starmg_solver *solver)
{
    if (solver->asked.precision != CHOOSE_PRECISION)
        return solver->asked.precision;
    if (solver->asked.smoother == SMOOTHER_OWN || solver->problem->system->nonlinear)
        return CHOOSE_DOUBLE;
    /* The chaotic solver takes its correction in one go, to all digits. */
    if (method_is_relaxed(&solver->asked) && solver->asked.coarsening == COARSENING_NONE)
        return CHOOSE_DOUBLE;
    if (structured_needs_double(&solver->asked, solver->problem->system->condition))
        return CHOOSE_DOUBLE;
    return solver->lessons.double_precision || solver->problem->system->needs_double
               ? CHOOSE_DOUBLE
               : CHOOSE_SINGLE;
}

/* A Krylov smoother is the cycle's own, and needs only the levels' Jacobi sweeps. */
static starmg_status build_levels(starmg_solver *solver)
{
    enum { KRYLOV_SWEEPS = 8 };
    struct problem *problem = solver->problem;
    struct method *method = &solver->chosen;
    if (!method_smooths_by_krylov(method))
        return problem->operations->build(problem, method, &solver->finest);
    if (!problem->system->symmetric)
        return fail(STARMG_BAD_INPUT, "the smoother krylov runs conjugate gradients, so it needs a "
                                      "matrix that is symmetric or that scaling its rows makes so");
    const struct sweeps asked = method->sweeps;
    method->smoother = SMOOTHER_JACOBI;
    method->sweeps = (struct sweeps){1, 1};
    const starmg_status status = problem->operations->build(problem, method, &solver->finest);
    method->smoother = SMOOTHER_KRYLOV;
    method->sweeps =
        asked.pre + asked.post > 0 ? asked : (struct sweeps){KRYLOV_SWEEPS, KRYLOV_SWEEPS};
    return status;
}

static starmg_status build(starmg_solver *solver)
{
    struct problem *problem = solver->problem;
    struct system *system = problem->system;
    const struct method *asked = &solver->asked;
    const bool relaxed = method_is_relaxed(asked);
    if (relaxed && (asked->smoother > SMOOTHER_GAUSS_SEIDEL || asked->subdomains.count > 0))
        return fail(STARMG_BAD_INPUT,
                    "dependencies can be relaxed only for jacobi and gauss-seidel on the level's "
                    "own tiles, whose sweeps are all alike");
    TRY(strategy_check(asked, system));
    discard_hierarchy(solver);
    solver->chosen = solver->built_for = solver->asked;
    /* Over-relaxation can diverge on old halos. */
    if (relaxed && !method_is_additive(asked) && asked->omega == 0 &&
        asked->smoother != SMOOTHER_JACOBI)
        solver->chosen.omega = 1;
    solver->chosen.precision = choose_precision(solver);
    solver->chosen.tiles = system->layout->total_tiles;
    solver->chosen.shun_geometry = solver->lessons.algebraic;
    double has_devices = devices_kinds() != 0;
    TRY(team_max(solver->op->team, &has_devices, 1));
    solver->chosen.may_rebound = solver->may_rebound = strategy_may_rebound(asked, system);
    solver->chosen.may_rebound &= has_devices == 0;
    solver->refilled = false;
    solver->fresh_rate = 0;
    TRY(placement_settle(&solver->chosen, solver->op->team->size));
    if (system->operations->prepare)
        TRY(system->operations->prepare(system, method_precision(&solver->chosen)));
    TRY(build_levels(solver));
    subdomains_place(solver->finest);
    TRY(team_agree(solver->op->team,
                   cycle_create(solver->finest, strategy_variant(asked), &solver->cycle)));
    if (method_is_steered(asked))
        TRY(team_agree(solver->op->team, cycle_steer(solver->cycle)));
    additive_renew(cycle_additive(solver->cycle));
    if (relaxed)
        TRY(cycle_relax(solver->cycle));
    if (relaxed && !solver->finest->operations->smooth_tile &&
        solver->finest->layout->total_tiles > 1)
        record_note(
            &solver->record,
            "The finest level is rescaled or ends a stack, so its own dependencies stay strict.");
    options_write(&solver->chosen, solver->record.method);
    return record_levels(&solver->record, solver->finest);
}

static starmg_status create_problem(starmg_solver *solver)
{
    solver_discard(solver);
    TRY(solver->op->kind->create_problem(solver->op, &solver->asked, &solver->problem));
    if (solver->problem->note[0])
        record_note(&solver->record, "%s", solver->problem->note);
    TRY(solver->problem->operations->load(solver->problem));
    return workspace_create(solver->problem->system->layout, &solver->workspace);
}

enum { PROBLEM, VALUES, HIERARCHY, CHANGES };

static void find_changes(const starmg_solver *solver, double changed[CHANGES])
{
    const starmg_operator *op = solver->op;
    changed[PROBLEM] = !solver->problem || solver->problem->spent ||
                       solver->shape_version != op->shape_version ||
                       solver->pattern != op->pattern ||
                       options_differ(&solver->asked, &solver->built_for, SCOPE_PROBLEM);
    changed[VALUES] = solver->value_version != op->value_version;
    changed[HIERARCHY] =
        options_differ(&solver->asked, &solver->built_for, SCOPE_HIERARCHY) ||
        strategy_variant(&solver->asked) != strategy_variant(&solver->built_for) ||
        (solver->asked.cycle == CHOOSE_U) != (solver->built_for.cycle == CHOOSE_U) ||
        method_is_steered(&solver->asked) != method_is_steered(&solver->built_for) ||
        method_is_relaxed(&solver->asked) != method_is_relaxed(&solver->built_for) ||
        (solver->problem &&
         strategy_may_rebound(&solver->asked, solver->problem->system) != solver->may_rebound) ||
        solver->asked.own_codelet != solver->built_for.own_codelet ||
        solver->asked.own_context != solver->built_for.own_context;
    if (solver->problem && solver->problem->tiled_for_smoother && changed[HIERARCHY] > 0)
        changed[PROBLEM] = 1;
}

bool solver_is_current(const starmg_solver *solver)
{
    double changed[CHANGES];
    find_changes(solver, changed);
    return changed[PROBLEM] + changed[VALUES] + changed[HIERARCHY] == 0;
}

static starmg_status update(starmg_solver *solver)
{
    const starmg_operator *op = solver->op;
    char options[METHOD_TEXT_CAPACITY] = {0};
    options_write(&solver->asked, options);
    TRY(team_check_alike(op->team, options, sizeof options, "options"));

    double changed[CHANGES];
    find_changes(solver, changed);
    TRY(team_max(op->team, changed, CHANGES));
    solver->shape_version = op->shape_version;
    solver->pattern = op->pattern;
    solver->value_version = op->value_version;

    struct problem *problem = solver->problem;
    if (problem && changed[PROBLEM] == 0 && changed[VALUES] > 0) {
        tasks_reclaim();
        offers_destroy(&solver->offers);
        TRY(problem->operations->load(problem));
    }
    if (!problem || changed[PROBLEM] > 0 || problem->spent) {
        TRY(create_problem(solver));
        return build(solver);
    }
    bool usable = changed[HIERARCHY] == 0 && choose_precision(solver) == solver->chosen.precision &&
                  strategy_may_rebound(&solver->asked, problem->system) == solver->may_rebound;
    if (usable && changed[VALUES] > 0) {
        TRY(problem->operations->refill(problem, &solver->chosen, solver->finest, &usable));
        solver->refilled = true;
        if (usable) {
            additive_renew(cycle_additive(solver->cycle));
            record_note(&solver->record, "The hierarchy was refilled with the new values.");
        }
    }
    return usable ? STARMG_OK : build(solver);
}

static starmg_status timed(starmg_solver *solver, starmg_status (*work)(starmg_solver *solver))
{
    const double start = runtime_seconds();
    const bool allowed = tasks_allow_devices(false);
    const int level = label_level(LEVEL_OF_SETUP);
    const starmg_status status = team_agree(solver->op->team, work(solver));
    label_level(level);
    tasks_allow_devices(allowed);
    solver->record.report.setup_seconds += runtime_seconds() - start + solver->op->seconds;
    solver->op->seconds = 0;
    return status;
}

starmg_status solver_rebuild(starmg_solver *solver)
{
    return timed(solver, build);
}

static starmg_status follow_layout(starmg_solver *solver)
{
    discard_hierarchy(solver);
    workspace_destroy(&solver->workspace);
    TRY(workspace_create(solver->problem->system->layout, &solver->workspace));
    return build(solver);
}

starmg_status solver_follow_layout(starmg_solver *solver)
{
    return timed(solver, follow_layout);
}

starmg_status solver_prepare(starmg_solver *solver)
{
    const starmg_status status = timed(solver, update);
    if (status != STARMG_OK)
        solver_discard(solver);
    return status;
}
