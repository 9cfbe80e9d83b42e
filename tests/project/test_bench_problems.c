/* The benchmark's systems are what they claim to be. */
#include <math.h>
#include <stdlib.h>

#include "../../bench/problem.h"
#include "support/harness.h"

/* The centre value of -div grad u = 1 in the unit square, from its Fourier series. */
static const double PEAK = 0.0736713533;

static double entry_at(const csr *matrix, int64_t row, int64_t column)
{
    for (int64_t entry = matrix->row_start[row]; entry < matrix->row_start[row + 1]; entry++)
        if (matrix->columns[entry] == column)
            return matrix->values[entry];
    return NAN;
}

static double *solve_by_relaxation(const problem *system)
{
    const csr *matrix = &system->matrix;
    double *x = calloc(system->unknowns, sizeof *x);
    REQUIRE(x);
    for (int sweep = 0; sweep < 400; sweep++) {
        for (int64_t row = 0; row < system->unknowns; row++) {
            double residual = system->rhs[row];
            for (int64_t at = matrix->row_start[row]; at < matrix->row_start[row + 1]; at++)
                residual -= matrix->values[at] * x[matrix->columns[at]];
            x[row] += 1.88 * residual / entry_at(matrix, row, row);
        }
    }
    return x;
}

static void check_peak(const char *name)
{
    problem system = problem_create("matrix", name);
    double *x = solve_by_relaxation(&system), peak = 0;
    CHECK_AT_MOST(problem_residual(&system, x), 1e-10);
    for (int64_t row = 0; row < system.unknowns; row++)
        peak = fmax(peak, x[row]);
    CHECK_NEAR(peak, PEAK, 2e-4);
    free(x);
    problem_destroy(&system);
}

static void mesh_and_box_solve_poisson(void)
{
    check_peak("mesh:1600");
    check_peak("poisson:41x41");
}

/* Couplings are never positive exactly when the triangulation is Delaunay. */
static void mesh_is_delaunay_and_irregular(void)
{
    problem system = problem_create("matrix", "mesh:20000");
    const csr *matrix = &system.matrix;
    int64_t six_neighbours = 0;
    for (int64_t row = 0; row < system.unknowns; row++) {
        six_neighbours += matrix->row_start[row + 1] - matrix->row_start[row] == 7;
        for (int64_t at = matrix->row_start[row]; at < matrix->row_start[row + 1]; at++) {
            int64_t column = matrix->columns[at];
            REQUIRE(column < system.unknowns);
            REQUIRE(CHECK_NEAR(matrix->values[at], entry_at(matrix, column, row), 1e-14));
            REQUIRE(column == row || CHECK_AT_MOST(matrix->values[at], 1e-14));
        }
    }
    CHECK_AT_MOST(six_neighbours, 0.6 * system.unknowns);
    problem_destroy(&system);
}

static void grid_and_matrix_forms_agree(void)
{
    problem grid = problem_create("grid", "smooth:7x5x6");
    problem matrix = problem_create("matrix", "smooth:7x5x6");
    double *x = solve_by_relaxation(&matrix);
    CHECK_AT_MOST(problem_residual(&grid, x), 1e-10);
    x[100] *= 1.001;
    CHECK_AT_LEAST(problem_residual(&grid, x), 1e-5);
    free(x);
    problem_destroy(&grid);
    problem_destroy(&matrix);
}

TEST_MAIN(TEST(mesh_and_box_solve_poisson), TEST(mesh_is_delaunay_and_irregular),
          TEST(grid_and_matrix_forms_agree))
