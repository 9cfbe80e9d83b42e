/* b and x are copied in and x is copied out, so the application's handles are held no longer than
 * need be. Nothing here waits or calls a collective, once the vectors exist. */
#include "codelets/vector/operations.h"
#include "graphs/krylov/nonblocking.h"
#include "mg/solver/solver.h"
#include "mg/solver/strategy.h"
#include "runtime/embedded.h"
#include "runtime/memory.h"
#include "runtime/runtime.h"
#include "starmg_codelets.h"

enum { GIVEN_B, GIVEN_X, GIVEN };

struct submission {
    int count; /* of the local pieces, without the empty ones */
    int64_t *start;
    struct exchange *move;      /* from the pieces to the system's tiles, unless they are those */
    struct vector given[GIVEN]; /* on the pieces, with the application's handles */
    struct vector *stand_in;    /* for both, on a rank that refuses its own */
};

void submission_destroy(struct submission *submission)
{
    if (!submission)
        return;
    vector_destroy(submission->stand_in);
    memory_free(submission->given[GIVEN_B].tiles);
    memory_free(submission->given[GIVEN_X].tiles);
    memory_free(submission->start);
    memory_free(submission);
}

static starmg_status check_method(const starmg_solver *solver)
{
    TRY(capabilities_check(&solver->asked, solver->op->kind->traits, FOR_SUBMISSION));
    return runtime_is_own()
               ? fail(STARMG_BAD_INPUT, "cycles can be submitted only to a StarPU that the "
                                        "application started before it first called starmg")
               : STARMG_OK;
}

static starmg_status create(struct problem *problem, struct submission **submission)
{
    TRY(ALLOCATE_ZEROED(*submission, 1));
    struct submission *self = *submission;
    const struct layout *pieces = NULL;
    if (problem->operations->reserve_pieces) {
        TRY(problem->operations->reserve_pieces(problem, &pieces, &self->move));
    } else {
        pieces = port_pieces(problem->port);
        self->move = port_exchange(problem->port);
    }
    for (int which = GIVEN_B; which < GIVEN; which++) {
        self->given[which].layout = pieces;
        self->given[which].precision = PRECISION_DOUBLE;
        TRY(ALLOCATE_ZEROED(self->given[which].tiles, pieces->count));
    }
    TRY(ALLOCATE_ZEROED(self->start, pieces->count + 1));
    for (int local = 0; local < pieces->count; local++)
        if (pieces->length[local] > 0) {
            self->start[self->count + 1] = self->start[self->count] + pieces->length[local];
            self->count++;
        }
    return STARMG_OK;
}

static starmg_status reserve(starmg_solver *solver, struct nonblocking *run)
{
    struct problem *problem = solver->problem;
    if (!solver->submission) {
        struct submission *created = NULL;
        const starmg_status status = team_agree(solver->op->team, create(problem, &created));
        if (status != STARMG_OK) {
            submission_destroy(created);
            return status;
        }
        solver->submission = created;
    }
    struct method method;
    TRY(strategy_choose(solver, &method));
    if (method.krylov != KRYLOV_CG)
        method.krylov = KRYLOV_NONE;
    /* "auto" may have chosen what cannot be submitted. */
    TRY(capabilities_check(&method, 0, FOR_SUBMISSION));
    *run = (struct nonblocking){
        .iteration = {.system = problem->system, .workspace = &solver->workspace},
        .conjugate = method.krylov == KRYLOV_CG,
        .full = method.cycle == CHOOSE_FMG,
        .rtol = method.rtol,
        .atol = method.atol};
    strategy_arm(solver, &method, &run->iteration);
    return nonblocking_reserve(run);
}

static starmg_status describe_pieces(starmg_solver *solver, int *count, const int64_t **start)
{
    struct nonblocking run;
    if (!count || !start)
        return fail(STARMG_BAD_INPUT, "the place for the pieces or their count is NULL");
    TRY(team_agree(solver->op->team, check_method(solver)));
    TRY(reserve(solver, &run));
    *count = solver->submission->count;
    *start = solver->submission->start;
    return STARMG_OK;
}

starmg_status starmg_solver_pieces(starmg_solver *solver, int *count, const int64_t **start)
{
    DEFAULT_FLOATING_POINT();
    TRY(starmg_setup(solver));
    TRY(runtime_enter());
    const starmg_status status =
        team_agree(solver->op->team, describe_pieces(solver, count, start));
    runtime_leave();
    return status;
}

struct request {
    int cycles, count;
    const starpu_data_handle_t *b, *x;
    starpu_data_handle_t history;
};

static starmg_status check_handle(starpu_data_handle_t handle, int64_t length, const char *name)
{
    TRY(embedded_check_handle(handle, length, name));
    if (starpu_data_get_nb_children(handle) > 0)
        return fail(STARMG_BAD_INPUT, "the handle of %s is partitioned: give its parts", name);
    if (!starpu_data_get_sequential_consistency_flag(handle))
        return fail(STARMG_BAD_INPUT, "the handle of %s lacks sequential consistency", name);
    return STARMG_OK;
}

static starmg_status check_handles(const struct submission *self, const struct request *request)
{
    if (request->count != self->count)
        return fail(STARMG_BAD_INPUT, "there are %d handles, but this rank has %d pieces",
                    request->count, self->count);
    if (self->count > 0 && (!request->b || !request->x))
        return fail(STARMG_BAD_INPUT, "%s is NULL", request->b ? "x" : "b");
    for (int i = 0; i < self->count; i++) {
        char name[32];
        for (int is_x = 0; is_x < 2; is_x++) {
            snprintf(name, sizeof name, "%c[%d]", "bx"[is_x], i);
            TRY(check_handle((is_x ? request->x : request->b)[i],
                             self->start[i + 1] - self->start[i], name));
        }
        bool repeated = request->x[i] == request->history;
        for (int j = 0; j < self->count; j++)
            repeated |= request->x[i] == request->b[j] || (j < i && request->x[i] == request->x[j]);
        if (repeated)
            return fail(STARMG_BAD_INPUT, "the handle of %s is given twice", name);
    }
    return STARMG_OK;
}

/* The buffers get no address, so the runtime never fetches them. Returns whether device forms can
 * take them, which need whole arrays. */
static bool lend(struct vector *vector, const starpu_data_handle_t handles[])
{
    const struct layout *pieces = vector->layout;
    bool whole = true;
    for (int local = 0; local < pieces->count; local++)
        if (pieces->length[local] > 0) {
            whole = whole && !embedded_has_offset(*handles);
            vector->tiles[local] = (struct buffer){
                .handle = *handles++, .bytes = (size_t)pieces->length[local] * sizeof(double)};
        }
    vector_touch(vector);
    return whole;
}

static void copy_in(struct exchange *move, const struct vector *pieces, struct vector *vector)
{
    if (move)
        exchange_forward(move, pieces, vector);
    else
        vector_copy(vector, pieces);
}

static void copy_out(struct exchange *move, const struct vector *vector, struct vector *pieces)
{
    if (move)
        exchange_backward(move, vector, pieces, false);
    else
        vector_copy(pieces, vector);
}

/* The other ranks count on this one's messages, and its vote keeps them from taking any step. */
static starmg_status spoil(struct submission *self)
{
    embedded_keep_refusal();
    if (!self->stand_in) {
        struct vector *created = NULL;
        if (vector_create(self->given[GIVEN_X].layout, PRECISION_DOUBLE, &created) != STARMG_OK) {
            vector_destroy(created);
            return STARMG_FAILURE;
        }
        self->stand_in = created;
    }
    vector_fill(self->stand_in, 0);
    return STARMG_OK;
}

static starmg_status submit(starmg_solver *solver, const struct request *request)
{
    struct nonblocking run;
    if (request->cycles < 0)
        return fail(STARMG_BAD_INPUT, "the number of cycles is negative");
    TRY(check_method(solver));
    if (!solver_is_current(solver))
        return fail(STARMG_BAD_INPUT, "the solver is not set up for its present operator and "
                                      "options: call starmg_setup or starmg_solver_pieces first");
    TRY(reserve(solver, &run));
    struct submission *self = solver->submission;
    struct buffer history = {.handle = request->history};
    starmg_status status =
        history.handle ? check_handle(history.handle, request->cycles + INT64_C(1), "history")
                       : STARMG_OK;
    if (status == STARMG_OK)
        status = check_handles(self, request);
    else
        history.handle = NULL;
    const bool fit = status == STARMG_OK;
    if (!fit && solver->op->team->size == 1)
        return status;
    if (!fit)
        TRY(spoil(self));

    struct vector *b = fit ? &self->given[GIVEN_B] : self->stand_in,
                  *x = fit ? &self->given[GIVEN_X] : self->stand_in;
    const bool b_is_whole = fit && lend(b, request->b), x_is_whole = fit && lend(x, request->x);
    tasks_allow_devices(b_is_whole && x_is_whole);
    copy_in(self->move, b, run.b);
    copy_in(self->move, x, run.x);
    if (solver->problem->operations->submit_boundary)
        solver->problem->operations->submit_boundary(solver->problem, b, x, run.b);
    tasks_allow_devices(true);
    solver->workspace.scalars->votes = !fit;
    nonblocking_submit(&run, request->cycles, &history);
    solver->workspace.scalars->votes = false;
    tasks_allow_devices(x_is_whole);
    copy_out(self->move, run.x, x);
    tasks_allow_devices(false);
    return status;
}

starmg_status starmg_submit(starmg_solver *solver, int cycles, int count,
                            const starpu_data_handle_t b[], const starpu_data_handle_t x[],
                            starpu_data_handle_t history)
{
    DEFAULT_FLOATING_POINT();
    TRY(solver_check(solver));
    TRY(runtime_visit());
    const starmg_status status = submit(solver, &(struct request){cycles, count, b, x, history});
    runtime_admit();
    return status;
}

starmg_status starmg_wait(starmg_solver *solver)
{
    DEFAULT_FLOATING_POINT();
    TRY(solver_check(solver));
    TRY(runtime_enter());
    const starmg_status refused = embedded_status(), devices = devices_status();
    const starmg_status status =
        team_agree(solver->op->team, devices != STARMG_OK ? devices : refused);
    runtime_leave();
    return status;
}
