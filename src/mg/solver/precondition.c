/* One cycle as a fixed linear operator, z = gain M W r, for the caller's own Krylov method. */
#include "codelets/vector/operations.h"
#include "graphs/krylov/nullspace.h"
#include "mg/solver/solve.h"
#include "mg/solver/strategy.h"
#include "runtime/runtime.h"

/* The solver's own conjugate gradients are flexible, so its automatic cycle need not be symmetric.
 * The caller's may not be. */
static struct cycle_plan plan_cycle(const starmg_solver *solver, const struct method *method)
{
    const struct method *asked = &solver->asked;
    struct cycle_plan plan = strategy_cycle(solver, method);
    plan.mirrored = true;
    if (method->cycle == CHOOSE_FMG)
        plan.shape = SHAPE_FULL;
    if (asked->cycle == CHOOSE_CYCLE && plan.shape == SHAPE_F)
        plan.shape = SHAPE_V;
    if (asked->sweeps.pre + asked->sweeps.post == 0 && method->cycle != CHOOSE_SAWTOOTH)
        plan.pre = plan.post = plan.pre > plan.post ? plan.pre : plan.post;
    return plan;
}

static starmg_status submit_cycle(struct iteration *iteration)
{
    const struct system *system = iteration->system;
    const bool projects = system->singularity == SINGULAR_EXACTLY && has_left_null_vector(system);
    struct directions directions;
    TRY(directions_reserve(iteration, false, &directions));
    if (projects)
        TRY(nullspace_make_consistent(iteration, iteration->b,
                                      nullspace_part(iteration, iteration->b, iteration->scale)));
    /* The hierarchy lacks the columns of pinned rows, so their share of z is moved into r. */
    if (system->pins) {
        vector_fill(iteration->x, 0);
        iteration_submit_update(iteration, NULL, directions.r);
    } else {
        vector_weigh(directions.r, iteration->scale, system->weights, iteration->b);
    }
    cycle_submit(iteration->cycle, iteration->plan, directions.r, directions.z, NULL);
    vector_combine(iteration->x, factor_of(system->gain / iteration->scale), directions.z,
                   system->pins ? factor_of(1) : factor_of(0), NULL);
    if (projects)
        nullspace_remove_mean(iteration);
    return STARMG_OK;
}

static starmg_status apply(struct solve *solve, const double *r, double *z)
{
    starmg_solver *solver = solve->solver;
    struct iteration *iteration = &solve->iteration;
    double largest = 0;
    TRY(strategy_choose(solver, &solve->method));
    TRY(capabilities_check(&solve->method, solver_traits(solver), FOR_PRECONDITIONER));
    bool is_new = false;
    TRY(wear_check_preconditioner(solver, &is_new));
    if (is_new)
        TRY(strategy_choose(solver, &solve->method));
    TRY(solve_open(solve, r, z));
    TRY(solve_check_finite(solve, solve->b, "vector to precondition", &largest));
    *iteration = (struct iteration){.system = solver->problem->system,
                                    .finest = solver->finest,
                                    .cycle = solver->cycle,
                                    .plan = plan_cycle(solver, &solve->method),
                                    .workspace = &solver->workspace,
                                    .b = solve->b,
                                    .x = solve->x,
                                    .scale = largest > 0 ? solve_scale(largest) : 1};
    TRY(submit_cycle(iteration));
    TRY(port_store(solver->problem->port, solve->x, z));
    /* These sweeps belong to no solve's report. */
    tasks_finish();
    cycle_take_tally(solver->cycle);
    return STARMG_OK;
}

starmg_status solver_precondition(starmg_solver *solver, const double *r, double *z)
{
    struct solve solve = {.solver = solver};
    tasks_allow_devices(true);
    const starmg_status applied = apply(&solve, r, z);
    tasks_allow_devices(false);
    const starmg_status devices = devices_status();
    const starmg_status status =
        team_agree(solver->op->team, devices != STARMG_OK ? devices : applied);
    solve_close(&solve);
    if (status == STARMG_FAILURE || !solver->cycle)
        solver_discard(solver);
    return status;
}
