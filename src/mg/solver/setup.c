/* Keeps a solver's problem and hierarchy in step with its operator and its options. */
#include "assembly/sparse/subdomain_map.h"
#include "mg/hierarchy/agglomeration.h"
#include "mg/solver/solver.h"
#include "mg/solver/strategy.h"
#include "runtime/label.h"
#include "runtime/phase.h"
#include "runtime/runtime.h"
#include "runtime/serial.h"

static void discard_hierarchy(starmg_solver *solver)
{
    phases_finish();
    tasks_reclaim();
    offers_destroy(&solver->offers);
    cycle_destroy(solver->cycle);
    hierarchy_destroy(solver->finest);
    solver->cycle = NULL;
    solver->finest = NULL;
}

void solver_discard(starmg_solver *solver)
{
    discard_hierarchy(solver);
    workspace_destroy(&solver->workspace);
    solver->projection = (struct projection){0};
    submission_destroy(solver->submission);
    solver->submission = NULL;
    problem_destroy(solver->problem);
    solver->problem = NULL;
    solver->lessons = (struct lessons){0};
}

unsigned solver_traits(const starmg_solver *solver)
{
    const struct system *system = solver->problem->system;
    return solver->op->kind->traits | solver->problem->traits |
           (system->nonlinear ? ON_NONLINEAR : 0) | (system->weights ? ON_WEIGHTED : 0) |
           (system->symmetric || system->nonlinear ? 0 : ON_UNSYMMETRIC) |
           (system->singularity == SINGULAR_NEARLY ? ON_NEARLY_SINGULAR : 0);
}

static bool has_only_double(const starmg_solver *solver)
{
    return solver->asked.smoother == SMOOTHER_OWN ||
           solver_traits(solver) & (ON_NONLINEAR | ON_ELEMENTS | ON_PERIODIC | ON_CONVECTION);
}

static enum precision_choice choose_precision(const starmg_solver *solver)
{
    const struct method *asked = &solver->asked;
    const struct system *system = solver->problem->system;
    if (has_only_double(solver))
        return CHOOSE_DOUBLE;
    if (asked->precision != CHOOSE_PRECISION)
        return asked->precision;
    /* The chaotic solver takes its correction in one go, to all digits. */
    if (method_is_relaxed(asked) && asked->coarsening == COARSENING_NONE)
        return CHOOSE_DOUBLE;
    /* A Galerkin product holds weak couplings as differences of strong ones. Semicoarsening, within
     * planes too, widens that gap with every level, up to the operator's condition number. */
    if ((method_semi_axis(asked) >= 0 || method_is_zebra(asked)) && system->condition > 1e8)
        return CHOOSE_DOUBLE;
    return solver->lessons.double_precision || system->needs_double ? CHOOSE_DOUBLE : CHOOSE_SINGLE;
}

starmg_status solver_build_cycle(starmg_solver *solver, bool has_devices)
{
    struct problem *problem = solver->problem;
    struct system *system = problem->system;
    struct team *team = solver->op->team;
    const struct method *asked = &solver->asked;
    struct method *chosen = &solver->setup.chosen;
    solver->may_fuse = strategy_may_fuse(asked, system);
    solver->setup =
        (struct setup){asked, *asked,
                       .found = {.traits = ON_NOT_HALVED | (has_devices ? ON_DEVICES : 0),
                                 .shuns_geometry = solver->lessons.algebraic,
                                 .may_fuse = solver->may_fuse && !has_devices}};
    chosen->precision = choose_precision(solver);
    chosen->tiles = system->layout->total_tiles;
    TRY(placement_settle(chosen, team->size));
    if (system->operations->prepare)
        TRY(system->operations->prepare(system, method_precision(chosen)));
    struct stage stage = stage_first(&solver->setup, &solver->finest, NULL);
    TRY(problem->operations->descend(problem, &stage));
    TRY(team_agree(team, cycle_create(solver->finest, method_variant(asked), &solver->cycle)));
    if (asked->cycle == CHOOSE_DYNAMIC || smoother_type_of(chosen)->is_nonlinear)
        TRY(team_agree(team, cycle_allow_waiting(solver->cycle)));
    additive_renew(solver->cycle->additive);
    return method_is_relaxed(asked) && solver->cycle->additive
               ? additive_relax(solver->cycle->additive)
               : STARMG_OK;
}

static starmg_status build(starmg_solver *solver)
{
    const struct method *asked = &solver->asked;
    TRY(capabilities_check(asked, solver_traits(solver), FOR_SETUP));
    TRY(subdomain_request_check(&(struct subdomain_request){
        asked->subdomains.count, asked->subdomains.items, .dimensions = solver->op->dimensions}));
    if (asked->smoother == SMOOTHER_OWN && !asked->own_codelet)
        return fail(STARMG_BAD_INPUT, "the smoother own is for a program that gives its codelet to "
                                      "starmg_solver_set_smoother");
    discard_hierarchy(solver);
    solver->built_for = *asked;
    solver->refilled = false;
    solver->wear = (struct wear){0};
    double has_devices = devices_kinds() != 0;
    TRY(team_max(solver->op->team, &has_devices, 1));
    TRY(solver_build_cycle(solver, has_devices > 0));
    if (asked->precision == CHOOSE_SINGLE && has_only_double(solver))
        record_note(&solver->record,
                    "For this kind of problem, or with this smoother, cycles run only in double.");
    options_write(&solver->setup.chosen, solver->record.method);
    return record_levels(&solver->record, solver->finest);
}

static starmg_status create_problem(starmg_solver *solver)
{
    solver_discard(solver);
    TRY(capabilities_check(&solver->asked, solver->op->kind->traits, FOR_SETUP));
    TRY(solver->op->kind->create_problem(solver->op->input, &solver->asked, &solver->problem));
    if (solver->problem->note[0])
        record_note(&solver->record, "%s", solver->problem->note);
    if (solver->problem->operations->load)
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
        method_variant(&solver->asked) != method_variant(&solver->built_for) ||
        (solver->asked.cycle == CHOOSE_U) != (solver->built_for.cycle == CHOOSE_U) ||
        (solver->asked.cycle == CHOOSE_DYNAMIC) != (solver->built_for.cycle == CHOOSE_DYNAMIC) ||
        method_is_relaxed(&solver->asked) != method_is_relaxed(&solver->built_for) ||
        (solver->problem &&
         strategy_may_fuse(&solver->asked, solver->problem->system) != solver->may_fuse) ||
        solver->asked.own_codelet != solver->built_for.own_codelet ||
        solver->asked.own_context != solver->built_for.own_context;
    if (solver->problem && solver->problem->is_for_one_method && changed[HIERARCHY] > 0)
        changed[PROBLEM] = 1;
}

bool solver_is_current(const starmg_solver *solver)
{
    double changed[CHANGES];
    find_changes(solver, changed);
    return changed[PROBLEM] + changed[VALUES] + changed[HIERARCHY] == 0;
}

/* Whether this rank needs StarPU to order its tasks. Until there is a problem, they may be many. */
static bool needs_concurrency(const starmg_solver *solver, bool keeps_problem)
{
    const struct method *asked = &solver->asked;
    if (method_is_relaxed(asked) || asked->smoother == SMOOTHER_OWN ||
        asked->assembly > ASSEMBLY_EAGER || asked->observation.trace[0] ||
        asked->observation.graph[0])
        return true;
    const bool by_tiles =
        keeps_problem && !method_is_additive(asked) && asked->subdomains.count <= 0;
    return !serial_suits(by_tiles ? solver->problem->system->layout->count : INT32_MAX);
}

static starmg_status update(starmg_solver *solver)
{
    const starmg_operator *op = solver->op;
    double changed[CHANGES + 1];
    find_changes(solver, changed);
    changed[CHANGES] = needs_concurrency(solver, changed[PROBLEM] == 0);
    TRY(team_max(op->team, changed, CHANGES + 1));
    serial_switch(changed[CHANGES] == 0);
    if (op->kind->refresh)
        TRY(op->kind->refresh(op->input));
    solver->shape_version = op->shape_version;
    solver->pattern = op->pattern;
    solver->value_version = op->value_version;

    struct problem *problem = solver->problem;
    if (problem && changed[PROBLEM] == 0 && changed[VALUES] > 0) {
        tasks_reclaim();
        offers_destroy(&solver->offers);
        TRY(problem->operations->reload && changed[HIERARCHY] == 0
                ? problem->operations->reload(problem, solver->finest)
                : problem->operations->load(problem));
    }
    if (!problem || changed[PROBLEM] > 0 || problem->spent) {
        TRY(create_problem(solver));
        double concurrent = needs_concurrency(solver, true);
        TRY(team_max(op->team, &concurrent, 1));
        serial_switch(concurrent == 0);
        return build(solver);
    }
    bool usable = changed[HIERARCHY] == 0 &&
                  choose_precision(solver) == solver->setup.chosen.precision &&
                  strategy_may_fuse(&solver->asked, problem->system) == solver->may_fuse;
    if (usable && changed[VALUES] > 0 && wear_note_values(&solver->wear)) {
        record_note(&solver->record,
                    "The refilled hierarchy had grown slow, so it was set up anew.");
        usable = false;
    }
    if (usable && changed[VALUES] > 0) {
        struct stage stage = stage_first(&solver->setup, &solver->finest, &usable);
        TRY(problem->operations->descend(problem, &stage));
        solver->refilled = true;
        solver->setup.usage.renews_all = false;
        if (usable) {
            additive_renew(solver->cycle->additive);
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
    solver->projection = (struct projection){0};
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
    else if (solver->problem->warning)
        record_note(&solver->record, "Warning: %s", solver->problem->warning);
    return status;
}
