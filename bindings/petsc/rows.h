/* A PETSc matrix as a starmg operator, which follows the matrix as it changes. */
#ifndef STARMG_PETSC_ROWS_H
#define STARMG_PETSC_ROWS_H

#include <petscmat.h>
#include <starmg.h>

/* The arrays are copies, since a program may change its matrix and keep the preconditioner. */
struct rows {
    starmg_operator *op;
    int64_t count, entries;
    int64_t *start, *columns;
    double *values;
    PetscInt block_size, vector_count;
    double *vectors;
};

/* starmg's failures as PETSc's errors. */
#define CALL_STARMG(comm, call)                                                                    \
    do {                                                                                           \
        const starmg_status called = (call);                                                       \
        PetscCheck(called == STARMG_OK, comm,                                                      \
                   called == STARMG_BAD_INPUT ? PETSC_ERR_ARG_WRONG : PETSC_ERR_LIB, "starmg: %s", \
                   starmg_message());                                                              \
    } while (0)

PetscErrorCode on_any_rank(MPI_Comm comm, PetscBool *flag);

/* `replaced` says whether the pattern has changed, and with it the operator. Collective. */
PetscErrorCode rows_update(struct rows *rows, Mat matrix, PetscBool *replaced);

PetscErrorCode rows_clear(struct rows *rows);

#endif
