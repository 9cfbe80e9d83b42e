/* Matrix Market, PETSc and hypre matrices: valid rows, and the same ones on several ranks. */
#include "files.h"

#include <math.h>
#include <string.h>

#define BANNER "%%MatrixMarket matrix "
#define INT32(byte) "\0\0\0" byte
#define INT64(byte) "\0\0\0\0" INT32(byte)
#define FLOAT "\77\200\0\0"
#define DOUBLE "\100\4\0\0\0\0\0\0"
#define PETSC_MATRIX "\0\22\173\120"
#define PETSC_VECTOR "\0\22\173\116"
/* Two rows with one entry each. */
#define PETSC_PATTERN(INT) INT("\2") INT("\2") INT("\2") INT("\1") INT("\1") INT("\0") INT("\1")

const struct seed fuzz_seeds[] = {
    SEED("\0" BANNER "coordinate real general\n% c\n3 3 4\n3 3 1D2\n1 2 -.5\n2 1 7\n1 2 1\n"),
    SEED("\1" BANNER "coordinate pattern symmetric\r\n3 3 2\r\n1 1\r\n3 1\r\n"),
    SEED("\0\357\273\277" BANNER "array integer skew-symmetric\n3 3\n1\n2\n3\n"),
    SEED("\0" BANNER "array real general\n2 2\n1\n0\n3\n4\n"),
    SEED("\0002 2 2\n1 1 1\n2 2 1\n"),
    SEED("\0020 1 0 1\n0 0 2\n1 2 -1\n@2 3 2 3\n2 2 2\n3 0 1e0\n"),
    SEED("\0" PETSC_MATRIX PETSC_PATTERN(INT32) DOUBLE DOUBLE PETSC_VECTOR INT32("\2")
             DOUBLE DOUBLE),
    SEED("\1\0\0\0\0" PETSC_MATRIX PETSC_PATTERN(INT64) FLOAT FLOAT),
    {0}};

static void check_rows(const struct io_matrix *matrix)
{
    const int64_t rows = matrix->rows.count[0];
    INSIST(rows > 0 && matrix->row_start[0] == 0);
    for (int64_t row = 0; row < rows; row++)
        INSIST(matrix->row_start[row] <= matrix->row_start[row + 1]);
    for (int64_t i = 0; i < matrix->row_start[rows]; i++)
        INSIST(matrix->columns[i] >= 0 && matrix->columns[i] < rows && isfinite(matrix->values[i]));
}

static void check_part(const struct io_matrix *part, const struct io_matrix *whole)
{
    const int64_t first = part->rows.first[0], rows = part->rows.count[0];
    const int64_t *start = whole->row_start + first;
    INSIST(part->rhs.columns == whole->rhs.columns && part->guess.columns == whole->guess.columns);
    for (int64_t row = 0; row < rows; row++) {
        INSIST(part->row_start[row + 1] == start[row + 1] - *start);
        INSIST(!part->rhs.columns || part->rhs.values[row] == whole->rhs.values[first + row]);
    }
    for (int64_t i = 0; i < part->row_start[rows]; i++)
        INSIST(part->columns[i] == whole->columns[*start + i] &&
               part->values[i] == whole->values[*start + i]);
}

bool fuzz_try(char *input, size_t size)
{
    const char *path = files_save(input, size);
    struct io_matrix whole, part;
    files_pretend(0, 1);
    const starmg_status status = io_read_matrix(MPI_COMM_WORLD, path, &whole);
    const bool accepted = files_accepted(status);
    if (accepted)
        check_rows(&whole);
    bool all_accept = status != STARMG_FAILURE; /* a share may fit in memory */
    for (int rank = 0; rank < RANKS && all_accept; rank++) {
        files_pretend(rank, RANKS);
        all_accept = files_accepted(io_read_matrix(MPI_COMM_WORLD, path, &part));
        if (accepted && all_accept)
            check_part(&part, &whole);
        io_matrix_free(&part);
    }
    INSIST(all_accept == accepted);
    io_matrix_free(&whole);
    return accepted;
}
