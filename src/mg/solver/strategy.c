#include "mg/solver/strategy.h"
#include "mg/levels/structured/structured_level.h"
#include <math.h>

/* Of iterations, for eight digits: past this an algebraic hierarchy is worth its setup. */
enum { GEOMETRIC_PATIENCE = 40 };

/* Conjugate gradients often hover for a dozen iterations, so only a longer stall points to single
 * precision. */
enum { PRECISION_STALL = 24 };

/* An additive cycle gains several times less. */
enum { ADDITIVE_STALL = 4 * PRECISION_STALL };

/* As GEOMETRIC_PATIENCE, for a new setup, where a hierarchy was refilled before any solve showed
 * its rate. */
enum { REFILL_PATIENCE = 20 };

/* Of the chaotic solver. A check costs as much as a sweep. */
enum { SWEEPS_PER_CHECK = 20 };

static bool affords_w(const starmg_report *report)
{
    double work = 0;
    for (int level = 0; level < report->level_count; level++)
        work += ldexp((double)report->levels[level]->nonzeros, level);
    return work <= 4 * (double)report->levels[0]->nonzeros;
}

/* Where a level is an eighth of the one above, an F-cycle's further visits cost little and halve
 * the convergence factor. Over many tiles their latency would outweigh that. */
static bool is_steep(const starmg_solver *solver)
{
    enum { MOST_TILES = 64, LEAST_RATIO = 6 };
    const struct level *finest = solver->finest;
    const enum coarsening coarsening = solver->setup.chosen.coarsening;
    return (coarsening == COARSENING_FULL || coarsening == COARSENING_BOXMG) &&
           finest->coarse_layout &&
           finest->layout->unknowns > LEAST_RATIO * finest->coarse_layout->unknowns &&
           finest->layout->total_tiles <= MOST_TILES;
}

static enum cycle_choice choose_cycle(const starmg_solver *solver)
{
    if (solver->finest->nonlinear)
        return CHOOSE_FMG;
    if (solver->finest->fuses_cycles)
        return CHOOSE_FUSED;
    if (solver->setup.chosen.coarsening == COARSENING_UNIFORM &&
        solver->setup.chosen.smoother == SMOOTHER_KRYLOV)
        return CHOOSE_DYNAMIC;
    if (method_is_relaxed(&solver->asked))
        return CHOOSE_V;
    if (solver->setup.found.has_jumps && affords_w(&solver->record.report))
        return CHOOSE_W;
    return is_steep(solver) ? CHOOSE_F : CHOOSE_V;
}

starmg_status strategy_choose(const starmg_solver *solver, struct method *method)
{
    const struct method *asked = &solver->asked;
    const bool symmetric = solver->problem->system->symmetric;
    TRY(capabilities_check(asked, solver_traits(solver) | solver->setup.found.traits, FOR_SOLVE));
    *method = solver->setup.chosen;
    method->rtol = asked->rtol;
    method->atol = asked->atol;
    method->norm = asked->norm;
    method->projection = asked->projection;
    method->relative_to = asked->relative_to;
    method->max_iterations = asked->max_iterations;
    method->cycle = asked->cycle == CHOOSE_CYCLE ? choose_cycle(solver) : asked->cycle;
    const bool relaxed = method_is_relaxed(asked);
    method->dependencies = asked->dependencies;
    if (method->dependencies == DEPENDENCIES_AUTO)
        method->dependencies = relaxed ? DEPENDENCIES_DROPPED : DEPENDENCIES_STRICT;
    method->krylov = asked->krylov;
    if (solver->problem->system->nonlinear)
        method->krylov = KRYLOV_NONE;
    /* A relaxed cycle is another operator each time. */
    if (method->krylov == KRYLOV_AUTO && method_is_chaotic(asked))
        method->krylov = method->coarsening == COARSENING_NONE ? KRYLOV_NONE : KRYLOV_FGMRES;
    if (method_is_chaotic(asked) && method->coarsening == COARSENING_NONE &&
        method->krylov == KRYLOV_NONE && asked->sweeps.pre + asked->sweeps.post == 0)
        method->sweeps = (struct sweeps){SWEEPS_PER_CHECK / 2, SWEEPS_PER_CHECK / 2};
    if (method->cycle == CHOOSE_CHAOTIC && method->sweeps.post == 0)
        return fail(STARMG_BAD_INPUT,
                    "the chaotic cycle counts POST sweeps, so POST in sweeps cannot be 0");
    if (method->krylov == KRYLOV_AUTO)
        method->krylov = symmetric && !solver->lessons.not_definite ? KRYLOV_CG : KRYLOV_FGMRES;
    if (method->cycle == CHOOSE_SAWTOOTH) {
        const bool automatic = asked->sweeps.pre + asked->sweeps.post == 0;
        method->sweeps =
            (struct sweeps){0, method->sweeps.post + (automatic ? method->sweeps.pre : 0)};
        if (method->sweeps.post == 0)
            return fail(
                STARMG_BAD_INPUT,
                "the sawtooth cycle sweeps only on the way up, so POST in sweeps cannot be 0");
    }
    return STARMG_OK;
}

static bool can_leave_geometry(const starmg_solver *solver)
{
    const enum coarsening coarsening = solver->setup.chosen.coarsening;
    const struct method *asked = &solver->asked;
    /* On elements, an additive cycle is asked for with the levels that it was made for. */
    const bool bound =
        solver->problem->has_no_rows || solver->problem->system->nonlinear ||
        structured_wanted(asked) || asked->cycle == CHOOSE_FUSED || asked->adapt ||
        (solver->setup.chosen.assembly != ASSEMBLY_AUTO && method_is_additive(asked));
    return asked->coarsening == COARSENING_AUTO && asked->stack.count == LIST_AUTO && !bound &&
           coarsening != COARSENING_NONE && !method_is_algebraic(&solver->setup.chosen);
}

bool strategy_can_refresh(const starmg_solver *solver)
{
    return solver->refilled &&
           (method_is_algebraic(&solver->setup.chosen) || solver->setup.chosen.stack.count > 0 ||
            solver->setup.usage.has_old_transfers);
}

static bool can_widen(const starmg_solver *solver)
{
    return solver->asked.precision == CHOOSE_PRECISION &&
           solver->setup.chosen.precision == CHOOSE_SINGLE;
}

static bool can_leave_cg(const starmg_solver *solver)
{
    return solver->asked.krylov == KRYLOV_AUTO && !method_is_chaotic(&solver->asked) &&
           solver->problem->system->symmetric && !solver->lessons.not_definite;
}

/* With a weak method of the caller's own choosing, slowness says nothing about the hierarchy. */
static bool is_all_automatic(const struct method *asked)
{
    return asked->smoother == SMOOTHER_AUTO && asked->omega == 0 && asked->krylov != KRYLOV_NONE &&
           asked->sweeps.pre + asked->sweeps.post == 0;
}

bool strategy_may_fuse(const struct method *asked, const struct system *system)
{
    const bool left_open =
        is_all_automatic(asked) && asked->krylov == KRYLOV_AUTO && asked->cycle == CHOOSE_CYCLE;
    return (left_open || asked->cycle == CHOOSE_FUSED) && !method_is_relaxed(asked) &&
           !system->weights && system->singularity != SINGULAR_NEARLY;
}

/* Sweeps after the coarse correction leave a smaller residual than the same ones before it. */
bool strategy_may_hurry(const starmg_solver *solver, const struct iteration *iteration,
                        struct cycle_plan *plan)
{
    const struct method *asked = &solver->asked;
    *plan = (struct cycle_plan){.shape = SHAPE_V, .post = 2};
    return is_all_automatic(asked) && asked->krylov == KRYLOV_AUTO &&
           asked->cycle == CHOOSE_CYCLE && !method_is_relaxed(asked) &&
           solver->setup.chosen.coarsening == COARSENING_CLASSICAL &&
           iteration_has_product(iteration);
}

struct cycle_plan strategy_cycle(const starmg_solver *solver, const struct method *method)
{
    const struct findings *found = &solver->setup.found;
    const struct smoother_type *smoother = smoother_type_of(method);
    const bool revisits =
        method->cycle == CHOOSE_F || (method->cycle == CHOOSE_FUSED && is_steep(solver));
    const enum cycle_shape shape = method->cycle == CHOOSE_W         ? SHAPE_W
                                   : revisits                        ? SHAPE_F
                                   : method->cycle == CHOOSE_DYNAMIC ? SHAPE_DYNAMIC
                                                                     : SHAPE_V;

    /* Cycles alone converge faster if each sweep takes up where the last left off. */
    struct cycle_plan plan = {.shape = shape,
                              .pre = method->sweeps.pre,
                              .post = method->sweeps.post,
                              .mirrored = method->krylov != KRYLOV_NONE && !found->forward_only &&
                                          !smoother->has_no_adjoint,
                              .overshoots = found->has_jumps,
                              .visits_second_once = found->is_even,
                              .has_nonlinear_smoother = smoother->is_nonlinear,
                              .bound = method->dependencies > 0 ? method->dependencies : 0,
                              .variant = method_variant(method),
                              .jacobi_weight =
                                  method->smoother == SMOOTHER_JACOBI ? method->omega : 0};
    if (method->cycle == CHOOSE_CHAOTIC) {
        plan.counted = plan.post;
        plan.post += plan.pre;
        plan.pre = 0;
    }
    return plan;
}

void strategy_arm(const starmg_solver *solver, const struct method *method,
                  struct iteration *iteration)
{
    iteration->finest = solver->finest;
    iteration->cycle = solver->cycle;
    iteration->plan = strategy_cycle(solver, method);
    if (solver->finest->nonlinear && method->cycle == CHOOSE_FMG)
        iteration->plan.shape = SHAPE_F;
    iteration->longest_stall = 0;
    iteration->progress.patience = 0;
    /* Additive cycles take many iterations, and their residuals may rise for dozens. */
    if (method_is_additive(method)) {
        const bool has_remedy = can_leave_geometry(solver) || strategy_can_refresh(solver) ||
                                can_widen(solver) || can_leave_cg(solver);
        if (has_remedy && method->krylov != KRYLOV_NONE && method->coarsening != COARSENING_NONE)
            iteration->longest_stall = ADDITIVE_STALL;
        return;
    }
    if (can_leave_geometry(solver) || strategy_can_refresh(solver))
        iteration->longest_stall = 1;
    else if (can_widen(solver) && method->coarsening != COARSENING_NONE)
        iteration->longest_stall = PRECISION_STALL;

    const double eight_digits = log(1e8);
    const double digits = fmin(2, fmax(1, -log(method->rtol) / eight_digits));
    if (can_leave_geometry(solver) && is_all_automatic(&solver->asked))
        iteration->progress.patience = GEOMETRIC_PATIENCE * digits;
    else if (strategy_can_refresh(solver) && wear_fresh_rate(&solver->wear) > 0)
        iteration->progress.patience = 2 * digits * eight_digits / wear_fresh_rate(&solver->wear);
    else if (strategy_can_refresh(solver))
        iteration->progress.patience = REFILL_PATIENCE * digits;
}

starmg_status strategy_escalate(starmg_solver *solver, enum verdict verdict, bool *escalated)
{
    const char *trouble = verdict == TOO_SLOW   ? "was slow"
                          : verdict == STALLED  ? "stalled"
                          : verdict == DIVERGED ? "diverged"
                                                : "broke down";
    const char *remedy = NULL;
    bool rebuilds = true;
    *escalated = false;
    /* It is the sum of the levels' corrections that overshoots, on any hierarchy. */
    if (method_is_additive(&solver->asked) && solver->asked.krylov == KRYLOV_NONE)
        return STARMG_OK;
    if (strategy_can_refresh(solver)) {
        remedy = "a new setup in place of the refilled one";
    } else if (can_leave_geometry(solver)) {
        solver->lessons.algebraic = true;
        remedy = "an algebraic hierarchy";
    } else if (can_widen(solver)) {
        solver->lessons.double_precision = true;
        remedy = "a cycle in double precision";
    } else if (can_leave_cg(solver)) {
        solver->lessons.not_definite = true;
        remedy = "FGMRES, as the matrix or its cycle is not positive definite";
        rebuilds = false;
    }
    *escalated = remedy != NULL;
    if (!remedy)
        return STARMG_OK;
    record_note(&solver->record, "After %d iterations the solve %s, and went on with %s.",
                solver->record.report.iterations, trouble, remedy);
    return rebuilds ? solver_rebuild(solver) : STARMG_OK;
}
