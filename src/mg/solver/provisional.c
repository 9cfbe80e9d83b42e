/* The part of a solve in which the operator is still being assembled. It only improves the guess:
 * the solve proper begins once the operator is final, so it cannot converge on any other. */
#include "mg/solver/solve.h"
#include <math.h>

static starmg_status assemble(struct solve *solve, enum haste haste)
{
    struct problem *problem = solve->solver->problem;
    return problem->operations->assemble(problem, haste, solve->solver->finest, solve->b,
                                         &solve->news);
}

/* Once a change has been drastic, or has cost the residual most of a cycle's gain, those to come
 * will undo further cycles too. The iteration is then ahead of the integration, which had better
 * have the workers. */
static starmg_status follow_iteration(struct solve *solve)
{
    const starmg_report *report = &solve->solver->record.report;
    const double *last = report->history + report->iterations;
    if (solve->news.changed && report->iterations > 2)
        solve->ahead |= !(last[0] / last[-1] < sqrt(last[-1] / last[-2]));
    TRY(assemble(solve, solve->ahead ? HASTE_CATCH_UP : HASTE_NONE));
    solve->ahead |= solve->news.drastic;
    return STARMG_OK;
}

starmg_status provisional_step(struct solve *solve)
{
    struct iteration *iteration = &solve->iteration;
    if (iteration->verdict != GOING_ON || iteration->listens_alone || solve->news.final)
        return STARMG_OK;
    TRY(follow_iteration(solve));
    if (solve->news.drastic || solve->news.deepened || solve->news.final)
        iteration->verdict = OUTDATED;
    return STARMG_OK;
}

/* After an attempt that `provisional_step` did not end. */
static starmg_status follow_attempt(struct solve *solve)
{
    const enum verdict verdict = solve->iteration.verdict;
    const starmg_solver *solver = solve->solver;
    if (verdict == REACHED)
        return assemble(solve, HASTE_CATCH_UP);
    if (verdict == EXHAUSTED && solver->record.report.iterations < solver->asked.max_iterations)
        return follow_iteration(solve);
    iteration_restore_best(&solve->iteration);
    return assemble(solve, HASTE_FINISH);
}

static starmg_status iterate(struct solve *solve)
{
    struct iteration *iteration = &solve->iteration;
    TRY(assemble(solve, HASTE_NONE));
    while (!solve->news.final) {
        TRY(solve_measure(solve));
        iteration->verdict = REACHED;
        iteration->progress.target = solve_tolerance(solve);
        /* No collective can interrupt relaxed sweeps, so they come one cycle at a time. */
        if (solve->b_norm > 0)
            TRY(solve_attempt(solve, method_is_relaxed(&solve->solver->asked) ? 1 : INT32_MAX));
        if (iteration->verdict == STOPPED)
            return STARMG_OK;
        if (iteration->verdict != OUTDATED)
            TRY(follow_attempt(solve));
    }
    return STARMG_OK;
}

/* ---- Meshes that adapt ---- */

/* A mesh is judged once the residual on it has fallen by this, whatever the caller's tolerance, or
 * is as small as the second relative to b. */
static const double mesh_reduction = 1e-2, negligible_residual = 1e-13;

static starmg_status measure_residual(struct iteration *iteration)
{
    struct vector *r = NULL;
    TRY(workspace_vector(iteration->workspace, WORK_RESIDUAL, PRECISION_DOUBLE, &r));
    iteration_measure(iteration, r, false);
    return STARMG_OK;
}

static starmg_status approach_solution(struct solve *solve, double reduction, bool *near)
{
    struct iteration *iteration = &solve->iteration;
    starmg_solver *solver = solve->solver;
    TRY(solve_measure(solve));
    *near = true;
    if (solve->b_norm == 0) {
        record_note(&solver->record,
                    "The load is 0 wherever the coarsest mesh samples it, so nothing was refined.");
        return STARMG_OK;
    }
    TRY(measure_residual(iteration));
    iteration->progress.target =
        fmax(reduction * iteration->norm, negligible_residual * solve->b_norm);
    TRY(solve_attempt(solve, INT32_MAX));
    iteration_restore_best(iteration);
    *near = iteration->verdict == REACHED || iteration->verdict == AT_FLOOR;
    if (*near)
        return STARMG_OK;
    TRY(measure_residual(iteration));
    return record_residual(&solver->record, solver->op->team, false,
                           solve_relative(solve, iteration->norm));
}

static starmg_status move_to_new_mesh(struct solve *solve)
{
    struct problem *problem = solve->solver->problem;
    vector_destroy(solve->b);
    vector_destroy(solve->x);
    solve->b = solve->x = NULL;
    TRY(solver_follow_layout(solve->solver));
    solve->ahead = false;
    return problem->operations->open(problem, NULL, NULL, &solve->b, &solve->x);
}

/* Leaves the news final only on a mesh that needs no more refinement. */
static starmg_status adapt(struct solve *solve)
{
    struct problem *problem = solve->solver->problem;
    /* On the first mesh, x starts from nothing. */
    double reduction = mesh_reduction * mesh_reduction;
    for (bool refined = true; refined && solve->news.final; reduction = mesh_reduction) {
        bool near = false;
        TRY(approach_solution(solve, reduction, &near));
        solve->news.final = near;
        if (!near)
            return STARMG_OK;
        TRY(problem->operations->refine(problem, solve->x, &refined));
        if (refined) {
            TRY(move_to_new_mesh(solve));
            TRY(iterate(solve));
        }
    }
    return STARMG_OK;
}

starmg_status solve_provisionally(struct solve *solve)
{
    solve->provisional = true;
    TRY(iterate(solve));
    const bool adapts = solve->solver->problem->operations->refine != NULL;
    if (adapts)
        TRY(adapt(solve));
    solve->provisional = !solve->news.final;
    if (solve->provisional)
        record_note(
            &solve->solver->record,
            "The solve ended before the %s was finished, so the residual is a provisional one.",
            adapts ? "mesh" : "operator");
    return STARMG_OK;
}
