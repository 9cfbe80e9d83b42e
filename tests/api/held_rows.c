/* Rows that hold a value, rows that are empty, and other matrices that could mislead a solve. */
#include "api/support/trial.h"
#include <math.h>
#include <string.h>

static bool is_on_edge(int64_t side, int64_t row)
{
    return row % side % (side - 1) == 0 || row / side % (side - 1) == 0;
}

/* It is harmonic for the 5-point stencil, so it is the solution everywhere. */
static double field_at(int64_t side, int64_t row)
{
    const int64_t i = row % side, j = row / side;
    const double x = (double)i / (double)side, y = (double)j / (double)side;
    return 3 + x + x * x - y * y;
}

static double *field_of(int64_t side)
{
    double *field = vector_of(side * side, 0);
    for (int64_t row = 0; row < side * side; row++)
        field[row] = field_at(side, row);
    return field;
}

enum holding { PENALTY, TWO_PENALTIES, IDENTITY, ROBIN_LINEAR, ROBIN_QUADRATIC, ROBIN_GRADED };

/* Over ten decades, from the first rows to the last. */
static double grading(int64_t side, int64_t row)
{
    return pow(10, 10.0 * (double)row / (double)(side * side));
}

static void hold(struct matrix *matrix, int64_t side, int64_t row, enum holding holding,
                 double weight)
{
    double *diagonal = matrix_entry(matrix, row, row);
    if (holding == IDENTITY) {
        matrix_scale_row(matrix, row, 0);
        *diagonal = weight;
        return;
    }
    const bool graded = holding == ROBIN_GRADED;
    *diagonal += holding == TWO_PENALTIES && row % 2 ? sqrt(weight)
                                                     : weight * (graded ? grading(side, row) : 1);
    const double coupling = holding == ROBIN_LINEAR ? 0.25 : holding >= ROBIN_QUADRATIC ? -0.1 : 0;
    for (int64_t k = matrix->row_start[row]; k < matrix->row_start[row + 1]; k++)
        if (matrix->columns[k] != row && is_on_edge(side, matrix->columns[k]))
            matrix->values[k] +=
                coupling * weight *
                (graded ? sqrt(grading(side, row) * grading(side, matrix->columns[k])) : 1);
}

static struct matrix held_matrix(int64_t side, enum holding holding, double weight)
{
    struct matrix matrix = matrix_of_box(side, side, 0);
    for (int64_t row = 0; row < matrix.rows; row++)
        if (is_on_edge(side, row))
            hold(&matrix, side, row, holding, weight);
    return matrix;
}

/* The residual of the inner rows, over their right-hand side with the edge's values moved to it. */
static double inner_residual(const struct matrix *matrix, int64_t side, const double *b,
                             const double *x)
{
    double *edge = vector_of(matrix->rows, 0);
    for (int64_t row = 0; row < matrix->rows; row++)
        edge[row] = is_on_edge(side, row) ? x[row] : 0;
    double *residual = matrix_times(matrix, x), *moved = matrix_times(matrix, edge);
    for (int64_t row = 0; row < matrix->rows; row++) {
        residual[row] = is_on_edge(side, row) ? 0 : b[row] - residual[row];
        moved[row] = is_on_edge(side, row) ? 0 : b[row] - moved[row];
    }
    return norm_of(matrix->rows, residual) / norm_of(matrix->rows, moved);
}

static void check_field(struct outcome outcome, const struct matrix *matrix, int64_t side,
                        const double *b)
{
    CHECK_SOLVED(outcome, 45);
    explained(CHECK_AT_MOST(inner_residual(matrix, side, b, outcome.x), 1e-8));
    explained(CHECK_AT_MOST(relative_distance(matrix->rows, outcome.x, field_of(side)), 1e-6));
}

static void heavy_rows_do_not_end_the_solve(void)
{
    const double weights[] = {1e5, 1e12, 1e30};
    for (enum holding holding = PENALTY; holding <= ROBIN_GRADED; holding++)
        for (int i = 0; i < COUNT(weights); i++) {
            describe("holding %d with %g", holding, weights[i]);
            const struct matrix matrix = held_matrix(45, holding, weights[i]);
            const double *b = matrix_times(&matrix, field_of(45));
            check_field(solve_matrix(SHARE_UNEVEN, &matrix, b, ""), &matrix, 45, b);
        }
}

static void a_guess_that_is_right_on_the_edge_is_no_solution(void)
{
    const struct matrix matrix = held_matrix(45, TWO_PENALTIES, 1e30);
    const double *b = matrix_times(&matrix, field_of(45));
    double *guess = field_of(45);
    for (int64_t row = 0; row < matrix.rows; row++)
        guess[row] *= is_on_edge(45, row) && row % 2 == 0;
    struct trial trial = trial_of_matrix(MPI_COMM_WORLD, SHARE_EVEN, &matrix, "");
    const struct outcome first = trial_solve(&trial, b, guess);
    check_field(first, &matrix, 45, b);
    CHECK_CONTAINS(first.notes, "hold a value");
    CHECK_SOLVED(trial_solve(&trial, b, first.x), 0);
    trial_set(&trial, "max-iterations=3");
    CHECK_FAILED(trial_solve(&trial, b, NULL), STARMG_NOT_CONVERGED,
                 "rows that hold no value|max-iterations");
    trial_end(&trial);
}

static void grids_and_stencils_hold_values_too(void)
{
    enum { SIDE = 230 }; /* enough for a matrix to be taken for a grid */
    struct model model = model_box(SIDE, SIDE, 0);
    model.shift.values = vector_of(model.unknowns, 0);
    for (int64_t cell = 0; cell < model.unknowns; cell++)
        model.shift.values[cell] = is_on_edge(SIDE, cell) ? 1e25 : 0;
    const struct matrix matrix = model_matrix(&model);
    const struct table table = table_of_model(&model, NULL);
    const double *b = matrix_times(&matrix, field_of(SIDE));
    for (int form = 0; form < 3; form++) {
        describe("form %d", form);
        struct trial trial =
            form < 2 ? trial_of_form(form, &model, "") : trial_of_stencil(SHARE_EVEN, &table, "");
        check_field(trial_solve(&trial, b, NULL), &matrix, SIDE, b);
        trial_end(&trial);
    }
}

static void a_conducting_skin_does_not_hide_the_inside(void)
{
    struct model model = model_box(40, 40, 0);
    struct field k = {.values = vector_of(model.unknowns, 0)};
    for (int64_t cell = 0; cell < model.unknowns; cell++)
        k.values[cell] = is_on_edge(40, cell) ? 1 : 1e-12;
    model_set_coefficient(&model, k);
    const struct matrix matrix = model_matrix(&model);
    const double *b = matrix_times(&matrix, field_of(40));
    check_field(solve_grid(SHARE_EVEN, &model, b, ""), &matrix, 40, b);
}

/* Every seventh row and column, from `first` on, is zero, and not stored if `drops`. */
static struct matrix with_empty_rows(const struct matrix *full, int64_t first, bool drops)
{
    struct matrix matrix = matrix_with_room(full->rows, full->row_start[full->rows]);
    for (int64_t row = 0; row < full->rows; row++) {
        matrix_begin_row(&matrix);
        for (int64_t k = full->row_start[row]; k < full->row_start[row + 1]; k++) {
            const bool zero = row % 7 == first || full->columns[k] % 7 == first;
            if (!zero || !drops)
                matrix_append(&matrix, full->columns[k], zero ? 0 : full->values[k]);
        }
    }
    return matrix;
}

static void check_empty_rows(struct trial *trial, const struct matrix *matrix, int64_t first)
{
    double *b = matrix_times(matrix, vector_random(matrix->rows));
    const struct outcome outcome = trial_solve(trial, b, vector_random(matrix->rows));
    CHECK_SOLVED(outcome, 15);
    for (int64_t row = first; row < matrix->rows; row += 7)
        REQUIRE(CHECK_NEAR(outcome.x[row], 0, 1e-12));
}

static void empty_rows_are_no_unknowns(void)
{
    const struct matrix full = matrix_of_box(60, 50, 0);
    const char *const options[] = {"", "tiles=5", "tiles=4 reorder=on"};
    for (int i = 0; i < 2 * COUNT(options); i++) {
        describe("%s, %s", i % 2 ? "not stored" : "stored", options[i / 2]);
        struct matrix matrix = with_empty_rows(&full, 2, i % 2);
        struct trial trial = trial_of_matrix(MPI_COMM_WORLD, SHARE_UNEVEN, &matrix, options[i / 2]);
        check_empty_rows(&trial, &matrix, 2);
        double *b = vector_of(matrix.rows, 0);
        b[9] = 1;
        CHECK_FAILED(trial_solve(&trial, b, NULL), STARMG_BAD_INPUT, "row 10|right-hand side");
        const int64_t moved = i % 2 ? 2 : 5;
        matrix = with_empty_rows(&full, moved, i % 2);
        for (int64_t row = 0; row < matrix.rows; row++)
            matrix_scale_row(&matrix, row, -3);
        trial_update_matrix(&trial, &matrix);
        check_empty_rows(&trial, &matrix, moved);
        trial_end(&trial);
    }
}

static void empty_cells_of_a_stencil_are_no_unknowns(void)
{
    const struct model model = model_box(60, 50, 0);
    const struct table table = table_of_model(&model, NULL);
    for (int64_t cell = 3; cell < table.unknowns; cell += 7)
        memset(table_row(&table, cell), 0, (size_t)table.points * sizeof(double));
    const struct matrix matrix = table_matrix(&table);
    struct trial trial = trial_of_stencil(SHARE_UNEVEN, &table, "");
    double *b = vector_random(table.unknowns);
    CHECK_FAILED(trial_solve(&trial, b, NULL), STARMG_BAD_INPUT, "cell (4, 1)|right-hand side");
    for (int64_t cell = 3; cell < matrix.rows; cell += 7)
        b[cell] = 0;
    CHECK_SOLVED(trial_solve(&trial, b, NULL), 20);
    trial_end(&trial);
}

/* Its rows sum to zero, or its columns. */
static struct matrix singular_convection(int64_t side, bool by_columns)
{
    struct matrix matrix = matrix_of_convection(side, 1.5);
    double *sums = vector_of(matrix.rows, 0);
    for (int64_t row = 0; row < matrix.rows; row++)
        for (int64_t k = matrix.row_start[row]; k < matrix.row_start[row + 1]; k++) {
            matrix.values[k] *= random_between(0.5, 2);
            sums[by_columns ? matrix.columns[k] : row] += matrix.values[k];
        }
    for (int64_t row = 0; row < matrix.rows; row++)
        *matrix_entry(&matrix, row, row) -= sums[row];
    return matrix;
}

static void rounding_is_not_blamed_for_an_inconsistent_system(void)
{
    const int64_t sides[] = {8, 20, 50};
    for (int i = 0; i < 2 * COUNT(sides); i++) {
        describe("%s sum to zero, side %d", i % 2 ? "columns" : "rows", (int)sides[i / 2]);
        const struct matrix matrix = singular_convection(sides[i / 2], i % 2);
        const struct outcome outcome =
            solve_matrix(SHARE_EVEN, &matrix, vector_of(matrix.rows, 1), "max-iterations=150");
        CHECK_FAILED(outcome, STARMG_NOT_CONVERGED, "inconsistent");
    }
    struct matrix scaled = singular_convection(30, false);
    const double *factors = vector_random(scaled.rows);
    for (int64_t k = 0; k < scaled.row_start[scaled.rows]; k++)
        scaled.values[k] *= pow(10, factors[scaled.columns[k]]);
    CHECK_FAILED(solve_matrix(SHARE_EVEN, &scaled, NULL, "max-iterations=150"),
                 STARMG_NOT_CONVERGED, "inconsistent");
    const struct matrix regular = matrix_of_convection(30, 1.5);
    CHECK_FAILED(solve_matrix(SHARE_EVEN, &regular, NULL, "rtol=1e-18"), STARMG_NOT_CONVERGED,
                 "floor");
}

static void one_triangle_gets_a_warning(void)
{
    const struct model model = model_box(20, 20, 0);
    struct matrix matrix = model_matrix(&model);
    CHECK(!strstr(solve_matrix(SHARE_UNEVEN, &matrix, NULL, "").notes, "triangle"));
    for (int64_t row = 0; row < matrix.rows; row++)
        for (int64_t k = matrix.row_start[row]; k < matrix.row_start[row + 1]; k++)
            matrix.values[k] *= matrix.columns[k] >= row;
    CHECK_CONTAINS(solve_matrix(SHARE_UNEVEN, &matrix, NULL, "reorder=on").notes, "upper triangle");

    const struct table whole = table_of_model(&model, NULL);
    struct table half = table_mirrored(&whole);
    for (int mirrored = 1; mirrored >= 0; mirrored--) {
        half.flags = mirrored ? STARMG_MIRRORED : 0;
        struct trial trial = trial_of_stencil(SHARE_EVEN, &half, "");
        const char *notes = trial_solve(&trial, model_rhs(&model), NULL).notes;
        CHECK_EQUAL(strstr(notes, "one triangle") == NULL, mirrored);
        trial_end(&trial);
    }
}

TEST_MAIN(TEST(heavy_rows_do_not_end_the_solve),
          TEST(a_guess_that_is_right_on_the_edge_is_no_solution),
          TEST(grids_and_stencils_hold_values_too),
          TEST(a_conducting_skin_does_not_hide_the_inside), TEST(empty_rows_are_no_unknowns),
          TEST(empty_cells_of_a_stencil_are_no_unknowns),
          TEST(rounding_is_not_blamed_for_an_inconsistent_system),
          TEST(one_triangle_gets_a_warning))
