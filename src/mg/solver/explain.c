#include "mg/solver/solve.h"
#include <inttypes.h>
#include <math.h>
#include <stdio.h>

static const char *advice(const struct solve *solve)
{
    const struct method *asked = &solve->solver->asked;
    const struct system *system = solve->iteration.system;
    if (system->nonlinear)
        return "The problem is non-linear, and may have no steady solution that this grid "
               "resolves: try a finer grid, more sweeps, a smaller omega, or the solution of a "
               "milder problem as the guess";
    if (method_is_additive(asked) && asked->krylov == KRYLOV_NONE &&
        asked->cycle != CHOOSE_MULT_ADDITIVE)
        return "The levels of an additive cycle can overshoot together: try krylov auto, a smaller "
               "omega or the cycle mult-additive";
    if (asked->omega > 0)
        return "Try a smaller omega, or leave it at auto";
    if (method_is_chaotic(asked) && system->outweighed_rows > 0)
        return "The matrix is not diagonally dominant: try strict dependencies";
    if (asked->krylov == KRYLOV_CG || asked->krylov == KRYLOV_BICGSTAB ||
        asked->krylov == KRYLOV_NONE)
        return "Try krylov auto";
    if (asked->coarsening != COARSENING_AUTO || asked->smoother != SMOOTHER_AUTO)
        return "Try auto for the coarsening and the smoother";
    if (asked->precision == CHOOSE_SINGLE)
        return "Try precision auto";
    if (system->singularity != SINGULAR_NO && !system->symmetric)
        return "The rows of the matrix sum to zero, so the right-hand side may be inconsistent";
    return "The matrix may be singular with an inconsistent right-hand side, indefinite, or not "
           "elliptic";
}

/* The history ends with the best iterate, so the entry before that shows where the iteration was.
 */
static double latest_residual(const starmg_report *report)
{
    return report->history[report->iterations - 1];
}

static bool was_falling(const starmg_report *report)
{
    const double halfway = report->history[report->iterations / 2];
    return report->iterations == 0 || (report->residual < 0.5 * fmin(halfway, report->history[0]) &&
                                       latest_residual(report) <= halfway);
}

/* A Krylov method's residual may rise on its way, but that of plain cycles does not come back. */
static enum verdict final_verdict(const struct solve *solve)
{
    const starmg_report *report = &solve->solver->record.report;
    const bool grew = solve->iteration.verdict == EXHAUSTED &&
                      solve->method.krylov == KRYLOV_NONE && report->iterations > 0 &&
                      latest_residual(report) > 100 * report->history[0];
    return grew ? DIVERGED : solve->iteration.verdict;
}

starmg_status solve_explain(const struct solve *solve)
{
    const starmg_report *report = &solve->solver->record.report;
    const enum verdict verdict = final_verdict(solve);
    char outcome[160];
    snprintf(outcome, sizeof outcome,
             "not converged after %d iteration%s, at a relative residual of %.2e%s",
             report->iterations, report->iterations == 1 ? "" : "s",
             solve->other_rows > 0 ? solve->other_rows : report->residual,
             solve->other_rows > 0 ? " in the rows that hold no value" : "");
    if (verdict == STOPPED)
        return fail(STARMG_NOT_CONVERGED, "%s: the solve was stopped on request", outcome);
    if (verdict == EXHAUSTED && solve->provisional)
        return fail(STARMG_NOT_CONVERGED,
                    "%s: the limit on iterations was reached while the mesh was still being "
                    "refined. Try a larger max-iterations",
                    outcome);
    if (solve->floating_parts > 0)
        return fail(STARMG_NOT_CONVERGED,
                    "%s: the system is singular, with %" PRId64 " floating part%s, and the "
                    "right-hand side is inconsistent on the part that holds %s, where %.2e of it "
                    "is outside the range. It must sum to zero over each such part",
                    outcome, solve->floating_parts, solve->floating_parts == 1 ? "" : "s",
                    solve->floating_place, solve->outside / solve->b_norm);
    if (solve->inconsistent)
        return fail(
            STARMG_NOT_CONVERGED,
            "%s: the system is singular and the right-hand side is inconsistent, with %.2e of it "
            "outside the range. "
            "Sources and boundary fluxes must sum to zero; or add a Dirichlet condition or a shift",
            outcome, solve->outside / solve->b_norm);
    if (verdict == AT_FLOOR)
        return fail(STARMG_NOT_CONVERGED,
                    "%s: that is the floor that rounding x to double precision sets for this "
                    "system. Try a larger rtol",
                    outcome);
    if (verdict == EXHAUSTED && (solve->other_rows > 0 || was_falling(report)))
        return fail(STARMG_NOT_CONVERGED,
                    "%s: the limit on iterations was reached%s. Try a larger max-iterations",
                    outcome, solve->other_rows > 0 ? "" : " while the residual still fell");
    return fail(
        STARMG_NOT_CONVERGED, "%s: %s. %s", outcome,
        verdict == DIVERGED ? "the iteration diverged"
        : verdict == BROKE_DOWN
            ? "the Krylov method broke down, as it does on a matrix or cycle that is not definite"
        : verdict == EXHAUSTED ? "max-iterations was reached with little progress"
                               : "the iteration stalled",
        advice(solve));
}
