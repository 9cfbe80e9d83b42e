/* Bad input, and solves that cannot succeed. Most bad values are seen by one rank only; trial_solve
 * checks that all ranks give the same answer and that x comes to no harm. */
#include "api/support/trial.h"

#include <math.h>
#include <string.h>

#define CHECK_REFUSED(outcome, words) CHECK_FAILED(outcome, STARMG_BAD_INPUT, words)
#define CHECK_BAD(call) CHECK_STATUS(call, STARMG_BAD_INPUT)

enum { NX = 12, NY = 10, NZ = 9, CELLS = NX * NY * NZ, SPOT = (7 * NY + 5) * NX + 10 };

static const char spot_cell[] = "cell (11, 6, 8)", spot_row[] = "row 911", spread[] = "tiles=4";

static double *ones_but(double value)
{
    double *values = vector_of(CELLS, 1);
    values[SPOT] = value;
    return values;
}

/* ---- Bad values ---- */

static void bad_coefficients_name_their_cell(void)
{
    static const double values[] = {NAN, INFINITY, -1, 0};
    for (int i = 0; i < COUNT(values); i++) {
        struct model model = model_box(NX, NY, NZ);
        describe("the value %g", values[i]);
        model.coefficient[i % 3].values = ones_but(values[i]);
        CHECK_REFUSED(solve_grid(i, &model, ones_but(1), spread), spot_cell);
        model = model_box(NX, NY, NZ);
        model.shift.values = ones_but(values[i]);
        if (values[i] != 0)
            CHECK_REFUSED(solve_grid(i, &model, ones_but(1), spread), spot_cell);
    }
}

static void the_first_of_several_bad_cells_is_named(void)
{
    struct model model = model_box(NX, NY, 0);
    model_set_coefficient(&model, (struct field){.values = vector_of(NX * NY, 1)});
    model.coefficient[0].values[2 * NX + 11] = model.coefficient[0].values[3 * NX] = NAN;
    for (enum share share = 0; share < SHARES; share++)
        CHECK_REFUSED(solve_grid(share, &model, vector_of(NX * NY, 1), spread), "cell (12, 3)");
}

static void bad_widths_sources_and_boundaries(void)
{
    const struct model good = model_box(NX, NY, NZ);
    struct model model = good;
    model_stretch(&model, 1, 2);
    model.widths[1][6] = 0;
    CHECK_REFUSED(solve_grid(SHARE_EVEN, &model, NULL, ""), "width|7");
    model = good;
    model.source.values = ones_but(NAN);
    CHECK_REFUSED(solve_grid(SHARE_UNEVEN, &model, NULL, ""), spot_cell);
    model = good;
    model.faces[1].g.values = vector_of(CELLS, 1);
    model.faces[1].g.values[SPOT + 1] = INFINITY;
    CHECK_REFUSED(solve_grid(SHARE_UNEVEN, &model, NULL, ""), "cell (12, 6, 8)");
    model = good;
    model.faces[2].kind = STARMG_PERIODIC;
    CHECK_REFUSED(solve_grid(SHARE_EVEN, &model, NULL, ""), "periodic");
}

static void bad_entries_name_their_row(void)
{
    static const struct {
        int64_t column;
        double value;
    } entries[] = {{SPOT, 0}, {SPOT, NAN}, {SPOT - 1, NAN}, {SPOT + NX, -INFINITY}};
    for (int i = 0; i < COUNT(entries); i++) {
        struct matrix matrix = matrix_of_box(NX, NY, NZ);
        *matrix_entry(&matrix, SPOT, entries[i].column) = entries[i].value;
        describe("%g in column %d", entries[i].value, (int)entries[i].column);
        CHECK_REFUSED(solve_matrix(i, &matrix, NULL, spread), spot_row);
    }
}

static void bad_patterns_name_their_row(void)
{
    /* In place of the diagonal, which comes last. The first of these leaves the row without one. */
    static const int64_t columns[] = {0, -1, CELLS, INT64_MAX, ((int64_t)1 << 32) + SPOT};
    for (int i = 0; i < COUNT(columns); i++) {
        struct matrix matrix = matrix_of_box(NX, NY, NZ);
        matrix.columns[matrix.row_start[SPOT + 1] - 1] = columns[i];
        describe("column %g", (double)columns[i]);
        CHECK_REFUSED(solve_matrix(i, &matrix, NULL, spread), spot_row);
    }
    struct matrix matrix = matrix_of_box(NX, NY, NZ);
    matrix.row_start[SPOT + 1] = matrix.row_start[SPOT] - 1;
    describe("a row that ends before it starts");
    CHECK_REFUSED(solve_matrix(SHARE_LAST, &matrix, NULL, spread), spot_row);
    matrix.row_start[SPOT + 1] = matrix.row_start[SPOT];
    describe("an empty row");
    CHECK_REFUSED(solve_matrix(SHARE_EVEN, &matrix, NULL, spread), spot_row);
}

static void bad_vectors_name_their_place_and_leave_the_solver_usable(void)
{
    const struct model model = model_box(NX, NY, NZ);
    for (int as_matrix = 0; as_matrix < 2; as_matrix++) {
        const char *place = as_matrix ? spot_row : spot_cell;
        struct trial trial = trial_of_form(as_matrix, &model, spread);
        CHECK_REFUSED(trial_solve(&trial, ones_but(NAN), vector_random(CELLS)), place);
        CHECK_REFUSED(trial_solve(&trial, ones_but(-INFINITY), NULL), place);
        CHECK_REFUSED(trial_solve(&trial, ones_but(1), ones_but(NAN)), place);
        CHECK_SOLVED(trial_solve(&trial, ones_but(1), NULL), 20);
        trial_end(&trial);
    }
}

static void a_bad_update_can_be_put_right(void)
{
    struct model model = model_box(NX, NY, NZ);
    static const double values[] = {NAN, 2, NAN, 3};
    for (int as_matrix = 0; as_matrix < 2; as_matrix++) {
        model.shift.values = ones_but(1);
        struct trial trial = trial_of_form(as_matrix, &model, spread);
        for (int i = 0; i < COUNT(values); i++) {
            model.shift.values = ones_but(values[i]);
            trial_update_form(&trial, as_matrix, &model);
            const struct outcome outcome = trial_solve(&trial, ones_but(1), vector_random(CELLS));
            if (isnan(values[i]))
                CHECK_REFUSED(outcome, as_matrix ? spot_row : spot_cell);
            else
                CHECK_SOLVED(outcome, 20);
        }
        trial_end(&trial);
    }
}

/* ---- Bad calls ---- */

static void bad_sizes(void)
{
    MPI_Comm world = MPI_COMM_WORLD;
    const bool last = rank_in(world) == ranks_in(world) - 1;
    const int64_t cells[] = {8, 6, 4, 2}, origin[] = {0, 0}, start[] = {0};
    starmg_operator *op = NULL;
    CHECK_BAD(starmg_grid_create(world, 1, cells, NULL, NULL, &op));
    CHECK_BAD(starmg_grid_create(world, 4, cells, NULL, NULL, &op));
    CHECK_BAD(starmg_grid_create(world, 2, (int64_t[]){8, 0}, NULL, NULL, &op));
    CHECK_BAD(starmg_grid_create(world, 2, (int64_t[]){8, last ? -6 : 6}, NULL, NULL, &op));
    CHECK_BAD(starmg_grid_create(world, 2, (int64_t[]){INT64_MAX, INT64_MAX}, NULL, NULL, &op));
    CHECK_BAD(starmg_grid_create(world, 2, cells, origin, NULL, &op));
    CHECK_BAD(starmg_grid_create(MPI_COMM_NULL, 2, cells, NULL, NULL, &op));
    CHECK_BAD(starmg_matrix_create(world, last ? -1 : 0, start, NULL, NULL, &op));
    CHECK_BAD(starmg_matrix_create(world, 0, start, NULL, NULL, &op));
    if (ranks_in(world) > 1)
        CHECK_BAD(starmg_grid_create(world, 2, (int64_t[]){8, 6 + last}, NULL, NULL, &op));
    CHECK(op == NULL);
}

/* The last rank gives the first box, and the first rank, if it is another, the second. */
static starmg_status set_up_boxes(struct part of_last, struct part of_first)
{
    const int rank = rank_in(MPI_COMM_WORLD), last = ranks_in(MPI_COMM_WORLD) - 1;
    const struct part box = rank == last ? of_last : rank == 0 ? of_first : (struct part){0};
    starmg_operator *op = NULL;
    starmg_solver *solver = NULL;
    starmg_status status =
        starmg_grid_create(MPI_COMM_WORLD, 2, (int64_t[]){8, 6}, box.first, box.count, &op);
    status = status ? status : starmg_solver_create(op, &solver);
    status = status ? status : starmg_setup(solver);
    starmg_solver_destroy(solver);
    starmg_operator_destroy(op);
    return status;
}

static void boxes_must_cover_the_grid_once(void)
{
    const struct part none = {0}, whole = {.count = {8, 6}}, left = {.count = {4, 6}};
    CHECK_OK(set_up_boxes(whole, none));
    CHECK_BAD(set_up_boxes(left, none));
    CHECK_BAD(set_up_boxes((struct part){{1, 0}, {8, 6}}, none));
    CHECK_BAD(set_up_boxes((struct part){{0, 0}, {-8, -6}}, none));
    /* As many cells as the grid has, but not all of them. */
    CHECK_BAD(set_up_boxes(left, (struct part){{3, 0}, {4, 6}}));
}

static void bad_grid_settings_change_nothing(void)
{
    const struct model model = model_box(NX, NY, 0);
    struct trial trial = trial_of_grid(MPI_COMM_WORLD, SHARE_EVEN, &model, "");
    CHECK_BAD(starmg_grid_set_widths(trial.op, 2, 1, NULL));
    CHECK_BAD(starmg_grid_set_widths(trial.op, 0, -1, NULL));
    CHECK_BAD(starmg_grid_set_coefficient(trial.op, -2, 1, NULL));
    CHECK_BAD(starmg_grid_set_coefficient(trial.op, STARMG_ALL, 0, NULL));
    CHECK_BAD(starmg_grid_set_shift(trial.op, NAN, NULL));
    CHECK_BAD(starmg_grid_set_boundary(trial.op, 4, STARMG_NEUMANN, 0, 0, NULL));
    CHECK_BAD(starmg_grid_set_boundary(trial.op, 0, (starmg_boundary)9, 0, 0, NULL));
    CHECK_BAD(starmg_grid_set_boundary(trial.op, 0, STARMG_ROBIN, -1, 0, NULL));
    CHECK_BAD(starmg_grid_set_boundary(trial.op, 0, STARMG_NEUMANN, 0, INFINITY, NULL));
    CHECK_BAD(starmg_matrix_set_values(trial.op, ones_but(1)));
    CHECK_SOLVED(trial_solve(&trial, trial_grid_rhs(&trial, &model), NULL), 12);
    trial_end(&trial);

    int64_t first[3], count[3];
    trial = trial_of_form(true, &model, "");
    CHECK_BAD(starmg_grid_box(trial.op, first, count));
    CHECK_BAD(starmg_grid_set_shift(trial.op, 1, NULL));
    CHECK_BAD(starmg_grid_rhs(trial.op, 1, NULL, ones_but(1)));
    trial_end(&trial);
}

static void null_handles(void)
{
    int64_t first[3], count[3];
    double value = 1;
    starmg_solver *solver = NULL;
    const starmg_report *report = NULL;
    CHECK_OK(starmg_operator_destroy(NULL));
    CHECK_OK(starmg_solver_destroy(NULL));
    CHECK_BAD(starmg_matrix_set_values(NULL, &value));
    CHECK_BAD(starmg_grid_box(NULL, first, count));
    CHECK_BAD(starmg_grid_set_widths(NULL, 0, 1, NULL));
    CHECK_BAD(starmg_grid_set_coefficient(NULL, 0, 1, NULL));
    CHECK_BAD(starmg_grid_set_shift(NULL, 1, NULL));
    CHECK_BAD(starmg_grid_set_boundary(NULL, 0, STARMG_NEUMANN, 0, 0, NULL));
    CHECK_BAD(starmg_grid_rhs(NULL, 1, NULL, &value));
    CHECK_BAD(starmg_solver_create(NULL, &solver));
    CHECK_BAD(starmg_solver_set_monitor(NULL, NULL, NULL));
    CHECK_BAD(starmg_setup(NULL));
    CHECK_BAD(starmg_solve(NULL, &value, &value));
    CHECK_BAD(starmg_solver_report(NULL, &report));
}

static void null_arrays_on_one_rank(void)
{
    MPI_Comm world = MPI_COMM_WORLD;
    const int64_t row = rank_in(world), start[] = {0, 1}, cells[] = {NX, NY};
    const bool last = row == ranks_in(world) - 1;
    const double one = 1;
    starmg_operator *op = NULL;
    CHECK_BAD(starmg_grid_create(world, 2, last ? NULL : cells, NULL, NULL, &op));
    CHECK_BAD(starmg_grid_create(world, 2, cells, NULL, NULL, last ? NULL : &op));
    CHECK_BAD(starmg_matrix_create(world, 1, last ? NULL : start, &row, &one, &op));
    CHECK_BAD(starmg_matrix_create(world, 1, start, last ? NULL : &row, &one, &op));
    CHECK_BAD(starmg_matrix_create(world, 1, start, &row, last ? NULL : &one, &op));
    CHECK_BAD(starmg_matrix_create(world, 1, start, &row, &one, last ? NULL : &op));

    const struct model model = model_box(NX, NY, NZ);
    struct trial trial = trial_of_form(false, &model, spread);
    double *b = ones_but(1), *x = ones_but(1);
    starmg_solver *solver = NULL;
    CHECK_BAD(starmg_grid_box(trial.op, NULL, NULL));
    CHECK_BAD(starmg_grid_rhs(trial.op, 1, NULL, last ? NULL : b));
    CHECK_BAD(starmg_solver_create(trial.op, last ? NULL : &solver));
    CHECK_BAD(starmg_solver_set(trial.solver, NULL, "1"));
    CHECK_BAD(starmg_solver_set(trial.solver, "rtol", NULL));
    CHECK_BAD(starmg_solve(trial.solver, last ? NULL : b, x));
    CHECK_BAD(starmg_solve(trial.solver, b, last ? NULL : x));
    CHECK_BAD(starmg_solve(trial.solver, last ? x : b, x));
    CHECK_BAD(starmg_solver_report(trial.solver, NULL));
    CHECK(same_bits(CELLS, x, ones_but(1)));
    trial_end(&trial);
}

static void bad_options_are_named(void)
{
    static const char *const options[][2] = {
        {"rtoll", "1e-6"}, {"rtol", "-1"},     {"rtol", "nan"},           {"rtol", "1e-6x"},
        {"atol", ""},      {"cycle", "z"},     {"max-iterations", "1.5"}, {"tiles", "-2"},
        {"sweeps", "1,"},  {"sweeps", "-1,1"}, {"tiles", "99999999999"},  {"omega", "-1"}};
    for (int i = 0; i < COUNT(options); i++) {
        describe("%s=%s", options[i][0], options[i][1]);
        explained(CHECK_BAD(starmg_solver_set(NULL, options[i][0], options[i][1])));
        explained(CHECK_CONTAINS(starmg_message(), options[i][0]));
    }
}

static void methods_that_cannot_work_are_refused(void)
{
    const struct matrix flow = matrix_of_convection(30, 1);
    const struct model model = model_box(NX, NY, NZ);
    CHECK_REFUSED(solve_matrix(SHARE_EVEN, &flow, NULL, "krylov=cg"), "cg|symmetric");
    CHECK_REFUSED(solve_grid(SHARE_EVEN, &model, NULL, "cycle=sawtooth sweeps=2,0"), "sawtooth");
    if (ranks_in(MPI_COMM_WORLD) > 1) {
        const char *own = rank_in(MPI_COMM_WORLD) ? "cycle=w" : "cycle=v";
        CHECK_REFUSED(solve_grid(SHARE_EVEN, &model, NULL, own), "options");
    }
}

/* ---- No convergence ---- */

static void divergence_is_not_success(void)
{
    const struct model model = model_box(40, 36, 0);
    for (int as_matrix = 0; as_matrix < 2; as_matrix++) {
        struct trial trial =
            trial_of_form(as_matrix, &model, "tiles=4 smoother=jacobi omega=1.95 krylov=none");
        const double *b = vector_random(model.unknowns);
        CHECK_FAILED(trial_solve(&trial, b, NULL), STARMG_NOT_CONVERGED, "diverg");
        CHECK_FAILED(trial_solve(&trial, b, vector_random(model.unknowns)), STARMG_NOT_CONVERGED,
                     "diverg");
        trial_end(&trial);
    }
}

/* Helmholtz's equation at about seven cells a wavelength. */
static void an_indefinite_matrix_is_not_success(void)
{
    static const char *const methods[] = {"krylov=auto", "krylov=none", "krylov=cg",
                                          "krylov=bicgstab", "krylov=fgmres"};
    struct matrix matrix = matrix_of_box(60, 60, 0);
    for (int64_t row = 0; row < matrix.rows; row++)
        *matrix_entry(&matrix, row, row) -= 0.8;
    for (int i = 0; i < COUNT(methods); i++) {
        struct trial trial =
            trial_of_matrix(MPI_COMM_WORLD, SHARE_EVEN, &matrix, "tiles=2 max-iterations=15");
        trial_set(&trial, methods[i]);
        describe("%s", methods[i]);
        CHECK_FAILED(trial_solve(&trial, vector_random(matrix.rows), vector_random(matrix.rows)),
                     STARMG_NOT_CONVERGED, "");
        trial_end(&trial);
    }
}

static void an_unreachable_tolerance_ends_promptly(void)
{
    static const char *const methods[] = {"krylov=auto", "krylov=none", "krylov=bicgstab",
                                          "krylov=fgmres"};
    const struct model model = model_mixed(34, 30, 0);
    for (int i = 0; i < 2 * COUNT(methods); i++) {
        struct trial trial = trial_of_form(i % 2, &model, "tiles=2 rtol=1e-20 max-iterations=5000");
        trial_set(&trial, methods[i / 2]);
        describe("%s, as a matrix: %d", methods[i / 2], i % 2);
        const struct outcome outcome = trial_solve(&trial, model_rhs(&model), NULL);
        CHECK_FAILED(outcome, STARMG_NOT_CONVERGED, "rounding");
        explained(CHECK_AT_MOST(outcome.iterations, 80));
        explained(CHECK_AT_MOST(outcome.residual, 1e-13));
        trial_end(&trial);
    }
}

static void the_iteration_limit_keeps_the_progress(void)
{
    const struct model model = model_box(40, 36, 0);
    for (int as_matrix = 0; as_matrix < 2; as_matrix++) {
        struct trial trial = trial_of_form(as_matrix, &model, "tiles=4 max-iterations=3");
        const struct outcome outcome = trial_solve(&trial, vector_random(model.unknowns), NULL);
        CHECK_FAILED(outcome, STARMG_NOT_CONVERGED, "max-iterations");
        CHECK_EQUAL(outcome.iterations, 3);
        CHECK_AT_MOST(outcome.residual, 0.05);
        trial_end(&trial);
    }
}

TEST_MAIN(TEST(null_handles), TEST(bad_options_are_named), TEST(bad_coefficients_name_their_cell),
          TEST(the_first_of_several_bad_cells_is_named), TEST(bad_widths_sources_and_boundaries),
          TEST(bad_entries_name_their_row), TEST(bad_patterns_name_their_row),
          TEST(bad_vectors_name_their_place_and_leave_the_solver_usable),
          TEST(a_bad_update_can_be_put_right), TEST(bad_sizes),
          TEST(boxes_must_cover_the_grid_once), TEST(bad_grid_settings_change_nothing),
          TEST(null_arrays_on_one_rank), TEST(methods_that_cannot_work_are_refused),
          TEST(divergence_is_not_success), TEST(an_indefinite_matrix_is_not_success),
          TEST(an_unreachable_tolerance_ends_promptly),
          TEST(the_iteration_limit_keeps_the_progress))
