/* Many solves with values that keep changing, to the tolerances of a flow code. */
#include "api/support/trial.h"
#include <math.h>
#include <string.h>

enum { SIDE = 48 };

/* A disc of another coefficient, which `time` moves across the box. */
static struct model model_of_bubble(double time, double contrast)
{
    struct model model = model_box(SIDE, SIDE, 0);
    double *k = vector_of(model.unknowns, 1);
    for (int64_t cell = 0; cell < model.unknowns; cell++) {
        const double x = (double)model_position(&model, cell, 0) / SIDE;
        const double y = (double)model_position(&model, cell, 1) / SIDE;
        if (hypot(x - 0.2 - 0.6 * time, y - 0.3 - 0.4 * time) < 0.15)
            k[cell] = contrast;
    }
    model_set_coefficient(&model, (struct field){.values = k});
    return model;
}

static struct matrix matrix_of_bubble(double time, double contrast, double sign)
{
    const struct model model = model_of_bubble(time, contrast);
    struct matrix matrix = model_matrix(&model);
    for (int64_t row = 0; row < matrix.rows; row++)
        matrix_scale_row(&matrix, row, sign);
    return matrix;
}

static double residual_norm(const struct matrix *matrix, const double *b, const double *x, int norm)
{
    const double *product = matrix_times(matrix, x);
    double sum = 0;
    for (int64_t i = 0; i < matrix->rows; i++)
        sum += pow(fabs(b[i] - product[i]), norm);
    return pow(sum, 1.0 / norm);
}

static void check_tolerance(struct trial *trial, int norm, bool by_guess, const double *b)
{
    const struct matrix *a = &trial->matrix;
    const double *guess = vector_scaled(a->rows, vector_random(a->rows), 1e-3);
    const double reference = residual_norm(a, b, by_guess ? guess : vector_of(a->rows, 0), norm);
    double *x = trial_local(trial, guess);
    const starmg_report *report = NULL;
    explained(CHECK_OK(starmg_solve(trial->solver, trial_local(trial, b), x)));
    REQUIRE_OK(starmg_solver_report(trial->solver, &report));
    const double left = residual_norm(a, b, trial_whole(trial, x), norm);
    const double tolerance = fmax(trial->rtol * reference, trial->atol);
    explained(CHECK_AT_MOST(left, tolerance));
    explained(CHECK_AT_LEAST(left, 1e-3 * tolerance));
    explained(CHECK_NEAR(report->residual, left / reference, 1e-4 * left / reference));
    const double first = residual_norm(a, b, guess, norm) / reference;
    explained(CHECK_NEAR(report->history[0], first, 1e-6 * first));
}

static void tolerances_hold_in_the_norm_asked_for(void)
{
    const struct model model = model_of_bubble(0, 5);
    const char *const tolerances[] = {"rtol=0.05", "rtol=1e-7", "rtol=0 atol=1e-5",
                                      "atol=0 rtol=1e-3 krylov=bicgstab", "krylov=none"};
    double *spike = vector_of(model.unknowns, 0);
    spike[model.unknowns / 3] = 1;
    for (int n = 0; n < 8; n++) {
        const int norm = 1 + n % 2;
        const bool by_guess = n / 2 % 2, as_matrix = n / 4;
        struct trial trial = trial_of_form(as_matrix, &model, norm == 1 ? "norm=1" : "");
        trial_set(&trial, by_guess ? "relative-to=guess" : "");
        for (int t = 0; t < COUNT(tolerances); t++) {
            describe("norm %d, guess %d, matrix %d, %s", norm, by_guess, as_matrix, tolerances[t]);
            trial_set(&trial, tolerances[t]);
            check_tolerance(&trial, norm, by_guess, t % 2 ? spike : vector_random(model.unknowns));
        }
        trial_end(&trial);
    }
}

static void loose_solves_take_no_more_cycles_than_cg(void)
{
    const struct matrix matrix = matrix_of_bubble(0.5, 100, -1);
    const double *b = vector_random(matrix.rows);
    const struct outcome usual = solve_matrix(SHARE_UNEVEN, &matrix, b, "rtol=1e-2");
    const struct outcome cg =
        solve_matrix(SHARE_UNEVEN, &matrix, b, "rtol=1e-2 krylov=cg sweeps=1,1");
    CHECK_SOLVED(usual, cg.iterations);
    CHECK_CONTAINS(usual.method, "sweeps=0,2");
    CHECK_CONTAINS(solve_matrix(SHARE_UNEVEN, &matrix, b, "").method, "krylov=cg");
}

/* Each step starts from the last solution, and the right-hand side moves at a steady pace. */
static int iterations_of_a_steady_drift(bool as_matrix, const char *options)
{
    const struct model model = model_of_bubble(0, 5);
    random_seed(3);
    double *b = vector_random(model.unknowns);
    const double *pace = vector_random(model.unknowns), *x = NULL;
    struct trial trial = trial_of_form(as_matrix, &model, options);
    describe("matrix %d, %s", as_matrix, options);
    int iterations = 0;
    for (int step = 0; step < 12; step++) {
        for (int64_t i = 0; i < model.unknowns; i++)
            b[i] += 0.1 * pace[i];
        const struct outcome outcome = trial_solve(&trial, b, x);
        CHECK_SOLVED(outcome, 12);
        iterations += outcome.iterations;
        x = outcome.x;
    }
    trial_end(&trial);
    return iterations;
}

static void projection_saves_iterations(void)
{
    for (int as_matrix = 0; as_matrix < 2; as_matrix++) {
        const int plain = iterations_of_a_steady_drift(as_matrix, "rtol=1e-5");
        CHECK_AT_MOST(iterations_of_a_steady_drift(as_matrix, "rtol=1e-5 projection=1"),
                      0.7 * plain);
        CHECK_AT_MOST(iterations_of_a_steady_drift(as_matrix, "rtol=1e-5 projection=4"),
                      0.7 * plain);
    }
}

static void corrections_that_do_not_help_stay_out_of_x(void)
{
    const struct matrix matrix = matrix_of_bubble(0, 10, 1);
    const double *b = vector_random(matrix.rows);
    struct trial trial =
        trial_of_matrix(MPI_COMM_WORLD, SHARE_UNEVEN, &matrix, "rtol=0.1 projection=1");
    CHECK_SOLVED(trial_solve(&trial, vector_random(matrix.rows), NULL), 5);
    const double *x = trial_solve(&trial, b, NULL).x;
    double *plain = solve_matrix(SHARE_UNEVEN, &matrix, b, "rtol=0.1").x;
    for (int64_t i = 0; i < matrix.rows; i++)
        plain[i] -= x[i];
    CHECK_AT_MOST(norm_of(matrix.rows, plain), 1e-6 * norm_of(matrix.rows, x));
    trial_end(&trial);
}

static void refills_keep_up_with_new_setups(void)
{
    for (int sign = -1; sign <= 1; sign += 2) {
        struct matrix matrix = matrix_of_bubble(0, 1000, sign);
        struct trial trial = trial_of_matrix(MPI_COMM_WORLD, SHARE_UNEVEN, &matrix, "rtol=1e-6");
        int refilled = 0, fresh = 0;
        for (int step = 0; step < 16; step++) {
            describe("sign %d, step %d", sign, step);
            matrix = matrix_of_bubble(step / 40.0, 1000, sign);
            const double *b = vector_random(matrix.rows);
            trial_update_matrix(&trial, &matrix);
            const struct outcome outcome = trial_solve(&trial, b, NULL);
            CHECK_SOLVED(outcome, 50);
            refilled += outcome.iterations;
            fresh += solve_matrix(SHARE_UNEVEN, &matrix, b, "rtol=1e-6").iterations;
        }
        CHECK_AT_MOST(refilled, 2 * fresh);
        trial_end(&trial);
    }
}

static struct outcome solve_scaled(struct trial *trial, bool as_matrix, double k, const double *b)
{
    struct model model = model_box(SIDE, SIDE, 0);
    model_set_coefficient(&model, (struct field){.value = k});
    trial_update_form(trial, as_matrix, &model);
    const struct outcome outcome = trial_solve(trial, b, NULL);
    CHECK_SOLVED(outcome, 20);
    return outcome;
}

/* The first refill has nothing to compare with. */
static void structured_levels_lag_until_it_costs(void)
{
    const struct model model = model_box(SIDE, SIDE, 0);
    const double *b = vector_random(model.unknowns), steps[] = {1.02, 1.03, 1.5};
    struct trial trial = trial_of_form(false, &model, "coarsening=boxmg");
    CHECK_SOLVED(trial_solve(&trial, b, NULL), 20);
    for (int n = 0; n < COUNT(steps); n++) {
        const struct outcome refilled = solve_scaled(&trial, false, steps[n], b);
        struct trial fresh = trial_beside(&trial, "coarsening=boxmg");
        const struct outcome anew = trial_solve(&fresh, b, NULL);
        CHECK_EQUAL(same_outcome(model.unknowns, &refilled, &anew), n != 1);
        CHECK_OK(starmg_solver_destroy(fresh.solver));
    }
    trial_end(&trial);
}

static struct model model_of_anisotropy(int strong_axis)
{
    struct model model = model_box(SIDE, SIDE, 0);
    model_set_faces(&model, STARMG_PERIODIC);
    model.shift.value = 1;
    for (int axis = 0; axis < 2; axis++)
        model.coefficient[axis].value = axis == strong_axis ? 1.8 : 0.2;
    return model;
}

static void lag_ends_when_couplings_move_under_the_same_diagonal(void)
{
    struct model model = model_of_anisotropy(0);
    const double *b = vector_random(model.unknowns);
    struct trial trial = trial_of_form(false, &model, "smoother=line");
    for (int step = 0; step < 6; step++) {
        model = model_of_anisotropy(step / 4);
        trial_update_grid(&trial, &model);
        CHECK_SOLVED(trial_solve(&trial, b, NULL), 10);
    }
    trial_end(&trial);
}

static void lag_ends_when_symmetry_returns(void)
{
    const struct matrix plain = matrix_of_convection(150, 0);
    const struct matrix skewed = matrix_of_convection(150, 0.3);
    const double *u = vector_random(plain.rows), *v = vector_random(plain.rows);
    struct trial trial = trial_of_matrix(MPI_COMM_WORLD, SHARE_UNEVEN, &skewed, "");
    trial_precondition(&trial, u);
    trial_update_matrix(&trial, &plain);
    const double *y = trial_precondition(&trial, u), *z = trial_precondition(&trial, v);
    CHECK_NEAR(dot_of(plain.rows, u, z), dot_of(plain.rows, v, y),
               1e-5 * sqrt(dot_of(plain.rows, u, y) * dot_of(plain.rows, v, z)));
    trial_end(&trial);
}

/* On one tile a relaxed cycle is the same each time, unless its levels have changed. */
static void relaxed_solves_renew_in_the_background(void)
{
    const struct model model = model_box(SIDE, SIDE, 0);
    const double *b = vector_random(model.unknowns);
    for (int relaxed = 0; relaxed < 2; relaxed++) {
        struct trial trial = trial_of_form(true, &model, "tiles=1 rtol=1e-6");
        trial_set(&trial, relaxed ? "dependencies=dropped" : "dependencies=strict");
        CHECK_SOLVED(trial_solve(&trial, b, NULL), 20);
        solve_scaled(&trial, true, 3, b);
        const struct outcome first = solve_scaled(&trial, true, 3.6, b);
        const struct outcome second = solve_scaled(&trial, true, 3.6, b);
        CHECK_EQUAL(same_outcome(model.unknowns, &first, &second), !relaxed);
        trial_set(&trial, "tiles=4");
        for (int step = 0; step < 12; step++)
            solve_scaled(&trial, true, pow(1.1, step), b);
        trial_end(&trial);
    }
}

static void values_may_change_their_kind(void)
{
    const struct model plain = model_box(SIDE, SIDE, 0);
    struct model floating = plain;
    model_set_faces(&floating, STARMG_NEUMANN);
    struct matrix pinned = model_matrix(&plain), huge = model_matrix(&plain);
    matrix_scale_row(&pinned, 100, 0);
    *matrix_entry(&pinned, 100, 100) = 1;
    for (int64_t row = 0; row < huge.rows; row++)
        matrix_scale_row(&huge, row, 1e60);
    struct matrix skewed = model_matrix(&plain);
    for (int64_t row = 1; row < skewed.rows; row++)
        if (row % SIDE > 0) {
            *matrix_entry(&skewed, row, row - 1) -= 0.1 * (double)(row / SIDE % 5);
            *matrix_entry(&skewed, row, row) += 0.1 * (double)(row / SIDE % 5);
        }
    const struct matrix usual = model_matrix(&plain);
    const struct matrix others[] = {matrix_of_bubble(0, 2, -1), model_matrix(&floating), pinned,
                                    huge, skewed};
    struct trial trial = trial_of_matrix(MPI_COMM_WORLD, SHARE_UNEVEN, &usual, "");
    double *b = vector_random(usual.rows);
    remove_mean(usual.rows, b);
    for (int n = 0; n < 4 * COUNT(others); n++) {
        const struct matrix *matrix = n % 4 < 2 ? &usual : &others[n / 4];
        describe("solve %d", n);
        trial_update_matrix(&trial, matrix);
        const struct outcome outcome = trial_solve(&trial, b, NULL);
        CHECK_SOLVED(outcome, 30);
        const bool is_skewed = matrix == &others[COUNT(others) - 1];
        explained(CHECK_CONTAINS(outcome.method, is_skewed ? "krylov=fgmres" : "krylov=cg"));
    }
    trial_end(&trial);
}

/* The caller's own conjugate gradients. */
static int iterations_around(const struct trial *trial, const double *b)
{
    const int64_t rows = trial->matrix.rows;
    double *r = vector_scaled(rows, b, 1), *p = vector_of(rows, 0), before = 1;
    int iterations = 0;
    for (; norm_of(rows, r) > 1e-6 * norm_of(rows, b) && iterations < 200; iterations++) {
        const double *z = trial_precondition(trial, r), now = dot_of(rows, r, z);
        for (int64_t i = 0; i < rows; i++)
            p[i] = z[i] + now / before * p[i];
        const double *q = matrix_times(&trial->matrix, p), step = now / dot_of(rows, p, q);
        for (int64_t i = 0; i < rows; i++)
            r[i] -= step * q[i];
        before = now;
    }
    return iterations;
}

static void a_preconditioner_does_not_go_stale(void)
{
    struct matrix matrix = matrix_of_bubble(0, 1e4, 1);
    struct trial trial = trial_of_matrix(MPI_COMM_WORLD, SHARE_UNEVEN, &matrix, "");
    const double *b = vector_random(matrix.rows);
    for (int step = 0; step < 6; step++) {
        matrix = matrix_of_bubble(step / 5.0, 1e4, 1);
        trial_update_matrix(&trial, &matrix);
        struct trial fresh = trial_beside(&trial, "");
        const double *first = trial_precondition(&trial, b);
        CHECK_AT_MOST(iterations_around(&trial, b), 2 * iterations_around(&fresh, b));
        CHECK(same_bits(matrix.rows, first, trial_precondition(&trial, b)));
        CHECK_OK(starmg_solver_destroy(fresh.solver));
    }
    trial_end(&trial);
}

TEST_MAIN(TEST(tolerances_hold_in_the_norm_asked_for),
          TEST(loose_solves_take_no_more_cycles_than_cg), TEST(projection_saves_iterations),
          TEST(corrections_that_do_not_help_stay_out_of_x), TEST(refills_keep_up_with_new_setups),
          TEST(structured_levels_lag_until_it_costs), TEST(relaxed_solves_renew_in_the_background),
          TEST(lag_ends_when_couplings_move_under_the_same_diagonal),
          TEST(lag_ends_when_symmetry_returns), TEST(values_may_change_their_kind),
          TEST(a_preconditioner_does_not_go_stale))
