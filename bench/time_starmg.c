/* One timed solve by starmg with its default options. The clock starts before starmg sees the
 * problem. */
#include <stdlib.h>
#include <string.h>

#include "measure.h"
#include "starmg.h"
#include "support.h"

static void check(starmg_status status)
{
    if (status != STARMG_OK)
        stop(EXIT_FAILURE, "%s", starmg_message());
}

static starmg_operator *describe_grid(const box *grid)
{
    starmg_operator *op;
    check(starmg_grid_create(MPI_COMM_WORLD, grid->dimensions, grid->cells, NULL, NULL, &op));
    for (int axis = 0; axis < grid->dimensions; axis++) {
        check(starmg_grid_set_widths(op, axis, grid->length[axis], NULL));
        check(starmg_grid_set_coefficient(op, axis, 1, grid->coefficient[axis]));
    }
    for (int face = 0; face < 2 * grid->dimensions; face++)
        check(starmg_grid_set_boundary(op, face,
                                       grid->insulated[face] ? STARMG_NEUMANN : STARMG_DIRICHLET, 0,
                                       grid->face_value[face], NULL));
    return op;
}

static starmg_operator *describe_matrix(const csr *matrix, int64_t rows)
{
    starmg_operator *op;
    check(starmg_matrix_create(MPI_COMM_WORLD, rows, matrix->row_start, matrix->columns,
                               matrix->values, &op));
    return op;
}

int main(int argc, char **argv)
{
    if (argc != 3)
        stop(EXIT_FAILURE, "usage: time_starmg grid|matrix PROBLEM");
    check(starmg_start(MPI_COMM_WORLD));
    int ranks;
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    if (ranks != 1)
        stop(EXIT_FAILURE, "this runs as one process, on all the cores that it is given");

    measurement run = measure_idle();
    problem system = problem_create(argv[1], argv[2]);
    double *x = allocate(system.unknowns, sizeof *x);
    /* Maps the pages of the guess, as hypre's are when its clock starts. */
    explicit_bzero(x, system.unknowns * sizeof *x);

    measure_start(&run);
    starmg_operator *op = system.is_grid ? describe_grid(&system.box)
                                         : describe_matrix(&system.matrix, system.unknowns);
    starmg_solver *solver;
    check(starmg_solver_create(op, &solver));
    check(starmg_setup(solver));
    measure_setup_done(&run);
    check(starmg_solve(solver, system.rhs, x));
    const starmg_report *report;
    check(starmg_solver_report(solver, &report));
    measure_solve_done(&run, report->iterations);

    measure_print(&run, &system, x);
    check(starmg_solver_destroy(solver));
    check(starmg_operator_destroy(op));
    problem_destroy(&system);
    free(x);
    return EXIT_SUCCESS;
}
