/* A PETSc matrix as a starmg operator, which follows the matrix as it changes. */
#ifndef STARMG_PETSC_ROWS_H
#define STARMG_PETSC_ROWS_H

#include <petscmat.h>
#include <starmg.h>

/* The arrays are copies, since a program may change its matrix and keep the preconditioner. */
struct rows {
    starmg_operator *op;
    int64_t count, entries;
    PetscInt *start, *columns;
    double *values;
    PetscInt block_size, vector_count; /* the first is 0 until the operator has been given both */
    double *vectors;
};

/* A copy of what PCSetCoordinates gave. `dimensions` is 0 if there is nothing of use. */
struct coordinates {
    PetscInt dimensions, points;
    PetscReal *values;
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

/* After rows_update. A near-null space of the matrix comes before the coordinates. Collective. */
PetscErrorCode rows_update_near_null(struct rows *rows, Mat matrix,
                                     const struct coordinates *coordinates);

PetscErrorCode coordinates_set(struct coordinates *coordinates, PetscInt dimensions,
                               PetscInt points, const PetscReal *values);

PetscErrorCode rows_clear(struct rows *rows);

#endif
