/* Matrices whose entries and columns are counted from 1. */
#include "glue.h"
#include <inttypes.h>

/* type(indices): an array of integers of 4 or 8 bytes */
struct indices {
    const void *data;
    int64_t size;
    int bytes;
};

static int64_t index_at(const struct indices *indices, int64_t i)
{
    return indices->bytes == 4 ? ((const int32_t *)indices->data)[i]
                               : ((const int64_t *)indices->data)[i];
}

static starmg_status check_length(const char *name, int64_t size, const struct owner *owner)
{
    return size >= owner->values
               ? STARMG_OK
               : refuse("%s has %" PRId64 " elements, but row_start counts %" PRId64 " entries",
                        name, size, owner->values);
}

static starmg_status take_starts(struct owner *owner, const struct indices *given,
                                 int64_t first_row)
{
    if (given->size == 0)
        return refuse("row_start is empty, but needs one element more than there are rows");
    if (index_at(given, 0) != 1)
        return refuse("row_start(1) is %" PRId64 ", but must be 1 on each rank",
                      index_at(given, 0));
    TRY(glue_copy(NULL, given->size, sizeof(int64_t), &owner->copies[SLOT_ROW_START]));
    int64_t *start = owner->copies[SLOT_ROW_START];
    for (int64_t i = 0; i < given->size; i++) {
        if (i > 0 && index_at(given, i) < index_at(given, i - 1))
            return refuse("row %" PRId64 " ends before it starts: row_start falls from %" PRId64
                          " to %" PRId64,
                          first_row + i, index_at(given, i - 1), index_at(given, i));
        start[i] = index_at(given, i) - 1;
    }
    owner->values = index_at(given, owner->unknowns) - 1;
    return STARMG_OK;
}

static starmg_status take_columns(struct owner *owner, const struct indices *given,
                                  int64_t first_row, int64_t size)
{
    TRY(check_length("columns", given->size, owner));
    TRY(glue_copy(NULL, owner->values, sizeof(int64_t), &owner->copies[SLOT_COLUMNS]));
    const int64_t *start = owner->copies[SLOT_ROW_START];
    int64_t *columns = owner->copies[SLOT_COLUMNS];
    for (int64_t row = 0; row < owner->unknowns; row++)
        for (int64_t k = start[row]; k < start[row + 1]; k++) {
            const int64_t column = index_at(given, k);
            if (column < 1 || column > size)
                return refuse("row %" PRId64 " has the column %" PRId64
                              ", which is out of range: columns run from 1 to %" PRId64,
                              first_row + row + 1, column, size);
            columns[k] = column - 1;
        }
    return STARMG_OK;
}

static starmg_status take_rows(struct owner *owner, const struct indices *row_start,
                               const struct indices *columns, const double *values,
                               int64_t value_count)
{
    int64_t end = 0, size = 0;
    owner->unknowns = row_start->size > 0 ? row_start->size - 1 : 0;
    MPI_Scan(&owner->unknowns, &end, 1, MPI_INT64_T, MPI_SUM, owner->comm);
    MPI_Allreduce(&owner->unknowns, &size, 1, MPI_INT64_T, MPI_SUM, owner->comm);
    TRY(take_starts(owner, row_start, end - owner->unknowns));
    TRY(take_columns(owner, columns, end - owner->unknowns, size));
    TRY(check_length("values", value_count, owner));
    return glue_copy(values, owner->values, sizeof *values, &owner->copies[SLOT_VALUES]);
}

STARMG_API starmg_status starmg_fortran_matrix_create(int comm, const struct indices *row_start,
                                                      const struct indices *columns,
                                                      const double *values, int64_t value_count,
                                                      struct owner **matrix)
{
    TRY(owner_create(comm, matrix));
    struct owner *owner = *matrix;
    starmg_status status =
        glue_agree(owner->comm, take_rows(owner, row_start, columns, values, value_count));
    if (status == STARMG_OK)
        status = glue_pass(starmg_matrix_create(
            owner->comm, owner->unknowns, owner->copies[SLOT_ROW_START],
            owner->copies[SLOT_COLUMNS], owner->copies[SLOT_VALUES], &owner->op));
    return owner_finish(matrix, status);
}

static starmg_status check_matrix(const struct owner *owner)
{
    TRY(owner_check(owner));
    return owner->dimensions == 0 ? STARMG_OK : refuse("this call is for a matrix");
}

STARMG_API starmg_status starmg_fortran_matrix_set_values(struct owner *const *matrix,
                                                          const double *values, int64_t count)
{
    struct owner *owner = *matrix;
    void *copy = NULL;
    TRY(check_matrix(owner));
    TRY(check_length("values", count, owner));
    TRY(glue_copy(values, owner->values, sizeof *values, &copy));
    return owner_keep(owner, SLOT_VALUES, copy, starmg_matrix_set_values(owner->op, copy));
}

STARMG_API starmg_status starmg_fortran_matrix_set_near_null(struct owner *const *matrix,
                                                             int block_size, const double *vectors,
                                                             int64_t rows, int count)
{
    struct owner *owner = *matrix;
    void *copy = NULL;
    TRY(check_matrix(owner));
    if (count > 0 && rows != owner->unknowns)
        return refuse("the near-null vectors have %" PRId64 " rows on a rank that has %" PRId64,
                      rows, owner->unknowns);
    TRY(glue_copy(vectors, rows * count, sizeof *vectors, &copy));
    return owner_keep(owner, SLOT_NEAR_NULL, copy,
                      starmg_matrix_set_near_null(owner->op, block_size, count, copy));
}
