/* Matrices that are a box's diffusion stencil, and those that only resemble one. */
#include "api/support/trial.h"
#include <math.h>
#include <string.h>

/* Whole planes for each of 1, 2 or 3 ranks, and just enough rows. */
enum { NX = 41, NY = 35, NZ = 36, MIDDLE = (NZ / 2 * NY + NY / 2) * NX + NX / 2, PROMPTLY = 9 };

static struct model smooth_box(double contrast)
{
    struct model model = model_box(NX, NY, NZ);
    random_seed(1);
    model_set_coefficient(&model, field_smooth(&model, contrast));
    return model;
}

static void check_grid(struct outcome outcome, const char *cells)
{
    CHECK_SOLVED(outcome, PROMPTLY);
    CHECK_CONTAINS(outcome.notes, cells);
    CHECK(!outcome.algebraic);
}

static void check_algebraic(struct outcome outcome)
{
    CHECK_SOLVED(outcome, 40);
    CHECK(outcome.algebraic && !strstr(outcome.notes, "grid"));
}

/* With one more entry at the end of a row. */
static struct matrix with_entry(const struct matrix *given, int64_t row, int64_t column,
                                double value)
{
    struct matrix matrix = matrix_with_room(given->rows, given->row_start[given->rows] + 1);
    for (int64_t i = 0; i < given->rows; i++) {
        matrix_begin_row(&matrix);
        for (int64_t k = given->row_start[i]; k < given->row_start[i + 1]; k++)
            matrix_append(&matrix, given->columns[k], given->values[k]);
        if (i == row)
            matrix_append(&matrix, column, value);
    }
    return matrix;
}

static void boxes_are_recognised(void)
{
    const struct model solid = smooth_box(8), plane = model_box(251, 204, 0);
    const struct matrix matrices[] = {model_matrix(&solid), model_matrix(&plane)};
    check_grid(solve_matrix(SHARE_EVEN, &matrices[0], NULL, ""), "41x35x36 grid");
    check_grid(solve_matrix(SHARE_LAST, &matrices[0], NULL, ""), "41x35x36 grid");
    check_grid(solve_matrix(SHARE_EVEN, &matrices[1], NULL, ""), "251x204 grid");
    release_all();
}

static void periodic_and_singular_ones_too(void)
{
    for (int axis = 0; axis < 3; axis++) {
        struct model model = model_box(40, 36, NZ);
        model_set_faces(&model, STARMG_NEUMANN);
        model.faces[2 * axis].kind = model.faces[2 * axis + 1].kind = STARMG_PERIODIC;
        const struct matrix matrix = model_matrix(&model);
        const double *b = matrix_times(&matrix, vector_random(matrix.rows));
        check_grid(solve_matrix(SHARE_EVEN, &matrix, b, ""), "40x36x36 grid");
        release_all();
    }
}

/* Rows are negated and start at any entry; some list an entry in halves, and some a 0 elsewhere. */
static void entries_may_come_in_any_way(void)
{
    const struct model model = smooth_box(8);
    const struct matrix tidy = model_matrix(&model);
    struct matrix matrix = matrix_with_room(tidy.rows, 9 * tidy.rows);
    for (int64_t i = 0; i < tidy.rows; i++) {
        const int64_t length = tidy.row_start[i + 1] - tidy.row_start[i];
        const int64_t turn = i < tidy.rows / 2 ? 1 : random_below(7);
        matrix_begin_row(&matrix);
        for (int64_t n = 0; n < length; n++) {
            const int64_t k = tidy.row_start[i] + (n + turn) % length;
            const int parts = n == 0 && i % 500 < 100 ? 2 : 1;
            for (int part = 0; part < parts; part++)
                matrix_append(&matrix, tidy.columns[k], -tidy.values[k] / parts);
        }
        if (i % 700 < 100)
            matrix_append(&matrix, (i + 5) % tidy.rows, 0);
    }
    check_grid(solve_matrix(SHARE_EVEN, &matrix, NULL, ""), "41x35x36 grid");
    release_all();
}

static void one_entry_makes_it_another_matrix(void)
{
    const struct model model = smooth_box(8);
    const struct matrix box = model_matrix(&model);
    const double coupling = *matrix_entry(&box, MIDDLE, MIDDLE + 1);
    const int64_t end_of_line = MIDDLE + NX / 2;
    const struct matrix others[] = {
        with_entry(&box, MIDDLE, MIDDLE + 2, 1e-3 * coupling),
        with_entry(&box, MIDDLE, MIDDLE + 1, -1e-3 * coupling),
        with_entry(&box, end_of_line, end_of_line + 1, 1e-3 * coupling)};
    for (int i = 0; i < COUNT(others); i++)
        check_algebraic(solve_matrix(SHARE_EVEN, &others[i], NULL, ""));
    release_all();
}

static void algebraic_levels_serve_rough_values_and_choices(void)
{
    struct model model = smooth_box(8);
    const struct matrix smooth = model_matrix(&model);
    struct trial trial = trial_of_matrix(MPI_COMM_WORLD, SHARE_EVEN, &smooth, "");
    const double *b = vector_random(smooth.rows);
    check_grid(trial_solve(&trial, b, NULL), "grid");
    trial_set(&trial, "coarsening=classical");
    check_algebraic(trial_solve(&trial, b, NULL));
    trial_end(&trial);

    model_set_coefficient(&model, field_noise(&model, 1e4));
    const struct matrix rough = model_matrix(&model);
    check_algebraic(solve_matrix(SHARE_EVEN, &rough, NULL, ""));
    const struct matrix cut_within_planes = matrix_of_box(NX, NY, NZ + 1);
    if (ranks_in(MPI_COMM_WORLD) > 1)
        check_algebraic(solve_matrix(SHARE_EVEN, &cut_within_planes, NULL, ""));
    release_all();
}

static void new_values_refill_the_grid_or_leave_it(void)
{
    const struct model models[] = {smooth_box(8), smooth_box(7.95)};
    const struct matrix first = model_matrix(&models[0]), second = model_matrix(&models[1]);
    const struct matrix unsymmetric = model_matrix(&models[1]);
    const double *b = vector_random(first.rows);
    struct trial trial = trial_of_matrix(MPI_COMM_WORLD, SHARE_EVEN, &first, "");
    check_grid(trial_solve(&trial, b, NULL), "grid");
    trial_update_matrix(&trial, &second);
    check_grid(trial_solve(&trial, b, NULL), "refilled");
    *matrix_entry(&unsymmetric, MIDDLE, MIDDLE - NX) *= 0.5;
    trial_update_matrix(&trial, &unsymmetric);
    check_algebraic(trial_solve(&trial, b, NULL));
    trial_end(&trial);
    release_all();
}

static void errors_name_rows(void)
{
    _Static_assert(MIDDLE + 1 == 26548, "the row in the messages");
    const struct model model = smooth_box(8);
    const struct matrix box = model_matrix(&model), spoilt = model_matrix(&model);
    const struct matrix beyond = with_entry(&box, MIDDLE, box.rows, 0);
    CHECK_FAILED(solve_matrix(SHARE_EVEN, &beyond, NULL, ""), STARMG_BAD_INPUT,
                 "row 26548|out of range");
    double *b = vector_random(box.rows);
    struct trial trial = trial_of_matrix(MPI_COMM_WORLD, SHARE_EVEN, &box, "");
    check_grid(trial_solve(&trial, b, NULL), "grid");
    const double entry = b[MIDDLE];
    b[MIDDLE] = INFINITY;
    CHECK_FAILED(trial_solve(&trial, b, NULL), STARMG_BAD_INPUT, "right-hand side|row 26548");
    b[MIDDLE] = entry;
    *matrix_entry(&spoilt, MIDDLE, MIDDLE + NX) = NAN;
    trial_update_matrix(&trial, &spoilt);
    CHECK_FAILED(trial_solve(&trial, b, NULL), STARMG_BAD_INPUT, "row 26548|NaN");
    trial_end(&trial);
    release_all();
}

static void extreme_scales_are_solved(void)
{
    const double scales[] = {1e-295, 1e-150, 1e150, 1e295};
    for (int i = 0; i < COUNT(scales); i++) {
        struct matrix matrix = matrix_of_box(NX, NY, NZ);
        for (int64_t row = 0; row < matrix.rows; row++)
            matrix_scale_row(&matrix, row, scales[i]);
        const double *b = matrix_times(&matrix, vector_random(matrix.rows));
        CHECK_SOLVED(solve_matrix(SHARE_EVEN, &matrix, b, ""), 20);
        release_all();
    }
}

TEST_MAIN(TEST(boxes_are_recognised), TEST(periodic_and_singular_ones_too),
          TEST(entries_may_come_in_any_way), TEST(one_entry_makes_it_another_matrix),
          TEST(algebraic_levels_serve_rough_values_and_choices),
          TEST(new_values_refill_the_grid_or_leave_it), TEST(errors_name_rows),
          TEST(extreme_scales_are_solved))
