/* Relaxed dependencies as a user sees them. */
#include "api/support/trial.h"
#include <stdio.h>
#include <string.h>

static const starmg_report *report_of(const struct trial *trial)
{
    const starmg_report *report = NULL;
    REQUIRE_OK(starmg_solver_report(trial->solver, &report));
    return report;
}

static void the_chaotic_cycle_works_on_every_hierarchy(void)
{
    static const struct {
        const char *options;
        int most;
    } cases[] = {{"krylov=none", 25},
                 {"", 15},
                 {"coarsening=aggregation sweeps=3,3 krylov=none", 70},
                 {"coarsening=aggregation", 35}};
    const struct model model = model_box(16, 14, 15);
    for (int i = 0; i < 2 * COUNT(cases); i++) {
        struct trial trial =
            trial_of_form(i % 2, &model, "cycle=chaotic tiles=4 least-size=100 rtol=1e-6");
        describe("form %d, %s", i % 2, cases[i / 2].options);
        trial_set(&trial, cases[i / 2].options);
        const struct outcome outcome = trial_solve(&trial, model_rhs(&model), NULL);
        CHECK_SOLVED(outcome, cases[i / 2].most);
        CHECK_CONTAINS(outcome.method, "dependencies=dropped");
        CHECK(!strstr(outcome.notes, "dominant"));
        CHECK_AT_LEAST(report_of(&trial)->min_sweeps, 2 * outcome.iterations);
        trial_end(&trial);
    }
}

static void dependencies_can_be_dropped_with_every_local_smoother(void)
{
    static const char *const options[] = {
        "coarsening=boxmg",   "smoother=plane", "smoother=line", "coarsening=semi-z",
        "smoother=chebyshev", "smoother=ilu",   "stack=1,1"};
    const struct model model = model_box(16, 14, 15);
    for (int i = 0; i < COUNT(options); i++) {
        struct trial trial = trial_of_form(false, &model, "dependencies=dropped tiles=4 rtol=1e-6");
        describe("%s", options[i]);
        trial_set(&trial, options[i]);
        CHECK_SOLVED(trial_solve(&trial, model_rhs(&model), NULL), 20);
        trial_end(&trial);
    }
}

static void the_report_counts_sweeps_and_staleness(void)
{
    struct model model = model_box(20, 24, 0);
    model.shift.value = 200;
    struct trial trial =
        trial_of_form(false, &model, "coarsening=none krylov=none sweeps=2,3 tiles=3");
    const int iterations = trial_solve(&trial, model_rhs(&model), NULL).iterations;
    CHECK_EQUAL(report_of(&trial)->min_sweeps, 5 * iterations);
    CHECK_EQUAL(report_of(&trial)->max_sweeps, 5 * iterations);
    CHECK_EQUAL(report_of(&trial)->max_staleness, 0);

    trial_set(&trial, "dependencies=bounded:3");
    const struct outcome bounded = trial_solve(&trial, model_rhs(&model), NULL);
    const starmg_report *report = report_of(&trial);
    CHECK_SOLVED(bounded, 3 * iterations);
    CHECK_AT_LEAST(report->min_sweeps, 5 * bounded.iterations);
    CHECK_AT_LEAST(report->max_sweeps, report->min_sweeps);
    CHECK_AT_MOST(report->max_staleness, 2);
    CHECK_AT_MOST(report->mean_staleness, report->max_staleness);
    trial_end(&trial);
}

static void singular_systems_are_solved(void)
{
    struct model model = model_box(14, 16, 0);
    model_set_faces(&model, STARMG_NEUMANN);
    double *b = vector_random(model.unknowns);
    remove_mean(model.unknowns, b);
    CHECK_SOLVED(solve_grid(SHARE_EVEN, &model, b, "tiles=3 cycle=chaotic krylov=none"), 30);
    CHECK_SOLVED(
        solve_grid(SHARE_EVEN, &model, b, "tiles=3 coarsening=none dependencies=dropped rtol=1e-3"),
        200);
}

static void divergence_is_foretold_and_detected(void)
{
    struct matrix matrix = matrix_of_box(16, 16, 0);
    for (int64_t row = 0; row < matrix.rows; row++) {
        matrix_scale_row(&matrix, row, -1);
        *matrix_entry(&matrix, row, row) *= -0.6;
    }
    const char *const methods[] = {"tiles=4 coarsening=none dependencies=dropped",
                                   "tiles=4 coarsening=aggregation cycle=chaotic krylov=none"};
    for (int i = 0; i < COUNT(methods); i++) {
        const struct outcome outcome = solve_matrix(SHARE_EVEN, &matrix, NULL, methods[i]);
        CHECK_FAILED(outcome, STARMG_NOT_CONVERGED, "diverged|not diagonally dominant");
        CHECK_CONTAINS(outcome.notes, "not diagonally dominant");
    }
}

static int stop_on_last_rank(void *is_last, int iteration, double residual)
{
    (void)residual;
    return *(bool *)is_last && iteration == 3;
}

static void limits_and_monitors_stop_the_sweeps(void)
{
    const struct model model = model_box(40, 40, 0);
    bool is_last = rank_in(MPI_COMM_WORLD) == ranks_in(MPI_COMM_WORLD) - 1;
    const char *const methods[] = {"coarsening=none dependencies=bounded",
                                   "coarsening=aggregation cycle=chaotic krylov=none"};
    for (int i = 0; i < COUNT(methods); i++) {
        struct trial trial = trial_of_form(false, &model, methods[i]);
        trial_set(&trial, "tiles=4 max-iterations=7");
        const struct outcome limited = trial_solve(&trial, model_rhs(&model), NULL);
        CHECK_FAILED(limited, STARMG_NOT_CONVERGED, "max-iterations");
        CHECK_EQUAL(limited.iterations, 7);
        CHECK_OK(starmg_solver_set_monitor(trial.solver, stop_on_last_rank, &is_last));
        const struct outcome stopped = trial_solve(&trial, model_rhs(&model), NULL);
        CHECK_FAILED(stopped, STARMG_NOT_CONVERGED, "stopped");
        CHECK_EQUAL(stopped.iterations, 4);
        trial_end(&trial);
    }
}

static void additive_levels_bear_strong_couplings_across_cuts(void)
{
    struct model model = model_box(65, 63, 0);
    model_set_faces(&model, STARMG_PERIODIC);
    model.shift.value = 1;
    const char *const methods[] = {"smoother=line", "smoother=ilu coarsening=boxmg"};
    for (int i = 0; i < COUNT(methods); i++) {
        struct trial trial = trial_of_form(false, &model, methods[i]);
        trial_set(&trial, "tiles=4 least-size=8 cycle=afacx dependencies=bounded:1");
        CHECK_SOLVED(trial_solve(&trial, vector_random(model.unknowns), NULL), 60);
        trial_end(&trial);
    }
}

static void what_cannot_work_is_refused(void)
{
    const struct model model = model_box(20, 20, 0);
    CHECK_FAILED(solve_grid(SHARE_EVEN, &model, NULL, "cycle=chaotic smoother=schwarz"),
                 STARMG_BAD_INPUT, "smoother schwarz with cycle chaotic|overlap");
    CHECK_FAILED(solve_grid(SHARE_EVEN, &model, NULL, "cycle=chaotic sweeps=2,0"), STARMG_BAD_INPUT,
                 "POST");
    const char *const wrong[] = {"bounded:0", "bounded:", "bounded:2.5", "loose"};
    for (int i = 0; i < COUNT(wrong); i++)
        CHECK_STATUS(starmg_solver_set(NULL, "dependencies", wrong[i]), STARMG_BAD_INPUT);
}

TEST_MAIN(TEST(the_chaotic_cycle_works_on_every_hierarchy),
          TEST(dependencies_can_be_dropped_with_every_local_smoother),
          TEST(the_report_counts_sweeps_and_staleness), TEST(singular_systems_are_solved),
          TEST(divergence_is_foretold_and_detected), TEST(limits_and_monitors_stop_the_sweeps),
          TEST(additive_levels_bear_strong_couplings_across_cuts),
          TEST(what_cannot_work_is_refused))
