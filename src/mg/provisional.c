/* The part of a solve in which the operator is still being assembled. It only improves the guess:
 * the solve proper begins once the operator is final, so it cannot converge on any other. */
#include "mg/solve.h"
#include <math.h>

static starmg_status assemble(struct solve *solve, enum haste haste)
{
    struct problem *problem = solve->solver->problem;
    return problem->operations->assemble(problem, haste, solve->solver->finest, solve->b,
                                         &solve->news);
}

/* A residual that has not fallen has been set back by the last change, so the cycles are outrunning
 * the integration, and its tasks had better have the workers. */
static starmg_status follow_iteration(struct solve *solve)
{
    const double residual = solve->solver->record.report.residual;
    const bool set_back = solve->news.changed && !(residual < solve->residual_before);
    solve->residual_before = residual;
    return assemble(solve, set_back ? HASTE_CATCH_UP : HASTE_NONE);
}

starmg_status provisional_step(struct solve *solve)
{
    struct iteration *iteration = &solve->iteration;
    if (iteration->verdict != GOING_ON || iteration->listens_alone)
        return STARMG_OK;
    TRY(follow_iteration(solve));
    if (solve->news.upsetting || solve->news.final)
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
        iteration->progress.target = solve->tolerance;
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

starmg_status solve_provisionally(struct solve *solve)
{
    solve->provisional = true;
    solve->residual_before = INFINITY;
    TRY(iterate(solve));
    solve->provisional = !solve->news.final;
    if (solve->provisional)
        record_note(&solve->solver->record, "The solve was stopped before the operator was "
                                            "finished, so the residual is a provisional one.");
    return STARMG_OK;
}
