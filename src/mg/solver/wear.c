#include "mg/solver/wear.h"
#include "codelets/vector/operations.h"
#include "graphs/krylov/nullspace.h"
#include "mg/solver/solve.h"
#include "mg/solver/strategy.h"
#include <math.h>

/* So many iterations give a rate that can be trusted. */
enum { SAMPLE = 8 };

/* What a new setup and the plans for its refills cost, in iterations. */
static const double SETUP_COST = 30;

/* A solve may take so many times the iterations of the fresh rate, and one more, by chance. */
static const double NOISE = 1.5;

double wear_fresh_rate(const struct wear *wear)
{
    return wear->iterations >= SAMPLE && wear->gain > 0 ? wear->gain / wear->iterations : 0;
}

void wear_note_solve(starmg_solver *solver, double gain, int iterations)
{
    struct wear *wear = &solver->wear;
    const double rate = wear_fresh_rate(wear);
    const double no_cycle = 1e-6; /* all was gained by the projection */
    if (iterations == 0 || !isfinite(gain) || gain < no_cycle)
        return;
    if (rate == 0) {
        wear->gain += gain;
        wear->iterations += iterations;
    } else if (strategy_can_refresh(solver)) {
        const double excess = iterations - NOISE * gain / rate - 1;
        wear->waste = fmax(0, wear->waste + fmax(excess, -0.1));
        solver->setup.usage.renews_all |= excess > 0;
    }
}

bool wear_note_values(struct wear *wear)
{
    if (wear->applications > 0) {
        wear->has_slowed = wear->fewest > 0 && wear->applications > NOISE * wear->fewest + 1;
        if (wear->fewest == 0 || wear->applications < wear->fewest)
            wear->fewest = wear->applications;
    }
    wear->applications = 0;
    wear->is_checked = false;
    return wear->waste > SETUP_COST;
}

/* The rate of a short solve for a random right-hand side. */
static starmg_status try_hierarchy(starmg_solver *solver, double *rate)
{
    struct solve trial = {.solver = solver, .corrects = true, .silent = true};
    struct iteration *iteration = &trial.iteration;
    TRY(workspace_vector(&solver->workspace, WORK_DEFECT, PRECISION_DOUBLE, &trial.b));
    TRY(workspace_vector(&solver->workspace, WORK_CORRECTION, PRECISION_DOUBLE, &trial.x));
    vector_randomise(trial.b, 1);
    vector_fill(trial.x, 0);
    TRY(solve_measure(&trial));
    if (has_left_null_vector(iteration->system))
        TRY(nullspace_make_consistent(iteration, trial.b,
                                      nullspace_part(iteration, trial.b, iteration->scale)));
    iteration->progress.target = 1e-8 * trial.b_norm;
    TRY(solve_attempt(&trial, SAMPLE));
    const struct progress *progress = &iteration->progress;
    *rate =
        progress->done > 0 ? log(progress->first / progress->lowest) / progress->done : INFINITY;
    return STARMG_OK;
}

/* A hierarchy that gains a factor of 3 in an iteration is sound, whatever a new one would gain. */
starmg_status wear_check_preconditioner(starmg_solver *solver, bool *is_new)
{
    const double sound_rate = 1.1;
    struct wear *wear = &solver->wear;
    const int64_t misfits = solver->setup.usage.misfits;
    const bool is_doubtful = !wear->is_checked && strategy_can_refresh(solver) &&
                             (misfits > 2 * wear->cleared_misfits || wear->has_slowed);
    double rate = INFINITY;
    if (is_doubtful) {
        TRY(try_hierarchy(solver, &rate));
        wear->cleared_misfits = misfits;
        wear->fewest = 0;
    }
    const double fresh = wear_fresh_rate(wear);
    *is_new = rate < (fresh > 0 ? fresh / NOISE : sound_rate);
    if (*is_new) {
        record_note(&solver->record,
                    "The hierarchy no longer suited the values, so it was set up anew.");
        TRY(solver_rebuild(solver));
        TRY(try_hierarchy(solver, &rate));
        wear->gain = SAMPLE * fmin(rate, log(1e8));
        wear->iterations = SAMPLE;
    }
    wear->is_checked = true;
    wear->has_slowed = false;
    wear->applications++;
    solver->setup.usage.cycles++;
    return STARMG_OK;
}
