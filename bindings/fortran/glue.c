/* Messages, lifetimes and solvers. */
#include "glue.h"
#include <inttypes.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static _Thread_local char message[1024];

void glue_record(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
}

STARMG_API const char *starmg_fortran_message(void)
{
    return message;
}

starmg_status glue_pass(starmg_status status)
{
    if (status != STARMG_OK)
        glue_record("%s", starmg_message());
    return status;
}

static int mpi_has_ended(void)
{
    int ended = 0;
    MPI_Finalized(&ended);
    return ended;
}

starmg_status glue_agree(MPI_Comm comm, starmg_status status)
{
    if (mpi_has_ended())
        return refuse("MPI has been finalised");
    int first = INT_MAX, agreed = status;
    if (status != STARMG_OK)
        MPI_Comm_rank(comm, &first);
    MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, comm);
    if (first == INT_MAX)
        return status;
    MPI_Bcast(&agreed, 1, MPI_INT, first, comm);
    MPI_Bcast(message, sizeof message, MPI_CHAR, first, comm);
    return agreed != STARMG_OK ? (starmg_status)agreed : status;
}

starmg_status glue_copy(const void *given, int64_t count, size_t size, void **copy)
{
    *copy = reallocarray(NULL, count > 0 ? (size_t)count : 1, size);
    if (!*copy) {
        glue_record("out of memory for a copy of %" PRId64 " numbers", count);
        return STARMG_FAILURE;
    }
    if (given && count > 0)
        memcpy(*copy, given, (size_t)count * size);
    return STARMG_OK;
}

starmg_status owner_keep(struct owner *owner, int slot, void *copy, starmg_status status)
{
    free(status == STARMG_OK ? owner->copies[slot] : copy);
    if (status == STARMG_OK)
        owner->copies[slot] = copy;
    return glue_pass(status);
}

starmg_status owner_create(int fortran_comm, struct owner **owner)
{
    int started = 0;
    *owner = NULL;
    MPI_Initialized(&started);
    /* A handle has no meaning while MPI is not running. */
    if (!started || mpi_has_ended())
        TRY(glue_pass(starmg_start(MPI_COMM_WORLD)));
    MPI_Comm comm = MPI_Comm_f2c(fortran_comm);
    if (!comm)
        return refuse("%d is no communicator", fortran_comm);
    TRY(glue_pass(starmg_start(comm)));
    void *created = NULL;
    const struct owner empty = {.references = 1, .count = {1, 1, 1}};
    const starmg_status status = glue_agree(comm, glue_copy(&empty, 1, sizeof empty, &created));
    if (status != STARMG_OK) {
        free(created);
        return status;
    }
    *owner = created;
    MPI_Comm_dup(comm, &(*owner)->comm);
    return STARMG_OK;
}

STARMG_API starmg_status starmg_fortran_operator_destroy(struct owner **handle)
{
    struct owner *owner = *handle;
    *handle = NULL;
    if (!owner || --owner->references > 0)
        return STARMG_OK;
    starmg_operator_destroy(owner->op);
    if (!mpi_has_ended())
        MPI_Comm_free(&owner->comm);
    for (int slot = 0; slot < SLOTS; slot++)
        free(owner->copies[slot]);
    free(owner);
    return STARMG_OK;
}

starmg_status owner_finish(struct owner **owner, starmg_status status)
{
    if (status != STARMG_OK)
        starmg_fortran_operator_destroy(owner);
    return status;
}

starmg_status owner_check(const struct owner *owner)
{
    return owner ? STARMG_OK : refuse("the operator has not been created");
}

/* type(starmg_solver) */
struct solver {
    starmg_solver *solver;
    struct owner *owner;
};

static starmg_status solver_check(const struct solver *solver)
{
    return solver->solver ? STARMG_OK : refuse("the solver has not been created");
}

STARMG_API starmg_status starmg_fortran_solver_create(struct owner *const *op,
                                                      struct solver *solver)
{
    *solver = (struct solver){0};
    TRY(owner_check(*op));
    TRY(glue_pass(starmg_solver_create((*op)->op, &solver->solver)));
    solver->owner = *op;
    solver->owner->references++;
    return STARMG_OK;
}

STARMG_API starmg_status starmg_fortran_solver_destroy(struct solver *solver)
{
    starmg_solver_destroy(solver->solver);
    solver->solver = NULL;
    return starmg_fortran_operator_destroy(&solver->owner);
}

STARMG_API starmg_status starmg_fortran_solver_set(const struct solver *solver, const char *name,
                                                   const char *value)
{
    TRY(solver_check(solver));
    return glue_pass(starmg_solver_set(solver->solver, name, value));
}

STARMG_API starmg_status starmg_fortran_setup(const struct solver *solver)
{
    TRY(solver_check(solver));
    return glue_pass(starmg_setup(solver->solver));
}

static starmg_status check_sizes(const struct solver *solver, int64_t b_size, int64_t x_size)
{
    TRY(solver_check(solver));
    const struct owner *owner = solver->owner;
    return glue_agree(owner->comm, b_size == owner->unknowns && x_size == owner->unknowns
                                       ? STARMG_OK
                                       : refuse("the vectors have %" PRId64 " and %" PRId64
                                                " elements on a rank that has %" PRId64 " unknowns",
                                                b_size, x_size, owner->unknowns));
}

STARMG_API starmg_status starmg_fortran_solve(const struct solver *solver, const double *b,
                                              int64_t b_size, double *x, int64_t x_size)
{
    TRY(check_sizes(solver, b_size, x_size));
    return glue_pass(starmg_solve(solver->solver, b, x));
}

STARMG_API starmg_status starmg_fortran_precondition(const struct solver *solver, const double *r,
                                                     int64_t r_size, double *z, int64_t z_size)
{
    TRY(check_sizes(solver, r_size, z_size));
    return glue_pass(starmg_precondition(solver->solver, r, z));
}

STARMG_API starmg_status starmg_fortran_solver_report(const struct solver *solver,
                                                      const starmg_report **report)
{
    TRY(solver_check(solver));
    return glue_pass(starmg_solver_report(solver->solver, report));
}
