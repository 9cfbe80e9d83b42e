/* Solves for a correction from a residual, where the norm of b - A x does not tell the whole truth.
 *
 * Rows that hold a value may be so heavy that they make up all of |b|, and their rounding all of
 * the residual. So the other rows must also meet the tolerance, against their own right-hand side
 * with the held values moved to it. The b of a correction is their residual, and what is more than
 * rounding in the held rows: a penalty on a combination of unknowns leaves a light equation within
 * heavy rows. */
#include "codelets/vector/held_rows.h"
#include "codelets/vector/operations.h"
#include "mg/solver/solve.h"
#include <float.h>
#include <math.h>

static const double ROUNDING = 64 * DBL_EPSILON;

/* The most that one correction is asked to gain. It may be far from the floor of heavy rows that
 * were still unsettled when it began. */
static const double DEEPEST_CORRECTION = 1e-10;

/* The share of |b| below which the right-hand side of the other rows is outweighed. */
static const double OUTWEIGHED = 0.1;

static starmg_status norm_of(struct workspace *workspace, const struct vector *vector, double *norm)
{
    struct extremes extremes;
    TRY(vector_extremes(vector, NULL, &extremes));
    const double scale = solve_scale(extremes.largest);
    vector_dots(vector, scale, 1, &vector, workspace->scalars);
    *norm = sqrt(workspace_sum(workspace)) / scale;
    return STARMG_OK;
}

/* Its b is the caller's to fill. */
static starmg_status open_correction(const struct solve *solve, struct solve *correction)
{
    struct workspace *workspace = &solve->solver->workspace;
    *correction = (struct solve){.solver = solve->solver,
                                 .method = solve->method,
                                 .monitored = solve->monitored,
                                 .listened = true,
                                 .corrects = true,
                                 .began = solve->began};
    TRY(workspace_vector(workspace, WORK_DEFECT, PRECISION_DOUBLE, &correction->b));
    return workspace_vector(workspace, WORK_CORRECTION, PRECISION_DOUBLE, &correction->x);
}

static starmg_status measure_correction(struct solve *correction)
{
    vector_fill(correction->x, 0);
    return solve_measure(correction);
}

/* Unscaled norms over the rows that hold no value. */
struct defect {
    double reference, norm;
};

static double target_of(const struct solve *solve, struct defect defect)
{
    return fmax(solve->solver->asked.rtol * defect.reference, solve->solver->asked.atol);
}

/* What must do where held rows need not or cannot be brought down to their rounding. It still finds
 * one that a heavier row has hidden. */
static double settled_enough(const struct solve *solve)
{
    return fmax(ROUNDING, fmin(100 * solve->solver->asked.rtol, 1e-2));
}

/* Short of the target, leaves the residual in the correction's b. A held row counts unless its
 * value is right to the share `settled` of the largest. */
static starmg_status measure_defect(const struct solve *solve, struct solve *correction,
                                    double settled, struct defect *defect)
{
    struct workspace *workspace = &solve->solver->workspace;
    struct system *system = solve->iteration.system;
    const double rtol = solve->solver->asked.rtol;
    held_take_values(system->held, solve->x, correction->x);
    system_apply(system, correction->x, correction->b);
    held_move_values(system->held, solve->b, fmin(1, ROUNDING / rtol), correction->b);
    TRY(norm_of(workspace, correction->b, &defect->reference));

    defect->norm = solve->iteration.norm / solve->iteration.scale;
    if (defect->norm <= target_of(solve, *defect))
        return STARMG_OK;
    if (defect->reference > OUTWEIGHED * solve->b_norm / solve->iteration.scale)
        settled = settled_enough(solve);
    struct extremes x;
    TRY(vector_extremes(solve->x, NULL, &x));
    system_apply(system, solve->x, correction->b);
    held_drop_settled(system->held, solve->b, settled * x.largest, correction->b);
    return norm_of(workspace, correction->b, &defect->norm);
}

static starmg_status correct(struct solve *solve, struct solve *correction, struct defect defect)
{
    record_note(&solve->solver->record,
                "Rows that hold a value outweigh the others, so the solve went on until those too "
                "met the tolerance. From there the history shows their residual.");
    TRY(measure_correction(correction));
    const double scale = correction->iteration.scale;
    /* The held values move a little with it, and the reference with them. */
    correction->tolerance =
        scale * fmax(0.9 * target_of(solve, defect), DEEPEST_CORRECTION * defect.norm);
    if (defect.reference > 0)
        correction->reference = scale * defect.reference;
    TRY(solve_iterate(correction));
    if (correction->iteration.norm < scale * defect.norm)
        vector_combine(solve->x, factor_of(1), correction->x, factor_of(1), NULL);
    solve->method = correction->method;
    solve->iteration.verdict = correction->iteration.verdict;
    return solve_measure_x(solve, &solve->iteration.norm);
}

starmg_status solve_other_rows(struct solve *solve)
{
    struct iteration *iteration = &solve->iteration;
    if (iteration->norm <= solve->solver->asked.atol * iteration->scale)
        return STARMG_OK;
    if (iteration->system->operations->find_held)
        TRY(iteration->system->operations->find_held(iteration->system));
    if (!iteration->system->held)
        return STARMG_OK;
    double settled = ROUNDING;
    bool can_gain = true;
    for (double before = INFINITY;;) {
        struct solve correction;
        struct defect defect;
        TRY(open_correction(solve, &correction));
        TRY(measure_defect(solve, &correction, settled, &defect));
        if (defect.norm <= target_of(solve, defect))
            return STARMG_OK;
        const bool stuck = !can_gain || !(defect.norm < 0.5 * before);
        if (stuck && settled < settled_enough(solve)) {
            settled = settled_enough(solve);
            before = INFINITY;
            can_gain = iteration->verdict != STOPPED && iteration->verdict != EXHAUSTED;
            continue;
        }
        if (stuck) {
            iteration->verdict = can_gain ? AT_FLOOR : iteration->verdict;
            solve->other_rows = defect.reference > 0 ? defect.norm / defect.reference : 1;
            return STARMG_OK;
        }
        before = defect.norm;
        TRY(correct(solve, &correction, defect));
        can_gain = correction.iteration.norm <= correction.tolerance;
        if (can_gain && iteration->norm > solve_tolerance(solve)) {
            before = INFINITY;
            solve->has_guess = true;
            TRY(solve_iterate(solve));
            if (iteration->norm > solve_tolerance(solve))
                return STARMG_OK;
        }
    }
}

/* Rounding leaves a residual that a correction, which is small, can remove. The part of b outside
 * the range of a singular matrix stays, however large the iteration has made x in trying. */
starmg_status solve_confirm_floor(struct solve *solve)
{
    enum { MOST_ITERATIONS = 40 };
    struct iteration *iteration = &solve->iteration;
    if (iteration->system->nonlinear)
        return STARMG_OK;
    struct solve correction;
    TRY(open_correction(solve, &correction));
    correction.silent = true;
    system_apply(iteration->system, solve->x, correction.b);
    vector_combine(correction.b, factor_of(1), solve->b, factor_of(-1), NULL);
    TRY(measure_correction(&correction));
    correction.iteration.progress.target = 0.5 * correction.b_norm;
    TRY(solve_attempt(&correction, MOST_ITERATIONS));
    iteration_restore_best(&correction.iteration);
    double left = 0;
    TRY(solve_measure_x(&correction, &left));
    if (!(left <= 0.7 * correction.b_norm))
        iteration->verdict = STALLED;
    return STARMG_OK;
}
