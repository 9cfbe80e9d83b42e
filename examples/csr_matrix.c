/* An MPI program hands starmg its own rows of a sparse matrix: the five-point Laplacian. */
#include "example.h"

enum { SIDE = 300, ROWS = SIDE * SIDE, ROW_LENGTH = 5 };

/* Columns are global and may come in any order. Returns the number of entries. */
static int write_row(int64_t row, int64_t *columns, double *values)
{
    const int64_t x = row % SIDE, y = row / SIDE;
    const int64_t offsets[ROW_LENGTH] = {0, -1, 1, -SIDE, SIDE};
    const bool inside[ROW_LENGTH] = {true, x > 0, x<SIDE - 1, y> 0, y < SIDE - 1};
    int length = 0;
    for (int i = 0; i < ROW_LENGTH; i++)
        if (inside[i]) {
            columns[length] = row + offsets[i];
            values[length++] = i == 0 ? 4 : -1;
        }
    return length;
}

int main(int argc, char **argv)
{
    const bool json = wants_json(argc, argv);
    int rank = 0, ranks = 1;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);

    /* Each rank holds consecutive rows, in rank order. */
    const int64_t first = (int64_t)ROWS * rank / ranks;
    const int64_t rows = (int64_t)ROWS * (rank + 1) / ranks - first;
    int64_t *start = zeros(rows + 1, sizeof *start);
    int64_t *columns = zeros(rows * ROW_LENGTH, sizeof *columns);
    double *values = zeros(rows * ROW_LENGTH, sizeof *values);
    double *b = zeros(rows, sizeof *b), *x = zeros(rows, sizeof *x);
    for (int64_t i = 0; i < rows; i++) {
        start[i + 1] = start[i] + write_row(first + i, columns + start[i], values + start[i]);
        b[i] = 1;
    }

    starmg_operator *matrix = NULL;
    starmg_solver *solver = NULL;
    check(starmg_matrix_create(MPI_COMM_WORLD, rows, start, columns, values, &matrix));
    check(starmg_solver_create(matrix, &solver));
    check(starmg_solver_set(solver, "rtol", "1e-9"));
    check(starmg_solve(solver, b, x));

    struct tally tally = {0};
    tally_add(&tally, solver);
    const int status = tally_print(&tally, json);

    /* The matrix borrows its arrays, so they go last. */
    check(starmg_solver_destroy(solver));
    check(starmg_operator_destroy(matrix));
    free(start);
    free(columns);
    free(values);
    free(b);
    free(x);
    MPI_Finalize();
    return status;
}
