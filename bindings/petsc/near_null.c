/* The block size and the near-null vectors, from the matrix or from PCSetCoordinates. */
#include "rows.h"

struct near_null {
    PetscInt block_size, count;
    double *vectors;
};

PetscErrorCode coordinates_set(struct coordinates *coordinates, PetscInt dimensions,
                               PetscInt points, const PetscReal *values)
{
    PetscFunctionBegin;
    PetscCall(PetscFree(coordinates->values));
    *coordinates = (struct coordinates){0};
    if ((dimensions != 2 && dimensions != 3) || points < 0 || (points > 0 && !values))
        PetscFunctionReturn(0);
    const size_t count = (size_t)dimensions * (size_t)points;
    PetscCall(PetscMalloc1(count + 1, &coordinates->values));
    PetscCall(PetscArraycpy(coordinates->values, values, count));
    coordinates->dimensions = dimensions;
    coordinates->points = points;
    PetscFunctionReturn(0);
}

static PetscErrorCode copy_space(const struct rows *rows, MatNullSpace space,
                                 struct near_null *near_null)
{
    const Vec *vectors = NULL;
    PetscFunctionBegin;
    PetscCall(MatNullSpaceGetVecs(space, NULL, &near_null->count, &vectors));
    PetscCall(PetscCalloc1(rows->count * near_null->count + 1, &near_null->vectors));
    for (PetscInt v = 0; v < near_null->count; v++) {
        const PetscScalar *values = NULL;
        PetscInt length = 0;
        PetscCall(VecGetLocalSize(vectors[v], &length));
        PetscCheck(length == rows->count, PETSC_COMM_SELF, PETSC_ERR_ARG_SIZ,
                   "starmg: a near-null vector is not laid out like the rows of the matrix");
        PetscCall(VecGetArrayRead(vectors[v], &values));
        PetscCall(PetscArraycpy(near_null->vectors + v * rows->count, values, length));
        PetscCall(VecRestoreArrayRead(vectors[v], &values));
    }
    PetscFunctionReturn(0);
}

/* Coordinates are of use where a node has an unknown for each axis. Programs give a point for each
 * node, which tells the block size if the matrix does not, and fieldsplit one for each row. */
static PetscErrorCode make_rotations(const struct rows *rows, Mat matrix,
                                     const struct coordinates *coordinates,
                                     struct near_null *near_null)
{
    const PetscInt axes = coordinates->dimensions;
    const int64_t points = coordinates->points;
    const PetscBool by_node = points * axes == rows->count, by_row = points == rows->count;
    PetscBool useless =
        axes == 0 || !(near_null->block_size == axes ? by_node || by_row
                                                     : near_null->block_size == 1 && by_node);
    PetscFunctionBegin;
    PetscCall(on_any_rank(PetscObjectComm((PetscObject)matrix), &useless));
    if (useless)
        PetscFunctionReturn(0);
    near_null->block_size = axes;
    near_null->count = axes == 2 ? 1 : 3;
    PetscCall(PetscCalloc1(rows->count * near_null->count + 1, &near_null->vectors));
    for (PetscInt from = 0; from < near_null->count; from++) {
        const PetscInt to = (from + 1) % axes;
        double *rotation = near_null->vectors + from * rows->count;
        for (int64_t row = 0; row < rows->count; row += axes) {
            const PetscReal *point = coordinates->values + (by_node ? row : row * axes);
            rotation[row + from] = -point[to];
            rotation[row + to] = point[from];
        }
    }
    PetscFunctionReturn(0);
}

/* starmg adds the constants by itself. Passing vectors on costs a new hierarchy, so that is done
 * only if they have changed. */
PetscErrorCode rows_update_near_null(struct rows *rows, Mat matrix,
                                     const struct coordinates *coordinates)
{
    MPI_Comm comm = PetscObjectComm((PetscObject)matrix);
    MatNullSpace space = NULL;
    struct near_null now = {0};
    PetscFunctionBegin;
    PetscCall(MatGetBlockSize(matrix, &now.block_size));
    PetscCall(MatGetNearNullSpace(matrix, &space));
    if (space)
        PetscCall(copy_space(rows, space, &now));
    else
        PetscCall(make_rotations(rows, matrix, coordinates, &now));
    PetscBool changed = now.block_size != rows->block_size || now.count != rows->vector_count;
    for (int64_t i = 0; !changed && i < rows->count * now.count; i++)
        changed = now.vectors[i] != rows->vectors[i];
    PetscCall(on_any_rank(comm, &changed));
    if (!changed) {
        PetscCall(PetscFree(now.vectors));
        PetscFunctionReturn(0);
    }
    PetscCall(PetscFree(rows->vectors));
    rows->vectors = now.vectors;
    rows->vector_count = now.count;
    rows->block_size = 0;
    CALL_STARMG(comm, starmg_matrix_set_near_null(rows->op, (int)now.block_size, (int)now.count,
                                                  rows->vectors));
    rows->block_size = now.block_size;
    PetscFunctionReturn(0);
}
