/* ILU(0) and Gauss-Seidel within sub-domains. */
#include "api/support/trial.h"
#include <math.h>

/* ---- One sweep against a dense reference ---- */

struct dense {
    int64_t n;
    double *a;
    bool *stored;
    double *outside; /* of each row, the magnitudes of its couplings to other sub-domains */
};

/* Rows are the cells of a grid, which is cut into `parts` equal boxes along each axis. */
static int subdomain_of(const int64_t cells[3], const int parts[3], int64_t row)
{
    int subdomain = 0;
    for (int axis = 0; axis < 3; row /= cells[axis++]) {
        int part = 0;
        while (row % cells[axis] >= cells[axis] * (part + 1) / parts[axis])
            part++;
        subdomain = subdomain * parts[axis] + part;
    }
    return subdomain;
}

static struct dense blocks_of(const struct matrix *matrix, const int64_t cells[3],
                              const int parts[3])
{
    const int64_t n = matrix->rows;
    const struct dense dense = {n, vector_of(n * n, 0), allocate(n * n, sizeof(bool)),
                                vector_of(n, 0)};
    for (int64_t i = 0; i < n; i++)
        for (int64_t k = matrix->row_start[i]; k < matrix->row_start[i + 1]; k++) {
            const int64_t j = matrix->columns[k];
            if (subdomain_of(cells, parts, i) != subdomain_of(cells, parts, j)) {
                dense.outside[i] += fabs(matrix->values[k]);
                continue;
            }
            dense.a[i * n + j] += matrix->values[k];
            dense.stored[i * n + j] = true;
        }
    return dense;
}

/* Gaussian elimination, column by column, that skips what is not stored. */
static double *ilu_step(struct dense dense, const double *b, double omega)
{
    const int64_t n = dense.n;
    double *a = dense.a, *x = vector_scaled(n, b, omega);
    for (int64_t i = 0; i < n; i++)
        a[i * n + i] += dense.outside[i] / 2;
    for (int64_t k = 0; k < n; k++)
        for (int64_t i = k + 1; i < n; i++) {
            const double multiplier = a[i * n + k] / a[k * n + k];
            x[i] -= multiplier * x[k];
            for (int64_t j = k + 1; multiplier != 0 && j < n; j++)
                a[i * n + j] -= dense.stored[i * n + j] ? multiplier * a[k * n + j] : 0;
        }
    for (int64_t i = n - 1; i >= 0; i--) {
        for (int64_t j = i + 1; j < n; j++)
            x[i] -= a[i * n + j] * x[j];
        x[i] /= a[i * n + i];
    }
    return x;
}

static double *gauss_seidel_step(struct dense dense, const double *b, double omega)
{
    const int64_t n = dense.n;
    double *x = vector_scaled(n, b, 1);
    for (int64_t i = 0; i < n; i++) {
        const double diagonal = dense.a[i * n + i];
        for (int64_t j = 0; j < i; j++)
            x[i] -= dense.a[i * n + j] * x[j];
        x[i] /= fmax(diagonal / omega, (diagonal + dense.outside[i]) * 2 / 3);
    }
    return x;
}

/* Takes the trial over. */
static void check_step(struct trial trial, const int64_t cells[3], const int parts[3], bool ilu)
{
    const double *b = vector_random(trial.matrix.rows);
    const double *expected =
        (ilu ? ilu_step : gauss_seidel_step)(blocks_of(&trial.matrix, cells, parts), b, 0.75);
    trial_set(&trial, "coarsening=none krylov=none sweeps=1,0 omega=0.75 max-iterations=1");
    trial_set(&trial, ilu ? "smoother=ilu" : "smoother=gauss-seidel");
    for (int single = 0; single < 2; single++) {
        describe("%dx%dx%d sub-domains, ilu %d, single %d", parts[0], parts[1], parts[2], ilu,
                 single);
        trial_set(&trial, single ? "precision=single" : "precision=double");
        const double *x = trial_solve(&trial, b, NULL).x;
        explained(CHECK_AT_MOST(relative_distance(trial.matrix.rows, x, expected),
                                single ? 1e-6 : 1e-14));
    }
    trial_end(&trial);
}

static void a_sweep_on_a_grid_matches_the_reference(void)
{
    const struct model solid = model_mixed(7, 6, 8), plane = model_mixed(14, 11, 0);
    check_step(trial_of_form(false, &solid, "tiles=3 decomposition=1d"), solid.cells,
               (int[]){1, 1, 3}, true);
    check_step(trial_of_form(false, &solid, "tiles=5 subdomains=2x1x3"), solid.cells,
               (int[]){2, 1, 3}, true);
    check_step(trial_of_form(false, &plane, "subdomains=3x2"), plane.cells, (int[]){3, 2, 1}, true);
    check_step(trial_of_form(false, &plane, "tiles=4 subdomains=1x3"), plane.cells,
               (int[]){1, 3, 1}, false);
}

/* 4 on the diagonal and -1 beside it, with `corner` towards the four diagonal neighbours. */
static struct matrix nine_points(int side, double corner)
{
    struct matrix matrix = matrix_with_room(side * side, 9 * side * side);
    for (int row = 0; row < side * side; row++) {
        matrix_begin_row(&matrix);
        for (int n = 0; n < 9; n++) {
            const int i = row % side + n % 3 - 1, j = row / side + n / 3 - 1;
            if (i >= 0 && i < side && j >= 0 && j < side)
                matrix_append(&matrix, j * side + i, n == 4 ? 4 : n % 2 ? -1 : corner);
        }
    }
    return matrix;
}

static void a_sweep_on_a_matrix_matches_the_reference(void)
{
    const struct matrix matrices[] = {matrix_of_network(200, 0.1), nine_points(13, 0.05),
                                      matrix_of_convection(12, 0.5)};
    for (int n = 0; n <= COUNT(matrices); n++) {
        const struct matrix *matrix = &matrices[n % COUNT(matrices)];
        check_step(
            trial_of_matrix(MPI_COMM_WORLD, SHARE_GAPS, matrix, "tiles=4 subdomains=3 reorder=off"),
            (int64_t[]){matrix->rows, 1, 1}, (int[]){3, 1, 1}, n < COUNT(matrices));
    }
}

/* ---- In cycles ---- */

/* May et al., 3.3.4. The strong axis is the one that tiles cut. */
static void strength_does_not_depend_on_the_tiles(void)
{
    struct model model = model_box(24, 48, 0);
    model.coefficient[1].value = 100;
    struct trial trial = trial_of_form(
        false, &model, "coarsening=full decomposition=1d least-size=20 smoother=ilu tiles=12");
    const double *b = vector_random(model.unknowns);
    const struct outcome on_tiles = trial_solve(&trial, b, NULL);
    trial_set(&trial, "subdomains=1");
    const struct outcome many = trial_solve(&trial, b, NULL);
    trial_set(&trial, "tiles=1");
    const struct outcome one = trial_solve(&trial, b, NULL);
    CHECK_SOLVED(many, 10);
    CHECK_EQUAL(many.iterations, one.iterations);
    CHECK_AT_LEAST(on_tiles.iterations, 2 * many.iterations);

    trial_set(&trial, "smoother=gauss-seidel subdomains=3 rtol=1e-2");
    const struct outcome whole = trial_solve(&trial, b, NULL);
    trial_set(&trial, "tiles=auto");
    const struct outcome cut = trial_solve(&trial, b, NULL);
    if (CHECK_EQUAL(cut.iterations, whole.iterations))
        CHECK_NEAR(cut.residual, whole.residual, 1e-3 * whole.residual);
    trial_end(&trial);
}

/* May et al., 3.3.5. */
static void whole_columns_overcome_anisotropy(void)
{
    struct model model = model_box(12, 12, 32);
    model.coefficient[2].value = 1e4;
    const double *b = vector_random(model.unknowns);
    struct trial trial =
        trial_of_form(false, &model, "coarsening=full decomposition=1d tiles=4 subdomains=2x2x1");
    const struct outcome columns = trial_solve(&trial, b, NULL);
    CHECK_SOLVED(columns, 7);
    CHECK_CONTAINS(columns.method, "smoother=ilu subdomains=2x2x1");
    trial_set(&trial, "smoother=ilu subdomains=auto max-iterations=21");
    CHECK_EQUAL(trial_solve(&trial, b, NULL).status, STARMG_NOT_CONVERGED);
    trial_end(&trial);
}

/* On one line of cells ILU(0) drops nothing, so its last pivot is rounding noise. */
static void singular_systems_have_no_zero_pivot(void)
{
    struct model models[] = {model_box(300, 1, 0), model_box(9, 10, 11)};
    for (int n = 0; n < COUNT(models); n++) {
        model_set_faces(&models[n], n ? STARMG_PERIODIC : STARMG_NEUMANN);
        model_set_coefficient(&models[n], field_smooth(&models[n], 3));
        double *b = vector_random(models[n].unknowns);
        remove_mean(models[n].unknowns, b);
        for (int as_matrix = 0; as_matrix < 2; as_matrix++) {
            struct trial trial =
                trial_of_form(as_matrix, &models[n], "subdomains=1 krylov=cg precision=single");
            CHECK_SOLVED(trial_solve(&trial, b, NULL), 12);
            trial_end(&trial);
        }
    }
}

/* Copies of Kershaw's positive definite matrix. With 3 on its diagonal the last pivot of ILU(0) is
 * negative; with 3.5 it is so small that the sweeps would diverge. */
static struct matrix kershaw(int copies, double diagonal)
{
    struct matrix matrix = matrix_with_room(4 * copies, 12 * copies);
    for (int row = 0; row < 4 * copies; row++) {
        const int first = row - row % 4;
        matrix_begin_row(&matrix);
        matrix_append(&matrix, row, diagonal);
        matrix_append(&matrix, first + (row + 1) % 4, row % 4 == 3 ? 2 : -2);
        matrix_append(&matrix, first + (row + 3) % 4, row % 4 == 0 ? 2 : -2);
    }
    return matrix;
}

static void sweeps_converge_where_plain_ilu_fails(void)
{
    for (int n = 0; n < 2; n++) {
        const struct matrix matrix = kershaw(5, n ? 3.5 : 3);
        const char *options =
            "tiles=1 subdomains=2 reorder=off coarsening=none krylov=none sweeps=200";
        describe("copies of Kershaw's matrix, case %d", n);
        CHECK_SOLVED(solve_matrix(SHARE_EVEN, &matrix, NULL, options), 20);
    }
}

static void new_values_are_factored_anew(void)
{
    for (int as_matrix = 0; as_matrix < 2; as_matrix++) {
        struct model model = model_mixed(24, 20, 0);
        const double *b = vector_random(model.unknowns);
        const char *options = as_matrix ? "subdomains=3 coarsening=none rtol=1e-2"
                                        : "subdomains=3x1 coarsening=full rtol=1e-2";
        struct trial trial = trial_of_form(as_matrix, &model, options);
        CHECK_OK(starmg_setup(trial.solver));
        model.shift = field_smooth(&model, 1e4);
        trial_update_form(&trial, as_matrix, &model);
        struct trial fresh = trial_beside(&trial, options);
        const struct outcome refilled = trial_solve(&trial, b, NULL);
        const struct outcome built = trial_solve(&fresh, b, NULL);
        CHECK_CONTAINS(refilled.notes, "refilled");
        CHECK(same_outcome(model.unknowns, &refilled, &built));
        CHECK_OK(starmg_solver_destroy(fresh.solver));
        trial_end(&trial);
    }
}

static void coarse_levels_of_several_tiles_are_factored_anew(void)
{
    static const char *const options[] = {"smoother=ilu", "smoother=schwarz", "subdomains=5"};
    const struct model model = model_mixed(40, 36, 0);
    for (int i = 0; i < COUNT(options); i++) {
        struct trial trial = trial_of_form(true, &model, "tiles=4 least-size=20");
        trial_set(&trial, options[i]);
        const struct outcome built = trial_solve(&trial, model_rhs(&model), NULL);
        trial_update_form(&trial, true, &model);
        const struct outcome refilled = trial_solve(&trial, model_rhs(&model), NULL);
        CHECK_CONTAINS(refilled.notes, "refilled");
        CHECK(same_outcome(model.unknowns, &refilled, &built));
        trial_end(&trial);
    }
}

static void what_cannot_work_is_refused(void)
{
    static const struct {
        bool as_matrix;
        const char *options, *words;
    } cases[] = {{true, "subdomains=2x2", "subdomains|matrix has no axes"},
                 {false, "subdomains=2x2x2", "subdomains has 3 axes|grid has 2"},
                 {false, "subdomains=4000x4000", "at most|subdomains"},
                 {false, "subdomains=2 smoother=jacobi", "subdomains|jacobi"},
                 {true, "subdomains=2 smoother=chebyshev", "subdomains|chebyshev"}};
    const struct model model = model_box(8, 8, 0);
    for (int n = 0; n < COUNT(cases); n++) {
        struct trial trial = trial_of_form(cases[n].as_matrix, &model, cases[n].options);
        CHECK_FAILED(trial_solve(&trial, model_rhs(&model), NULL), STARMG_BAD_INPUT,
                     cases[n].words);
        trial_end(&trial);
    }
}

TEST_MAIN(TEST(a_sweep_on_a_grid_matches_the_reference),
          TEST(a_sweep_on_a_matrix_matches_the_reference),
          TEST(strength_does_not_depend_on_the_tiles), TEST(whole_columns_overcome_anisotropy),
          TEST(singular_systems_have_no_zero_pivot), TEST(sweeps_converge_where_plain_ilu_fails),
          TEST(new_values_are_factored_anew),
          TEST(coarse_levels_of_several_tiles_are_factored_anew), TEST(what_cannot_work_is_refused))
