/* Fails each allocation from an operator to its solution in turn, on one rank. All ranks must get
 * the same error, nothing may leak, and the same solver must work afterwards. */
#include "mg/solver.h"
#include "runtime/memory.h"
#include "support/harness.h"
#include <math.h>
#include <stdlib.h>

enum { SIDE = 24, ROWS = SIDE * SIDE };

static double k[ROWS], b[ROWS], x[ROWS], values[5 * ROWS];
static int64_t row_start[ROWS + 1], columns[5 * ROWS];
static int rank, ranks;

static starmg_status create_grid(starmg_operator **op)
{
    for (int i = 0; i < ROWS; i++)
        k[i] = 2 + sin(i);
    const starmg_status status =
        starmg_grid_create(MPI_COMM_WORLD, 2, (int64_t[]){SIDE, SIDE}, NULL, NULL, op);
    return status == STARMG_OK ? starmg_grid_set_coefficient(*op, STARMG_ALL, 0, k) : status;
}

static starmg_status create_matrix(starmg_operator **op)
{
    const int first = ROWS * rank / ranks;
    const int count = ROWS * (rank + 1) / ranks - first;
    const int offsets[] = {-SIDE, -1, 0, 1, SIDE};
    for (int row = 0; row < count; row++) {
        row_start[row + 1] = row_start[row];
        for (int i = 0; i < 5; i++)
            if (first + row + offsets[i] >= 0 && first + row + offsets[i] < ROWS) {
                columns[row_start[row + 1]] = first + row + offsets[i];
                values[row_start[row + 1]++] = offsets[i] == 0 ? 4 : -1;
            }
    }
    return starmg_matrix_create(MPI_COMM_WORLD, count, row_start, columns, values, op);
}

static starmg_status create_elements(starmg_operator **op)
{
    const starmg_status status = starmg_elements_create(MPI_COMM_WORLD, 2, 2, op);
    return status == STARMG_OK ? starmg_elements_set_pattern(*op, "jump", 0.1) : status;
}

static starmg_status solve(starmg_solver *solver)
{
    for (int i = 0; i < ROWS; i++) {
        b[i] = 1;
        x[i] = 0;
    }
    return starmg_solve(solver, b, x);
}

/* Returns whether the failure struck. */
static bool run_failing(starmg_status (*create)(starmg_operator **), const char *options,
                        long successes)
{
    starmg_operator *op = NULL;
    starmg_solver *solver = NULL;
    const int victim = (int)(successes % ranks);
    memory_fail_after(rank == victim ? successes : -1);
    starmg_status status = create(&op);
    if (status == STARMG_OK)
        status = starmg_solver_create(op, &solver);
    if (status == STARMG_OK && CHECK_OK(options_read(&solver->asked, options)))
        status = solve(solver);
    int struck = memory_fail_after(-1) < 0;
    MPI_Bcast(&struck, 1, MPI_INT, victim, MPI_COMM_WORLD);
    CHECK_EQUAL(status, struck ? STARMG_FAILURE : STARMG_OK);
    if (struck)
        CHECK_CONTAINS(starmg_message(), "out of memory");
    if (solver && successes % 16 == 0)
        CHECK_OK(solve(solver));
    starmg_solver_destroy(solver);
    starmg_operator_destroy(op);
    CHECK_EQUAL(memory_in_use(), 0);
    return struck;
}

/* Tries one allocation in `one_in`, which shares no factor with a number of ranks. */
static void check_all(starmg_status (*create)(starmg_operator **), const char *options, int one_in)
{
    REQUIRE_OK(starmg_start(MPI_COMM_WORLD));
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    /* More ranks than cores make each run slow, so they try fewer. */
    const int stride = one_in * (ranks <= 2 ? 1 : ranks + 1);
    long successes = 0;
    for (int spared = 0; spared < ranks; successes += stride)
        spared = run_failing(create, options, successes) ? 0 : spared + 1;
    CHECK_AT_LEAST(successes, 100);
}

static void grids_survive_each_failed_allocation(void)
{
    check_all(create_grid, "tiles=3", 1);
}

static void matrices_survive_each_failed_allocation(void)
{
    check_all(create_matrix, "tiles=3", 1);
}

static void subdomains_and_stacks_survive_failed_allocations(void)
{
    const int one_in = getenv("STARMG_TEST_SEEDS") ? 1 : 11;
    check_all(create_grid, "tiles=3 subdomains=2x1 stack=2,1 direct-size=20", one_in);
    check_all(create_matrix, "tiles=3 subdomains=2", one_in);
}

static void elements_survive_failed_allocations(void)
{
    check_all(create_elements, "tiles=3 assembly=anarchic", getenv("STARMG_TEST_SEEDS") ? 1 : 11);
}

static void additive_cycles_survive_failed_allocations(void)
{
    check_all(create_grid, "tiles=3 cycle=adafac-pi dependencies=dropped",
              getenv("STARMG_TEST_SEEDS") ? 1 : 11);
}

TEST_MAIN(TEST(additive_cycles_survive_failed_allocations),
          TEST(elements_survive_failed_allocations), TEST(grids_survive_each_failed_allocation),
          TEST(matrices_survive_each_failed_allocation),
          TEST(subdomains_and_stacks_survive_failed_allocations))
