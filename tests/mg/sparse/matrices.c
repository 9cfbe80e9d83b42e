/* Intake and balancing, seen through whole solves. */
#include "mg/sparse/model.h"
#include "runtime/memory.h"
#include <string.h>

struct outcome {
    starmg_status status;
    int iterations;
    bool by_cg;
};

static struct outcome solve(MPI_Comm comm, struct model *model, const char *tiles)
{
    starmg_operator *matrix = NULL;
    starmg_solver *solver = NULL;
    const starmg_report *report = NULL;
    struct outcome outcome = {.status = starmg_matrix_create(comm, model->rows, model->start,
                                                             model->column, model->value, &matrix)};
    if (outcome.status == STARMG_OK)
        outcome.status = starmg_solver_create(matrix, &solver);
    if (outcome.status == STARMG_OK) {
        CHECK_OK(starmg_solver_set(solver, "tiles", tiles));
        outcome.status = starmg_solve(solver, model->b, model->x);
    }
    if (outcome.status == STARMG_OK && starmg_solver_report(solver, &report) == STARMG_OK) {
        outcome.iterations = report->iterations;
        outcome.by_cg = strstr(report->method, "krylov=cg") != NULL;
    }
    starmg_solver_destroy(solver);
    starmg_operator_destroy(matrix);
    return outcome;
}

static void check_solves(struct model model, bool by_cg, int most_iterations)
{
    const struct outcome outcome = solve(MPI_COMM_WORLD, &model, "5");
    CHECK_OK(outcome.status);
    CHECK_EQUAL(outcome.by_cg, by_cg);
    CHECK_AT_MOST(outcome.iterations, most_iterations);
    model_destroy(&model);
}

static void disguised_symmetric_matrices_get_cg(void)
{
    const struct recipe recipes[] = {{.side = 48},
                                     {.side = 48, .factor = -1e-200},
                                     {.side = 48, .factor = 1e200, .split = true},
                                     {.side = 48, .row_range = 5, .shuffle = 587},
                                     {.side = 48, .row_range = 4, .column_range = 4},
                                     {.side = 48, .column_range = 3},
                                     {.side = 48, .floating = true, .row_range = 2},
                                     {.side = 48, .floating = true, .pin_every = 999, .factor = -7},
                                     {.side = 48, .pin_every = 1, .row_range = 3},
                                     {.side = 1}};
    for (size_t i = 0; i < sizeof recipes / sizeof *recipes; i++)
        check_solves(world_model(recipes[i]), true, 16);
}

static void convection_is_solved_whatever_the_rows_scale(void)
{
    check_solves(world_model((struct recipe){.side = 48, .flow = 50}), false, 16);
    check_solves(world_model((struct recipe){.side = 48, .flow = 50, .row_range = 4}), false, 20);
}

static void a_floating_matrix_may_be_rounded_to_single_precision(void)
{
    struct model model = world_model((struct recipe){.side = 48, .floating = true});
    for (int64_t k = 0; k < model.start[model.rows]; k++)
        model.value[k] = (float)model.value[k];
    check_solves(model, true, 20);
}

/* Bilinear elements on cells 30 times longer than wide. Only two of a row's six negative entries
 * lead to unknowns that move with it. */
static void stretched_elements_are_coarsened_along_their_short_side(void)
{
    enum { SIDE = 110, SIZE = SIDE * SIDE };
    static int64_t start[SIZE + 1], column[9 * SIZE];
    static double value[9 * SIZE], b[SIZE], x[SIZE];
    const double stiffness[] = {-1, 2, -1}, mass[] = {1, 4, 1};
    for (int row = 0, k = 0; row < SIZE; row++) {
        for (int near = 0; near < 9; near++) {
            const int i = near % 3, j = near / 3, cell[] = {row % SIDE + i - 1, row / SIDE + j - 1};
            if (cell[0] < 0 || cell[0] >= SIDE || cell[1] < 0 || cell[1] >= SIDE)
                continue;
            column[k] = cell[0] + SIDE * cell[1];
            value[k++] = stiffness[i] * mass[j] + 900 * mass[i] * stiffness[j];
        }
        start[row + 1] = k;
        b[row] = model_noise(row, 0);
    }
    REQUIRE_OK(starmg_start(MPI_COMM_WORLD));
    struct model model = {
        .rows = SIZE, .start = start, .column = column, .value = value, .b = b, .x = x};
    const struct outcome outcome = solve(MPI_COMM_SELF, &model, "2");
    CHECK_OK(outcome.status);
    CHECK_AT_MOST(outcome.iterations, 20);
}

/* The largest keeps two tiles on its second level, on the same ranks or on others. */
static void the_ranks_do_not_change_a_bit(void)
{
    const struct recipe recipes[] = {{.side = 250, .row_range = 1},
                                     {.side = 40, .flow = 20, .row_range = 3, .split = true},
                                     {.side = 40, .shuffle = 587, .column_range = 2}};
    const char *tiles[] = {"2", "7", "9"};
    for (int i = 0; i < 3; i++) {
        struct model shared = world_model(recipes[i]);
        struct model whole = model_create(MPI_COMM_SELF, recipes[i]);
        CHECK_OK(solve(MPI_COMM_WORLD, &shared, tiles[i]).status);
        CHECK_OK(solve(MPI_COMM_SELF, &whole, tiles[i]).status);
        CHECK_EQUAL(model_differences(&shared, &whole), 0);
        model_destroy(&shared);
        model_destroy(&whole);
    }
}

static void faults_are_named_by_row(void)
{
    const char *causes[] = {"zero diagonal", "no diagonal", "NaN in column 400",
                            "out of range",  "index -1",    "ends before it starts"};
    for (int fault = 0; fault < 6; fault++) {
        struct model model = world_model((struct recipe){.side = 20});
        if (model.rank_first[world_rank() + 1] == 400) {
            const int64_t diagonal = model.start[model.rows] - 1;
            if (fault == 0 || fault == 2)
                model.value[diagonal] = fault == 0 ? 0 : NAN;
            else if (fault == 5)
                model.start[model.rows] = model.start[model.rows - 1] - 1;
            else
                model.column[diagonal] = fault == 1 ? 0 : fault == 3 ? 400 : -1;
        }
        CHECK_STATUS(solve(MPI_COMM_WORLD, &model, "3").status, STARMG_BAD_INPUT);
        CHECK_CONTAINS(starmg_message(), "row 400 ");
        CHECK_CONTAINS(starmg_message(), causes[fault]);
        model_destroy(&model);
    }
}

/* On several ranks a sample of the first rank's allocations is failed, to keep the test short. */
static void every_failed_allocation_is_an_error_without_a_leak(void)
{
    struct model model =
        world_model((struct recipe){.side = 16, .column_range = 2, .pin_every = 50, .split = true});
    int ranks = 1, struck = 1;
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    CHECK_OK(solve(MPI_COMM_WORLD, &model, "2").status);
    const size_t before = memory_in_use();
    for (long successes = 0; struck; successes += ranks == 1 ? 1 : 4 * ranks + 1) {
        memset(model.x, 0, (size_t)model.rows * sizeof *model.x);
        memory_fail_after(world_rank() == 0 ? successes : -1);
        const starmg_status status = solve(MPI_COMM_WORLD, &model, "2").status;
        struck = memory_fail_after(-1) < 0;
        MPI_Bcast(&struck, 1, MPI_INT, 0, MPI_COMM_WORLD);
        CHECK_STATUS(status, struck ? STARMG_FAILURE : STARMG_OK);
        CHECK_EQUAL(memory_in_use(), before);
    }
    model_destroy(&model);
}

TEST_MAIN(TEST(disguised_symmetric_matrices_get_cg),
          TEST(convection_is_solved_whatever_the_rows_scale),
          TEST(a_floating_matrix_may_be_rounded_to_single_precision),
          TEST(stretched_elements_are_coarsened_along_their_short_side),
          TEST(the_ranks_do_not_change_a_bit), TEST(faults_are_named_by_row),
          TEST(every_failed_allocation_is_an_error_without_a_leak))
