/* The public calls on a solver. */
#include "mg/solver/solver.h"
#include "runtime/memory.h"
#include "runtime/runtime.h"
#include "starmg_codelets.h"

starmg_status solver_check(const starmg_solver *solver)
{
    return solver ? STARMG_OK : fail(STARMG_BAD_INPUT, "the solver is NULL");
}

starmg_status solver_check_options(const starmg_solver *solver)
{
    const uint64_t hash = options_hash(&solver->asked);
    return team_check_alike(solver->op->team, &hash, sizeof hash, "options");
}

static starmg_status create(starmg_operator *op, starmg_solver **solver)
{
    TRY(ALLOCATE_ZEROED(*solver, 1));
    (*solver)->op = op;
    op->references++;
    TRY(record_create(&(*solver)->record));
    TRY(options_initial(&(*solver)->asked));
    options_write(&(*solver)->asked, (*solver)->record.method);
    return STARMG_OK;
}

starmg_status starmg_solver_create(starmg_operator *op, starmg_solver **solver)
{
    DEFAULT_FLOATING_POINT();
    starmg_solver *created = NULL;
    if (solver)
        *solver = NULL;
    if (!op)
        return fail(STARMG_BAD_INPUT, "the operator is NULL");
    TRY(runtime_enter());
    const starmg_status status = team_agree(
        op->team, solver ? create(op, &created)
                         : fail(STARMG_BAD_INPUT, "the place for the new solver is NULL"));
    runtime_leave();
    if (status == STARMG_OK && solver)
        *solver = created;
    else
        starmg_solver_destroy(created);
    return status;
}

starmg_status starmg_solver_destroy(starmg_solver *solver)
{
    DEFAULT_FLOATING_POINT();
    if (!solver)
        return STARMG_OK;
    /* After MPI_Finalize only memory is left to free. */
    const bool entered = runtime_is_running() && runtime_enter() == STARMG_OK;
    solver_discard(solver);
    observer_clear(&solver->observer);
    record_destroy(&solver->record);
    starmg_operator_destroy(solver->op);
    memory_free(solver);
    if (entered)
        runtime_leave();
    return STARMG_OK;
}

starmg_status starmg_solver_set(starmg_solver *solver, const char *name, const char *value)
{
    DEFAULT_FLOATING_POINT();
    return options_set(solver ? &solver->asked : &(struct method){0}, name, value);
}

starmg_status starmg_solver_set_monitor(starmg_solver *solver, starmg_monitor monitor,
                                        void *context)
{
    DEFAULT_FLOATING_POINT();
    TRY(solver_check(solver));
    solver->monitor = monitor;
    solver->monitor_context = context;
    return STARMG_OK;
}

starmg_status starmg_solver_set_smoother(starmg_solver *solver, struct starpu_codelet *codelet,
                                         void *context)
{
    DEFAULT_FLOATING_POINT();
    TRY(solver_check(solver));
    if (codelet && !codelet->cpu_funcs[0])
        return fail(STARMG_BAD_INPUT, "the smoother's codelet has no cpu_funcs[0]");
    if (codelet && (codelet->nbuffers != 3 || codelet->modes[0] != STARPU_R ||
                    codelet->modes[1] != STARPU_R || codelet->modes[2] != STARPU_W))
        return fail(STARMG_BAD_INPUT, "the smoother's codelet must have three buffers, with the "
                                      "modes STARPU_R, STARPU_R and STARPU_W");
    solver->asked.smoother = codelet ? SMOOTHER_OWN : SMOOTHER_AUTO;
    solver->asked.own_codelet = codelet;
    solver->asked.own_context = context;
    return STARMG_OK;
}

/* What follows the setup. */
typedef starmg_status sequel(starmg_solver *solver, const double *b, double *x);

static starmg_status set_up_and_run(starmg_solver *solver, sequel *run, const double *b, double *x)
{
    const bool solves = run == solver_run;
    struct record *record = &solver->record;
    record_open(record);
    struct team *team = solver->op->team;
    const struct observation paths = solver->asked.observation;
    starmg_status status = solver_check_options(solver);
    if (status == STARMG_OK)
        status = observer_begin(&solver->observer, &paths, team);
    if (status == STARMG_OK)
        status = solver_prepare(solver);
    if (runtime_exceeds_thread_level(team))
        record_note(record, "Warning: MPI was started for one thread, but messages are sent from a "
                            "second, though never from two at once. Start it by MPI_Init_thread "
                            "with MPI_THREAD_SERIALIZED.");
    if (status == STARMG_OK && run)
        status = run(solver, b, x);
    record_close(record, solves);
    const bool solved = solves && (status == STARMG_OK || status == STARMG_NOT_CONVERGED);
    const starmg_status written = observer_end(&solver->observer, &paths, team, record, solved);
    if (solves)
        observer_clear(&solver->observer);
    TRY(record_share(record, team));
    TRY(written);
    return status;
}

static starmg_status call(starmg_solver *solver, sequel *run, const double *b, double *x)
{
    TRY(solver_check(solver));
    TRY(runtime_enter());
    const starmg_status status = set_up_and_run(solver, run, b, x);
    runtime_leave();
    return status;
}

starmg_status starmg_setup(starmg_solver *solver)
{
    DEFAULT_FLOATING_POINT();
    return call(solver, NULL, NULL, NULL);
}

starmg_status starmg_solve(starmg_solver *solver, const double *b, double *x)
{
    DEFAULT_FLOATING_POINT();
    return call(solver, solver_run, b, x);
}

starmg_status starmg_precondition(starmg_solver *solver, const double *r, double *z)
{
    DEFAULT_FLOATING_POINT();
    return call(solver, solver_precondition, r, z);
}

static starmg_status list_leaves(struct problem *problem, int64_t *count,
                                 const starmg_leaf **leaves)
{
    if (!count || !leaves)
        return fail(STARMG_BAD_INPUT, "the place for the leaves or their count is NULL");
    if (!problem || !problem->operations->list_leaves)
        return fail(STARMG_BAD_INPUT, "only a solve on elements with adapt leaves a mesh");
    return problem->operations->list_leaves(problem, count, leaves);
}

starmg_status starmg_solver_leaves(starmg_solver *solver, int64_t *count,
                                   const starmg_leaf **leaves)
{
    DEFAULT_FLOATING_POINT();
    TRY(solver_check(solver));
    TRY(runtime_enter());
    const starmg_status status =
        team_agree(solver->op->team, list_leaves(solver->problem, count, leaves));
    runtime_leave();
    return status;
}

starmg_status starmg_solver_report(const starmg_solver *solver, const starmg_report **report)
{
    DEFAULT_FLOATING_POINT();
    TRY(solver_check(solver));
    if (!report)
        return fail(STARMG_BAD_INPUT, "the place for the report is NULL");
    *report = &solver->record.report;
    return STARMG_OK;
}
