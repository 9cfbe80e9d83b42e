#include "rows.h"

#ifdef PETSC_USE_64BIT_INDICES
#define CREATE_MATRIX starmg_matrix_create
#else
#define CREATE_MATRIX starmg_matrix_create32
#endif

PetscErrorCode rows_clear(struct rows *rows)
{
    PetscFunctionBegin;
    starmg_operator_destroy(rows->op);
    PetscCall(PetscFree3(rows->start, rows->columns, rows->values));
    PetscCall(PetscFree(rows->vectors));
    *rows = (struct rows){0};
    PetscFunctionReturn(0);
}

/* The size of a PetscBool and the name of its MPI type differ between releases. */
PetscErrorCode on_any_rank(MPI_Comm comm, PetscBool *flag)
{
    int any = *flag;
    PetscFunctionBegin;
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &any, 1, MPI_INT, MPI_LOR, comm));
    *flag = any != 0;
    PetscFunctionReturn(0);
}

static PetscErrorCode make_room(struct rows *rows, Mat aij)
{
    PetscInt first = 0, end = 0, length = 0;
    int64_t entries = 0;
    PetscFunctionBegin;
    PetscCall(MatGetOwnershipRange(aij, &first, &end));
    for (PetscInt row = first; row < end; row++) {
        PetscCall(MatGetRow(aij, row, &length, NULL, NULL));
        entries += length;
        PetscCall(MatRestoreRow(aij, row, &length, NULL, NULL));
    }
    PetscCheck(entries < PETSC_MAX_INT, PETSC_COMM_SELF, PETSC_ERR_SUP,
               "starmg: this rank's entries are too many for a PetscInt");
    PetscBool resized = !rows->op || rows->count != end - first || rows->entries != entries;
    PetscCall(on_any_rank(PetscObjectComm((PetscObject)aij), &resized));
    if (resized) {
        PetscCall(rows_clear(rows));
        rows->count = end - first;
        rows->entries = entries;
        PetscCall(PetscCalloc3(rows->count + 1, &rows->start, entries + 1, &rows->columns,
                               entries + 1, &rows->values));
    }
    PetscFunctionReturn(0);
}

/* Patterns are compared, since PETSc calls that of any other Mat different. */
static PetscErrorCode copy_entries(struct rows *rows, Mat aij, PetscBool *replaced)
{
    PetscInt first = 0;
    PetscFunctionBegin;
    PetscCall(make_room(rows, aij));
    PetscCall(MatGetOwnershipRange(aij, &first, NULL));
    int differs = !rows->op;
    for (int64_t i = 0, k = 0; i < rows->count; i++) {
        PetscInt length = 0;
        const PetscInt *columns = NULL;
        const PetscScalar *values = NULL;
        PetscCall(MatGetRow(aij, first + (PetscInt)i, &length, &columns, &values));
        for (PetscInt j = 0; j < length; j++, k++) {
            differs |= rows->columns[k] != columns[j];
            rows->columns[k] = columns[j];
            rows->values[k] = values[j];
        }
        differs |= rows->start[i + 1] != k;
        rows->start[i + 1] = (PetscInt)k;
        PetscCall(MatRestoreRow(aij, first + (PetscInt)i, &length, &columns, &values));
    }
    *replaced = differs != 0;
    PetscCall(on_any_rank(PetscObjectComm((PetscObject)aij), replaced));
    PetscFunctionReturn(0);
}

static PetscErrorCode as_aij(Mat matrix, Mat *aij)
{
    PetscBool is_aij = PETSC_FALSE, is_free = PETSC_FALSE;
    MatType type = NULL;
    PetscFunctionBegin;
    PetscCall(MatGetType(matrix, &type));
    PetscCall(PetscObjectTypeCompareAny((PetscObject)matrix, &is_free, MATSHELL, MATMFFD,
                                        MATSCHURCOMPLEMENT, ""));
    PetscCheck(!is_free, PetscObjectComm((PetscObject)matrix), PETSC_ERR_SUP,
               "starmg needs the entries of the matrix, which one of type %s lacks: give "
               "KSPSetOperators an assembled matrix as its last argument",
               type);
    PetscCall(
        PetscObjectBaseTypeCompareAny((PetscObject)matrix, &is_aij, MATSEQAIJ, MATMPIAIJ, ""));
    if (is_aij) {
        PetscCall(PetscObjectReference((PetscObject)matrix));
        *aij = matrix;
    } else {
        PetscCall(MatConvert(matrix, MATAIJ, MAT_INITIAL_MATRIX, aij));
    }
    PetscFunctionReturn(0);
}

/* starmg lays out x like b. */
static PetscErrorCode check_square(Mat matrix)
{
    PetscInt rows = 0, columns = 0;
    PetscFunctionBegin;
    PetscCall(MatGetLocalSize(matrix, &rows, &columns));
    PetscBool differs = rows != columns;
    PetscCall(on_any_rank(PetscObjectComm((PetscObject)matrix), &differs));
    PetscCheck(!differs, PetscObjectComm((PetscObject)matrix), PETSC_ERR_ARG_SIZ,
               "starmg needs a square matrix with as many columns as rows on each rank");
    PetscFunctionReturn(0);
}

PetscErrorCode rows_update(struct rows *rows, Mat matrix, PetscBool *replaced)
{
    MPI_Comm comm = PetscObjectComm((PetscObject)matrix);
    Mat aij = NULL;
    PetscFunctionBegin;
    PetscCall(check_square(matrix));
    PetscCall(as_aij(matrix, &aij));
    PetscCall(copy_entries(rows, aij, replaced));
    PetscCall(MatDestroy(&aij));
    if (*replaced) {
        starmg_operator_destroy(rows->op);
        rows->block_size = 0;
        CALL_STARMG(comm, CREATE_MATRIX(comm, rows->count, rows->start, rows->columns, rows->values,
                                        &rows->op));
    } else {
        CALL_STARMG(comm, starmg_matrix_set_values(rows->op, rows->values));
    }
    PetscFunctionReturn(0);
}
