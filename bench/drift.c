/* A sequence of loose solves on one pattern, as in the pressure corrections of a flow code. */
#include <inttypes.h>
#include <math.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

#include "problem.h"
#include "support.h"

/* |b - A x| / |b| for a whole x. */
static double check(const csr *matrix, const double *b, int64_t rows, const double *x)
{
    double squares[2] = {0};
    for (int64_t row = 0; row < rows; row++) {
        const double residual = b[row] - csr_product(matrix, row, x);
        squares[0] += residual * residual;
        squares[1] += b[row] * b[row];
    }
    MPI_Allreduce(MPI_IN_PLACE, squares, 2, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    return sqrt(squares[0] / squares[1]);
}

void drift_run(const char *sizes, int64_t first_row, int64_t rows, drift_solver solver)
{
    double first = 0, total = 0, worst = 0, *b = allocate(rows, sizeof *b);
    int64_t unknowns = 0;
    int iterations = 0, rank;
    for (int step = 0; step < DRIFT_STEPS; step++) {
        box grid = problem_drifted(sizes, step);
        csr matrix = box_matrix(&grid, first_row, rows);
        unknowns = box_unknowns(&grid);
        for (int64_t row = 0; step == 0 && row < rows; row++)
            b[row] = box_stencil(&grid, first_row + row).rhs;
        box_destroy(&grid);
        solver.take(solver.context, &matrix);

        MPI_Barrier(MPI_COMM_WORLD);
        const double start = MPI_Wtime();
        iterations += solver.solve(solver.context);
        MPI_Barrier(MPI_COMM_WORLD);
        total += MPI_Wtime() - start;
        first = step == 0 ? total : first;

        double *x = allocate(unknowns, sizeof *x);
        solver.give(solver.context, x + first_row);
        MPI_Allreduce(MPI_IN_PLACE, x, (int)unknowns, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
        const double residual = check(&matrix, b, rows, x);
        worst = residual <= worst || isnan(worst) ? worst : residual;
        free(x);
        csr_destroy(&matrix);
    }
    free(b);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    if (rank == 0)
        printf("unknowns=%" PRId64 " setup=%.6f solve=%.6f total=%.6f iterations=%d residual=%.6e "
               "peak=0\n",
               unknowns, first, total - first, total, iterations, worst);
}
