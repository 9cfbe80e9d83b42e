/* Periodic stencils through the public interface, on any number of ranks. */
#include "mg/periodic/reference.h"
#include "support/harness.h"
#include <math.h>
#include <stdio.h>
#include <string.h>

enum { MOST_CELLS = 32 * 32 * 32 };

static const double laplacian[4] = {-8.0 / 3, 0, 1.0 / 6, 1.0 / 12};
static const double smoother[4] = {-3.0 / 8, 1.0 / 32, -1.0 / 64, 0};
static const int64_t cube[3] = {16, 16, 16};

static starmg_status set_options(starmg_solver *solver, const char *options)
{
    char name[32], value[32];
    starmg_status status = STARMG_OK;
    for (int used = 0;
         status == STARMG_OK && sscanf(options, " %31[^=]=%31s%n", name, value, &used) == 2;
         options += used)
        status = starmg_solver_set(solver, name, value);
    return status;
}

/* The first rank holds all cells, and there the residual is formed anew. */
static starmg_status solve(const int64_t cells[3], const double *weights, const double *sweep,
                           const char *options, int *iterations)
{
    static double b[MOST_CELLS], x[MOST_CELLS];
    int rank = 0;
    REQUIRE_OK(starmg_start(MPI_COMM_WORLD));
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    const int64_t none[3] = {0}, size = rank == 0 ? cells[0] * cells[1] * cells[2] : 0;
    for (int64_t n = 0; n < size; n++)
        x[n] = sin((double)(n * n));
    for (int64_t n = 0; n < size; n++)
        b[n] = weights ? x[n] - x[(n + 1) % size] + (weights[0] > 6) : 0;
    memset(x, 0, sizeof x);

    starmg_operator *op = NULL;
    starmg_solver *solver = NULL;
    starmg_status status = starmg_periodic_create(MPI_COMM_WORLD, cells, none,
                                                  rank == 0 ? cells : none, weights, sweep, &op);
    if (status != STARMG_OK)
        return status;
    REQUIRE_OK(starmg_solver_create(op, &solver));
    REQUIRE_OK(set_options(solver, options));
    status = starmg_solve(solver, b, x);
    const starmg_report *report = NULL;
    if (status == STARMG_OK && CHECK_OK(starmg_solver_report(solver, &report))) {
        double residual = 0, norm = 0;
        for (int64_t n = 0; n < size; n++) {
            residual += pow(b[n] - reference_product(cells, weights, x, n), 2);
            norm += b[n] * b[n];
        }
        CHECK_AT_MOST(sqrt(residual), 1.001e-8 * sqrt(norm));
        *iterations = report->iterations;
    }
    CHECK_OK(starmg_solver_destroy(solver));
    CHECK_OK(starmg_operator_destroy(op));
    return status;
}

static void check_solves(const int64_t cells[3], const double *weights, const double *sweep,
                         const char *options, int most)
{
    int iterations = 0;
    if (!CHECK_OK(solve(cells, weights, sweep, options, &iterations)) ||
        !CHECK_AT_MOST(iterations, most))
        printf("# with '%s' and a centre of %g\n", options, weights[0]);
}

static void check_refuses(const int64_t cells[3], const double *weights, const double *sweep,
                          const char *options, const char *words)
{
    int iterations = 0;
    CHECK_STATUS(solve(cells, weights, sweep, options, &iterations), STARMG_BAD_INPUT);
    CHECK_CONTAINS(starmg_message(), words);
}

static void all_methods_converge(void)
{
    static const char *const brisk[] = {"",
                                        "cycle=v krylov=none",
                                        "cycle=w",
                                        "cycle=fmg",
                                        "cycle=sawtooth",
                                        "cycle=dynamic",
                                        "krylov=bicgstab",
                                        "krylov=fgmres",
                                        "smoother=jacobi",
                                        "smoother=krylov",
                                        "smoother=chebyshev",
                                        "smoother=gauss-seidel tiles=2",
                                        "subdomains=2",
                                        "smoother=jacobi cycle=chaotic tiles=2",
                                        "cycle=u tiles=4",
                                        "precision=single",
                                        "direct-size=1",
                                        "coarsening=smoothed-aggregation"};
    static const char *const slower[] = {
        "cycle=additive",   "cycle=damped",        "cycle=bpx",
        "cycle=afacx",      "cycle=mult-additive", "cycle=adafac-pi",
        "cycle=adafac-jac", "cycle=adafac-jacp",   "coarsening=none"};
    for (size_t n = 0; n < sizeof brisk / sizeof *brisk; n++)
        check_solves(cube, laplacian, smoother, brisk[n], 14);
    for (size_t n = 0; n < sizeof slower / sizeof *slower; n++)
        check_solves(cube, laplacian, smoother, slower[n], 24);
}

static void other_weights_converge(void)
{
    static const double stencils[][4] = {
        {6, -1}, {6.001, -1}, {7, -1}, {64, 16, 4, 1}, {-6e100, 1e100}};
    for (size_t n = 0; n < sizeof stencils / sizeof *stencils; n++)
        check_solves((int64_t[]){32, 32, 32}, stencils[n], NULL, "coarsening=full", 30);
    check_solves(cube, stencils[1], NULL, "direct-size=1", 14);
}

static void any_size_converges_on_any_tiles(void)
{
    static const int64_t sizes[][3] = {{2, 2, 2}, {20, 28, 12}, {32, 32, 2}, {15, 16, 9}};
    for (size_t n = 0; n < sizeof sizes / sizeof *sizes; n++)
        check_solves(sizes[n], laplacian, smoother, "tiles=6 decomposition=3d", 10);
    check_solves(cube, laplacian, smoother, "tiles=12 least-size=8 agglomerate=2", 14);
}

static void refusals_name_the_cause(void)
{
    check_refuses(cube, NULL, NULL, "", "weights is NULL");
    check_refuses(cube, (double[4]){6, -1, NAN}, NULL, "", "edge weight is not finite");
    check_refuses(cube, (double[4]){0, 1}, NULL, "", "centre weight is 0");
    check_refuses(cube, (double[4]){5, -1}, NULL, "", "stencil is not definite");
    check_refuses(cube, (double[4]){6, 1}, NULL, "", "alternates along 3 axes");
    check_refuses(cube, laplacian, (double[4]){-1, 1}, "", "smoother is not definite");
    check_refuses(cube, laplacian, (double[4]){0.3}, "", "differ in sign");
    check_refuses((int64_t[]){8, 1, 8}, laplacian, NULL, "", "2 cells along y");
    check_refuses((int64_t[]){8, 9, 8}, laplacian, NULL, "coarsening=full", "odd axis");
    static const char *const options[][2] = {{"smoother=line", "all axes are alike"},
                                             {"coarsening=semi", "alike along all axes"},
                                             {"stack=2", "no stack"},
                                             {"cycle=chaotic", "strict"},
                                             {"reorder=on", "reorder"},
                                             {"assembly=lazy", "for elements"}};
    for (size_t n = 0; n < sizeof options / sizeof *options; n++)
        check_refuses(cube, laplacian, smoother, options[n][0], options[n][1]);
}

static void a_smoother_that_diverges_is_reported(void)
{
    int iterations = 0;
    CHECK_STATUS(
        solve(cube, laplacian, smoother, "omega=5 krylov=none coarsening=full", &iterations),
        STARMG_NOT_CONVERGED);
}

TEST_MAIN(TEST(all_methods_converge), TEST(other_weights_converge),
          TEST(any_size_converges_on_any_tiles), TEST(refusals_name_the_cause),
          TEST(a_smoother_that_diverges_is_reported))
