/* Awkward systems that need no options. `tiles` only makes small ones spread over the ranks. */
#include "api/support/trial.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { PROMPTLY = 40 };

static const char spread[] = "tiles=4";

static void check_both_forms(const struct model *model, const double *b)
{
    const struct matrix matrix = model_matrix(model);
    CHECK_SOLVED(solve_grid(SHARE_EVEN, model, b, spread), PROMPTLY);
    CHECK_SOLVED(solve_matrix(SHARE_EVEN, &matrix, b, spread), PROMPTLY);
}

static double *balanced_rhs(int64_t length)
{
    double *b = vector_random(length);
    remove_mean(length, b);
    return b;
}

static struct model insulated_box(int64_t nx, int64_t ny, int64_t nz)
{
    struct model model = model_box(nx, ny, nz);
    model_set_faces(&model, STARMG_NEUMANN);
    model_stretch(&model, 1, 3);
    model_set_coefficient(&model, field_smooth(&model, 5));
    return model;
}

static void singular_systems(void)
{
    const struct model insulated = insulated_box(18, 15, 13), small = insulated_box(3, 2, 0);
    struct model periodic = model_box(45, 38, 0);
    model_set_faces(&periodic, STARMG_PERIODIC);
    check_both_forms(&insulated, balanced_rhs(insulated.unknowns));
    check_both_forms(&small, balanced_rhs(small.unknowns));
    check_both_forms(&periodic, balanced_rhs(periodic.unknowns));
}

static void a_singular_solution_has_no_stray_constant(void)
{
    const struct model model = insulated_box(40, 33, 0);
    const struct matrix matrix = model_matrix(&model);
    const double *exact = balanced_rhs(model.unknowns), *b = matrix_times(&matrix, exact);
    const struct outcome outcomes[] = {solve_grid(SHARE_UNEVEN, &model, b, spread),
                                       solve_matrix(SHARE_UNEVEN, &matrix, b, spread)};
    for (int i = 0; i < COUNT(outcomes); i++)
        CHECK_AT_MOST(relative_distance(model.unknowns, outcomes[i].x, exact), 1e-5);
}

static void row_sums_that_vanish_to_8_digits(void)
{
    const struct model model = insulated_box(44, 37, 0);
    struct matrix matrix = model_matrix(&model);
    for (int64_t entry = 0; entry < matrix.row_start[matrix.rows]; entry++) {
        char text[32];
        snprintf(text, sizeof text, "%.7e", matrix.values[entry]);
        matrix.values[entry] = strtod(text, NULL);
    }
    const double *image = matrix_times(&matrix, vector_random(matrix.rows));
    CHECK_SOLVED(solve_matrix(SHARE_EVEN, &matrix, image, spread), PROMPTLY);
    CHECK_SOLVED(solve_matrix(SHARE_EVEN, &matrix, balanced_rhs(matrix.rows), spread), PROMPTLY);
}

static void an_inconsistent_right_hand_side_is_reported(void)
{
    const struct model model = insulated_box(30, 27, 0);
    const struct matrix matrix = model_matrix(&model);
    double *slightly = balanced_rhs(model.unknowns);
    slightly[5] += 1e-2;
    const double *const sides[] = {vector_of(model.unknowns, 1), slightly};
    for (int i = 0; i < COUNT(sides); i++) {
        CHECK_FAILED(solve_grid(SHARE_EVEN, &model, sides[i], spread), STARMG_NOT_CONVERGED,
                     "inconsistent");
        CHECK_FAILED(solve_matrix(SHARE_EVEN, &matrix, sides[i], spread), STARMG_NOT_CONVERGED,
                     "inconsistent");
    }
}

/* It is regular, so a right-hand side out of balance is no error. */
static void a_small_shift_is_not_taken_for_none(void)
{
    struct model model = insulated_box(30, 27, 0);
    model.shift.value = 1e-2;
    check_both_forms(&model, model_rhs(&model));
}

static void a_negative_diagonal(void)
{
    struct matrix negated = matrix_of_box(15, 14, 13), mixed = matrix_of_box(40, 35, 0);
    for (int64_t row = 0; row < negated.rows; row++)
        matrix_scale_row(&negated, row, -1);
    for (int64_t row = 0; row < mixed.rows; row += 3)
        matrix_scale_row(&mixed, row, -1);
    CHECK_SOLVED(solve_matrix(SHARE_EVEN, &negated, NULL, spread), PROMPTLY);
    CHECK_SOLVED(solve_matrix(SHARE_EVEN, &mixed, NULL, spread), PROMPTLY);
}

static void make_identity_row(struct matrix *matrix, int64_t row)
{
    matrix_scale_row(matrix, row, 0);
    *matrix_entry(matrix, row, row) = 1;
}

static void a_pinned_row(void)
{
    const struct model model = insulated_box(41, 36, 0);
    struct matrix replaced = model_matrix(&model), penalised = model_matrix(&model);
    make_identity_row(&replaced, 0);
    *matrix_entry(&penalised, 700, 700) = 1e30;
    CHECK_SOLVED(solve_matrix(SHARE_EVEN, &replaced, NULL, spread), PROMPTLY);
    CHECK_SOLVED(solve_matrix(SHARE_EVEN, &penalised, NULL, spread), PROMPTLY);
}

/* As a finite-difference code writes its boundary, with either sign and scale of the Laplacian. */
static void identity_rows_on_the_boundary(void)
{
    enum { SIDE = 40 };
    static const double factors[] = {1, SIDE * SIDE, -SIDE * SIDE};
    for (int i = 0; i < COUNT(factors); i++) {
        struct matrix matrix = matrix_of_box(SIDE, SIDE, 0);
        for (int64_t row = 0; row < matrix.rows; row++)
            if (row % SIDE % (SIDE - 1) == 0 || row / SIDE % (SIDE - 1) == 0)
                make_identity_row(&matrix, row);
            else
                matrix_scale_row(&matrix, row, factors[i]);
        describe("the Laplacian times %g", factors[i]);
        CHECK_SOLVED(solve_matrix(SHARE_EVEN, &matrix, NULL, spread), PROMPTLY);
        /* Meeting those rows alone raises the residual of their neighbours. */
        CHECK_FAILED(solve_matrix(SHARE_EVEN, &matrix, NULL, "max-iterations=1"),
                     STARMG_NOT_CONVERGED, "");
    }
}

static void a_diagonal_matrix(void)
{
    enum { ROWS = 3000 };
    struct matrix matrix = matrix_with_room(ROWS, ROWS);
    for (int64_t row = 0; row < ROWS; row++) {
        matrix_begin_row(&matrix);
        matrix_append(&matrix, row, random_between(1, 100));
    }
    CHECK_SOLVED(solve_matrix(SHARE_EVEN, &matrix, NULL, spread), PROMPTLY);
}

static void unsymmetric_matrices(void)
{
    static const double peclet_numbers[] = {0.01, 1, 100};
    for (int i = 0; i < COUNT(peclet_numbers); i++) {
        const struct matrix matrix = matrix_of_convection(48, peclet_numbers[i]);
        describe("Peclet number %g", peclet_numbers[i]);
        CHECK_SOLVED(solve_matrix(SHARE_EVEN, &matrix, NULL, spread), PROMPTLY);
    }
}

static void badly_scaled_rows(void)
{
    struct matrix matrix = matrix_of_box(14, 13, 12);
    for (int64_t row = 0; row < matrix.rows; row++)
        matrix_scale_row(&matrix, row, pow(10, random_between(-8, 8)));
    const double *b = matrix_times(&matrix, vector_random(matrix.rows));
    CHECK_SOLVED(solve_matrix(SHARE_EVEN, &matrix, b, spread), PROMPTLY);
}

static void repeated_entries_are_summed(void)
{
    const struct matrix plain = matrix_of_box(33, 30, 0);
    struct matrix split = matrix_with_room(plain.rows, 2 * plain.row_start[plain.rows]);
    for (int64_t row = 0; row < plain.rows; row++) {
        matrix_begin_row(&split);
        for (int64_t entry = plain.row_start[row + 1]; entry-- > plain.row_start[row];)
            matrix_append(&split, plain.columns[entry], -2 * plain.values[entry]);
        for (int64_t entry = plain.row_start[row]; entry < plain.row_start[row + 1]; entry++)
            matrix_append(&split, plain.columns[entry], 3 * plain.values[entry]);
    }
    CHECK_SOLVED(solve_matrix(SHARE_UNEVEN, &split, NULL, spread), PROMPTLY);
}

/* Only x = 0 meets a tolerance of 0, whatever the guess. */
static void a_zero_right_hand_side(void)
{
    const struct model model = model_box(30, 25, 0);
    const struct matrix matrix = model_matrix(&model);
    struct trial trials[] = {trial_of_grid(MPI_COMM_WORLD, SHARE_EVEN, &model, spread),
                             trial_of_matrix(MPI_COMM_WORLD, SHARE_EVEN, &matrix, spread)};
    const double *zero = vector_of(model.unknowns, 0);
    for (int i = 0; i < COUNT(trials); i++) {
        CHECK_SOLVED(trial_solve(&trials[i], zero, NULL), 0);
        CHECK_SOLVED(trial_solve(&trials[i], zero, vector_random(model.unknowns)), 0);
        trial_end(&trials[i]);
    }
}

/* Beyond the range of single precision, and the last two beyond that of a square in double. */
static void extreme_units(void)
{
    static const struct {
        double coefficient, rhs;
    } units[] = {{1, 1e-30}, {1e-45, 1}, {1e45, 1e30}, {1, 1e-200}, {1, 1e200}};
    for (int i = 0; i < COUNT(units); i++) {
        struct model model = model_box(36, 31, 0);
        model_set_coefficient(&model, (struct field){.value = units[i].coefficient});
        describe("K = %g and b = %g", units[i].coefficient, units[i].rhs);
        check_both_forms(&model, vector_of(model.unknowns, units[i].rhs));
    }
}

static void a_single_unknown(void)
{
    struct matrix matrix = matrix_with_room(1, 1);
    matrix_begin_row(&matrix);
    matrix_append(&matrix, 0, -4);
    for (enum share share = 0; share < SHARES; share++)
        CHECK_NEAR(solve_matrix(share, &matrix, (double[]){2}, "").x[0], -0.5, 1e-8);
    /* Four faces of conductance 2 drain a unit source. */
    const struct model cell = model_box(1, 1, 0);
    CHECK_NEAR(solve_grid(SHARE_EVEN, &cell, NULL, "").x[0], 0.125, 1e-8);
}

static void odd_sizes(void)
{
    static const int sizes[][3] = {{7, 1, 3},   {1, 1, 0},   {1, 1, 1}, {1, 50, 0}, {2, 2, 2},
                                   {33, 17, 9}, {1, 1, 700}, {3, 5, 0}, {997, 2, 0}};
    for (int i = 0; i < COUNT(sizes); i++) {
        const struct model plain = model_box(sizes[i][0], sizes[i][1], sizes[i][2]);
        const struct model mixed = model_mixed(sizes[i][0], sizes[i][1], sizes[i][2]);
        struct model periodic = plain;
        model_set_faces(&periodic, STARMG_PERIODIC);
        periodic.shift.value = 20;
        describe("%dx%dx%d", sizes[i][0], sizes[i][1], sizes[i][2]);
        CHECK_SOLVED(solve_grid(SHARE_EVEN, &plain, NULL, ""), PROMPTLY);
        CHECK_SOLVED(solve_grid(i % SHARES, &mixed, NULL, spread), PROMPTLY);
        CHECK_SOLVED(solve_grid(SHARE_EVEN, &periodic, vector_random(plain.unknowns), "tiles=3"),
                     PROMPTLY);
    }
}

static void only_wild_coefficients_go_to_an_algebraic_hierarchy(void)
{
    struct model model = model_box(24, 22, 20);
    model_set_coefficient(&model, field_smooth(&model, 10));
    const struct outcome smooth = solve_grid(SHARE_EVEN, &model, NULL, "");
    CHECK_SOLVED(smooth, 15);
    CHECK(!smooth.algebraic);

    model_set_coefficient(&model, field_noise(&model, 1e8));
    const struct outcome wild = solve_grid(SHARE_EVEN, &model, NULL, "");
    CHECK_SOLVED(wild, PROMPTLY);
    CHECK(wild.algebraic);

    model_set_coefficient(&model, field_checkerboard(&model, 5, 1e-4));
    CHECK_SOLVED(solve_grid(SHARE_EVEN, &model, NULL, ""), PROMPTLY);
}

TEST_MAIN(TEST(singular_systems), TEST(a_singular_solution_has_no_stray_constant),
          TEST(row_sums_that_vanish_to_8_digits), TEST(an_inconsistent_right_hand_side_is_reported),
          TEST(a_small_shift_is_not_taken_for_none), TEST(a_negative_diagonal), TEST(a_pinned_row),
          TEST(identity_rows_on_the_boundary), TEST(a_diagonal_matrix), TEST(unsymmetric_matrices),
          TEST(badly_scaled_rows), TEST(repeated_entries_are_summed), TEST(a_zero_right_hand_side),
          TEST(extreme_units), TEST(a_single_unknown), TEST(odd_sizes),
          TEST(only_wild_coefficients_go_to_an_algebraic_hierarchy))
