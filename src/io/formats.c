#include "io/formats.h"

#include <stdlib.h>
#include <string.h>

starmg_status io_vectors_allocate(const char *path, const struct io_box *box, int64_t columns,
                                  struct io_vectors *vectors)
{
    free(vectors->values);
    vectors->columns = columns;
    return IO_ALLOCATE(path, vectors->values, (double)io_box_size(box) * (double)columns);
}

starmg_status io_refuse_count(const char *path, int64_t found, const struct io_box *box)
{
    io_record("%s holds %" PRId64 " value%s where %" PRId64 " are needed", path, found,
              found == 1 ? "" : "s", io_box_total(box));
    const char *whole = box->sites == IO_VERTICES ? " for the vertices " : " for the grid ";
    for (int axis = 0; axis < box->dimensions && box->dimensions > 1; axis++)
        io_append("%s%" PRId64, axis ? "x" : whole, box->cells[axis]);
    return STARMG_BAD_INPUT;
}

starmg_status io_refuse_complex(const char *path)
{
    return io_refuse("%s holds complex numbers, and starmg solves real systems only", path);
}

starmg_status io_matrix_begin(MPI_Comm comm, const char *path, int64_t rows, int64_t columns,
                              int64_t entries, struct io_matrix *matrix)
{
    /* Below this, empty rows are cheap to store, and the solver names the first. */
    enum { MANY_EMPTY_ROWS = 1000000 };
    if (rows != columns)
        return io_refuse("%s: the matrix is not square: it has %" PRId64 " rows and %" PRId64
                         " column%s",
                         path, rows, columns, columns == 1 ? "" : "s");
    if (rows < 1)
        return io_refuse("%s: the matrix has no rows", path);
    if (rows - MANY_EMPTY_ROWS > entries)
        return io_refuse("%s: the header promises %" PRId64 " rows, but there are at most %" PRId64
                         " entries to fill them",
                         path, rows, entries);
    matrix->rows = io_box_of_rank(comm, rows);
    return IO_ALLOCATE(path, matrix->row_start, (double)matrix->rows.count[0] + 1);
}

void io_matrix_free(struct io_matrix *matrix)
{
    free(matrix->row_start);
    free(matrix->columns);
    free(matrix->values);
    free(matrix->rhs.values);
    free(matrix->guess.values);
    *matrix = (struct io_matrix){0};
}

static starmg_status reserve(struct io_entries *entries, int64_t capacity)
{
    struct io_matrix *matrix = entries->matrix;
    const char *path = entries->path;
    int64_t *rows = io_resize(path, entries->rows, (double)capacity, sizeof *rows);
    entries->rows = rows ? rows : entries->rows;
    int64_t *columns = io_resize(path, matrix->columns, (double)capacity, sizeof *columns);
    matrix->columns = columns ? columns : matrix->columns;
    double *values = io_resize(path, matrix->values, (double)capacity, sizeof *values);
    matrix->values = values ? values : matrix->values;
    entries->capacity = capacity;
    return rows && columns && values ? STARMG_OK : STARMG_FAILURE;
}

starmg_status io_entries_add(struct io_entries *entries, int64_t row, int64_t column, double value)
{
    struct io_matrix *matrix = entries->matrix;
    row -= matrix->rows.first[0];
    if (row < 0 || row >= matrix->rows.count[0])
        return STARMG_OK;
    const int64_t at = entries->count;
    if (at == entries->capacity)
        IO_TRY(reserve(entries, at + at / 2 + 1024));
    entries->unsorted |= at > 0 && row < entries->rows[at - 1];
    entries->rows[at] = row;
    matrix->columns[at] = column;
    matrix->values[at] = value;
    matrix->row_start[row + 1]++;
    entries->count++;
    return STARMG_OK;
}

/* A counting sort. It is stable, so a row is the same however the rows are shared out. Values move
 * to a new array and columns to the values' old one, which keeps the peak low. */
static starmg_status sort_by_row(struct io_entries *entries)
{
    struct io_matrix *matrix = entries->matrix;
    double *values;
    IO_TRY(IO_ALLOCATE(entries->path, values, (double)entries->count));
    int64_t *next = matrix->row_start, *place = entries->rows;
    for (int64_t i = 0; i < entries->count; i++) {
        place[i] = next[entries->rows[i]]++;
        values[place[i]] = matrix->values[i];
    }
    memmove(next + 1, next, (size_t)matrix->rows.count[0] * sizeof *next);
    next[0] = 0;

    int64_t *columns = (void *)matrix->values;
    for (int64_t i = 0; i < entries->count; i++)
        memcpy(&columns[place[i]], &matrix->columns[i], sizeof *columns);
    free(matrix->columns);
    matrix->columns = columns;
    matrix->values = values;
    return STARMG_OK;
}

starmg_status io_entries_finish(struct io_entries *entries, starmg_status status)
{
    struct io_matrix *matrix = entries->matrix;
    if (status == STARMG_OK) {
        for (int64_t row = 0; row < matrix->rows.count[0]; row++)
            matrix->row_start[row + 1] += matrix->row_start[row];
        status = reserve(entries, entries->count);
    }
    if (status == STARMG_OK && entries->unsorted)
        status = sort_by_row(entries);
    free(entries->rows);
    entries->rows = NULL;
    return status;
}
