/* A solver's life in an application: many solves, new values, options, monitors and threads. */
#include "api/support/trial.h"

#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum { NX = 45, NY = 38, CELLS = NX * NY, PROMPTLY = 25 };

static struct trial mixed_trial(bool as_matrix)
{
    const struct model model = model_mixed(NX, NY, 0);
    return trial_of_form(as_matrix, &model, "tiles=4");
}

static const starmg_report *report_of(const struct trial *trial)
{
    const starmg_report *report = NULL;
    REQUIRE_OK(starmg_solver_report(trial->solver, &report));
    return report;
}

/* ---- Many solves ---- */

static void right_hand_sides_share_one_setup(void)
{
    for (int as_matrix = 0; as_matrix < 2; as_matrix++) {
        struct trial trial = mixed_trial(as_matrix);
        const double *b = vector_random(CELLS);
        const struct outcome first = trial_solve(&trial, b, NULL);
        const int64_t with_setup = report_of(&trial)->cpu_tasks;
        CHECK_SOLVED(first, PROMPTLY);
        CHECK_SOLVED(trial_solve(&trial, vector_of(CELLS, 1e9), NULL), PROMPTLY);
        const struct outcome again = trial_solve(&trial, b, NULL);
        CHECK(same_outcome(CELLS, &first, &again));
        CHECK(report_of(&trial)->cpu_tasks < with_setup);
        trial_end(&trial);
    }
}

static void a_guess_is_used(void)
{
    for (int as_matrix = 0; as_matrix < 2; as_matrix++) {
        struct trial trial = mixed_trial(as_matrix);
        const double *b = vector_random(CELLS);
        const struct outcome cold = trial_solve(&trial, b, NULL);
        const struct outcome solved = trial_solve(&trial, b, cold.x);
        CHECK_SOLVED(solved, 0);
        CHECK(same_bits(CELLS, solved.x, cold.x));
        const double *near = vector_scaled(CELLS, cold.x, 1 + 1e-5);
        CHECK_SOLVED(trial_solve(&trial, b, near), cold.iterations - 2);
        CHECK_SOLVED(trial_solve(&trial, b, vector_of(CELLS, 1e8)), 2 * PROMPTLY);
        trial_set(&trial, "cycle=fmg");
        CHECK_SOLVED(trial_solve(&trial, b, near), cold.iterations - 2);
        trial_end(&trial);
    }
}

static void the_looser_tolerance_decides(void)
{
    struct trial trial = mixed_trial(false);
    const double *b = vector_of(CELLS, 1e3 / sqrt(CELLS));
    static const struct {
        const char *options;
        double relative;
    } stops[] = {{"rtol=1e-3", 1e-3},
                 {"rtol=1e-11", 1e-11},
                 {"atol=1e-1", 1e-4},
                 {"rtol=0 atol=1e-3", 1e-6},
                 {"rtol=1e-2", 1e-2}};
    for (int i = 0; i < COUNT(stops); i++) {
        describe("%s", stops[i].options);
        trial_set(&trial, stops[i].options);
        const struct outcome outcome = trial_solve(&trial, b, NULL);
        if (CHECK_SOLVED(outcome, PROMPTLY) && CHECK_AT_LEAST(outcome.iterations, 1))
            explained(CHECK_AT_LEAST(outcome.history[outcome.iterations - 1], stops[i].relative));
    }
    trial_set(&trial, "atol=2e3");
    CHECK_SOLVED(trial_solve(&trial, b, NULL), 0);
    trial_end(&trial);
}

/* ---- New values ---- */

static void change(struct model *model, int step)
{
    switch (step) {
    case 0: /* from constants to arrays */
    case 1:
        model_set_coefficient(model, field_smooth(model, 3));
        break;
    case 2:
        model_set_coefficient(model, (struct field){.value = 1e-42});
        break;
    case 3:
        model_set_coefficient(model, field_noise(model, 1e5));
        break;
    case 4: /* singular */
        model_set_coefficient(model, (struct field){.value = 2});
        model_set_faces(model, STARMG_NEUMANN);
        break;
    case 5:
        model->shift = field_smooth(model, 50);
        break;
    default: /* anisotropic */
        model_stretch(model, 0, 20);
        model->coefficient[1].value = 500;
        model_set_faces(model, STARMG_ROBIN);
    }
}

static void check_updates(bool as_matrix, const char *options)
{
    struct model model = model_box(NX, NY, 0);
    struct trial trial = trial_of_form(as_matrix, &model, options);
    CHECK_OK(starmg_setup(trial.solver));
    for (int step = 0; step < 7; step++) {
        describe("change %d, as a matrix: %d, %s", step, as_matrix, options);
        change(&model, step);
        trial_update_form(&trial, as_matrix, &model);
        const double *b = matrix_times(&trial.matrix, vector_random(CELLS));
        CHECK_SOLVED(trial_solve(&trial, b, NULL), 40);
    }
    trial_end(&trial);
}

static void grids_follow_new_values(void)
{
    check_updates(false, "tiles=4");
    check_updates(false, "tiles=3 coarsening=classical");
}

static void matrices_follow_new_values(void)
{
    check_updates(true, "tiles=4");
    check_updates(true, "tiles=3 coarsening=smoothed-aggregation");
}

static void a_grid_can_become_periodic(void)
{
    struct model model = model_box(NX, NY, 0);
    struct trial trial = trial_of_form(false, &model, "tiles=4");
    for (int step = 0; step < 3; step++) {
        model.faces[2].kind = model.faces[3].kind = step % 2 ? STARMG_PERIODIC : STARMG_ROBIN;
        trial_update_grid(&trial, &model);
        CHECK_SOLVED(trial_solve(&trial, vector_random(CELLS), NULL), PROMPTLY);
    }
    trial_end(&trial);
}

static void a_small_change_only_refills(void)
{
    for (int as_matrix = 0; as_matrix < 2; as_matrix++) {
        struct model model = model_mixed(NX, NY, 0);
        struct trial trial = trial_of_form(as_matrix, &model, "tiles=4");
        const double *b = vector_random(CELLS);
        const struct outcome fresh = trial_solve(&trial, b, NULL);
        CHECK(!strstr(fresh.notes, "refilled"));
        for (int axis = 0; axis < 2; axis++)
            model.coefficient[axis].values =
                vector_scaled(CELLS, model.coefficient[axis].values, 3);
        trial_update_form(&trial, as_matrix, &model);
        const struct outcome refilled = trial_solve(&trial, b, NULL);
        CHECK_SOLVED(refilled, fresh.iterations + 2);
        CHECK_CONTAINS(refilled.notes, "refilled");
        trial_end(&trial);
    }
}

/* Many small steps, and then one that only the row sums show. */
static void a_matrix_that_drifts_keeps_its_rate(void)
{
    struct model model = model_box(160, 160, 0);
    const double *field = field_smooth(&model, 10).values, *b = vector_random(model.unknowns);
    struct trial trial = trial_of_form(true, &model, "");
    const int fresh = trial_solve(&trial, b, NULL).iterations;
    for (int step = 1; step <= 13; step++) {
        double *k = vector_scaled(model.unknowns, field, 1);
        for (int64_t cell = 0; cell < model.unknowns; cell++)
            k[cell] = pow(k[cell], fmin(step, 12) / 12);
        model_set_coefficient(&model, (struct field){.values = k});
        model.shift.value = step > 12 ? 2000 : 0;
        trial_update_form(&trial, true, &model);
        const struct outcome outcome = trial_solve(&trial, b, NULL);
        CHECK_SOLVED(outcome, fresh + 3);
        CHECK(!strstr(outcome.notes, "new setup"));
    }
    trial_end(&trial);
}

/* ---- Options and reports ---- */

static void the_reported_method_repeats_the_solve(void)
{
    for (int as_matrix = 0; as_matrix < 2; as_matrix++) {
        struct trial trial = mixed_trial(as_matrix);
        const double *b = vector_random(CELLS);
        const struct outcome chosen = trial_solve(&trial, b, NULL);
        struct trial told = trial_beside(&trial, chosen.method);
        const struct outcome repeated = trial_solve(&told, b, NULL);
        CHECK_SOLVED(repeated, PROMPTLY);
        CHECK(!strstr(chosen.method, "coarsening=auto") && !strstr(chosen.method, "krylov=auto"));
        CHECK(same_outcome(CELLS, &chosen, &repeated));
        CHECK_OK(starmg_solver_destroy(told.solver));
        trial_end(&trial);
    }
}

static void options_can_change_between_solves(void)
{
    static const char *const options[] = {
        "smoother=jacobi", "sweeps=3,3",       "tiles=2",         "coarsening=classical",
        "cycle=w",         "precision=double", "coarsening=full", "krylov=fgmres"};
    struct trial trial = mixed_trial(false);
    for (int i = 0; i < COUNT(options); i++) {
        describe("%s", options[i]);
        trial_set(&trial, options[i]);
        const struct outcome outcome = trial_solve(&trial, vector_random(CELLS), NULL);
        CHECK_SOLVED(outcome, 40);
        CHECK_CONTAINS(outcome.method, options[i]);
    }
    trial_end(&trial);
}

static void every_option_accepts_its_default(void)
{
    int count = 0;
    for (const starmg_option *option; (option = starmg_option_at(count)); count++) {
        CHECK_OK(starmg_solver_set(NULL, option->name,
                                   option->argument ? option->default_value : "off"));
        CHECK(option->help[0] && !option->argument == !option->default_value);
    }
    CHECK_AT_LEAST(count, 12);
    CHECK(starmg_option_at(-1) == NULL);
}

static void the_environment_sets_options_and_calls_override_it(void)
{
    const struct model model = model_box(NX, NY, 0);
    setenv("STARMG_OPTIONS", " --cycle w  --krylov fgmres --rtol 1e-10", 1);
    const struct outcome outcome = solve_grid(SHARE_EVEN, &model, NULL, "krylov=bicgstab");
    CHECK_CONTAINS(outcome.method, "cycle=w");
    CHECK_CONTAINS(outcome.method, "krylov=bicgstab");
    CHECK_AT_MOST(outcome.residual, 1e-10);

    static const char *const wrong[] = {"--cycle", "--cycle z", "--bicycle w"};
    for (int i = 0; i < COUNT(wrong); i++) {
        describe("STARMG_OPTIONS=%s", wrong[i]);
        setenv("STARMG_OPTIONS", wrong[i], 1);
        CHECK_FAILED(solve_grid(SHARE_EVEN, &model, NULL, ""), STARMG_BAD_INPUT,
                     "STARMG_OPTIONS|cycle");
    }
    unsetenv("STARMG_OPTIONS");
}

static void a_setup_reports_its_levels(void)
{
    for (int as_matrix = 0; as_matrix < 2; as_matrix++) {
        struct trial trial = mixed_trial(as_matrix);
        CHECK_OK(starmg_setup(trial.solver));
        const starmg_report *report = report_of(&trial);
        CHECK(!report->converged);
        REQUIRE(CHECK_AT_LEAST(report->level_count, 2));
        CHECK_CONTAINS(report->levels[0]->kind, as_matrix ? "sparse" : "grid");
        CHECK_EQUAL(report->levels[0]->unknowns, CELLS);
        CHECK_EQUAL(report->levels[0]->tiles, 4);
        CHECK_EQUAL(report->levels[0]->ranks, fmin(ranks_in(MPI_COMM_WORLD), 4));
        for (int level = 1; level < report->level_count; level++)
            CHECK(report->levels[level]->unknowns < report->levels[level - 1]->unknowns);
        trial_end(&trial);
    }
}

struct watch {
    int calls, stop_at;
    double residuals[PROMPTLY + 1];
};

static int watch_solve(void *context, int iteration, double residual)
{
    struct watch *watch = context;
    if (CHECK_EQUAL(iteration, watch->calls++) && iteration <= PROMPTLY)
        watch->residuals[iteration] = residual;
    return iteration == watch->stop_at;
}

static void the_monitor_sees_the_history_and_can_stop_the_solve(void)
{
    static const char *const methods[] = {"krylov=cg", "krylov=none", "krylov=bicgstab",
                                          "krylov=fgmres"};
    const bool last = rank_in(MPI_COMM_WORLD) == ranks_in(MPI_COMM_WORLD) - 1;
    struct trial trial = mixed_trial(false);
    const double *b = vector_random(CELLS);
    for (int i = 0; i < COUNT(methods); i++) {
        struct watch watch = {.stop_at = -1};
        describe("%s", methods[i]);
        trial_set(&trial, methods[i]);
        CHECK_OK(starmg_solver_set_monitor(trial.solver, watch_solve, &watch));
        const struct outcome whole = trial_solve(&trial, b, NULL);
        if (CHECK_SOLVED(whole, PROMPTLY) && CHECK_EQUAL(watch.calls, whole.iterations + 1)) {
            /* The history ends with the recomputed residual in place of a method's estimate. */
            explained(CHECK(same_bits(whole.iterations, watch.residuals, whole.history)));
            explained(CHECK_NEAR(watch.residuals[whole.iterations] / whole.residual, 1, 1e-3));
        }

        /* One rank alone has a monitor, and it is one that holds no tile if there is such. */
        watch = (struct watch){.stop_at = 2};
        CHECK_OK(starmg_solver_set_monitor(trial.solver, last ? watch_solve : NULL, &watch));
        const struct outcome stopped = trial_solve(&trial, b, NULL);
        CHECK_FAILED(stopped, STARMG_NOT_CONVERGED, "stopped");
        CHECK_EQUAL(stopped.iterations, 2);
        explained(CHECK_AT_MOST(stopped.residual, 0.2));
    }
    trial_end(&trial);
}

/* ---- Lifetimes and threads ---- */

static void two_solvers_follow_one_operator(void)
{
    struct model model = model_mixed(NX, NY, 0);
    struct trial first = trial_of_form(false, &model, "tiles=4");
    struct trial second = trial_beside(&first, "tiles=3 coarsening=classical");
    for (int round = 0; round < 2; round++) {
        CHECK_SOLVED(trial_solve(&first, vector_random(CELLS), NULL), PROMPTLY);
        CHECK_SOLVED(trial_solve(&second, vector_random(CELLS), NULL), PROMPTLY);
        model_set_coefficient(&model, field_smooth(&model, 4));
        trial_update_grid(&first, &model);
        second.matrix = first.matrix;
    }
    CHECK_OK(starmg_solver_destroy(first.solver));
    CHECK_SOLVED(trial_solve(&second, vector_random(CELLS), NULL), PROMPTLY);
    trial_end(&second);
}

static void a_solver_outlives_its_operator_and_communicator(void)
{
    const struct model model = model_mixed(NX, NY, 0);
    const struct matrix matrix = model_matrix(&model);
    MPI_Comm comm = MPI_COMM_NULL;
    MPI_Comm_split(MPI_COMM_WORLD, 0, rank_in(MPI_COMM_WORLD), &comm);
    struct trial trials[] = {trial_of_grid(comm, SHARE_EVEN, &model, "tiles=4"),
                             trial_of_matrix(comm, SHARE_EVEN, &matrix, "tiles=4")};
    MPI_Comm_free(&comm);
    for (int i = 0; i < COUNT(trials); i++) {
        CHECK_OK(starmg_operator_destroy(trials[i].op));
        trials[i].comm = MPI_COMM_WORLD;
        CHECK_SOLVED(trial_solve(&trials[i], vector_random(CELLS), NULL), PROMPTLY);
        CHECK_OK(starmg_solver_destroy(trials[i].solver));
    }
}

static void *solve_and_fail(void *trial)
{
    CHECK_SOLVED(trial_solve(trial, vector_random(CELLS), NULL), PROMPTLY);
    CHECK_STATUS(starmg_solver_set(NULL, "second", "thread"), STARMG_BAD_INPUT);
    return NULL;
}

static void threads_take_turns_and_keep_their_own_message(void)
{
    struct trial trial = mixed_trial(false);
    for (int round = 0; round < 2; round++) {
        pthread_t thread;
        CHECK_STATUS(starmg_solver_set(NULL, "first", "thread"), STARMG_BAD_INPUT);
        REQUIRE(pthread_create(&thread, NULL, solve_and_fail, &trial) == 0);
        pthread_join(thread, NULL);
        CHECK_CONTAINS(starmg_message(), "first");
        CHECK_SOLVED(trial_solve(&trial, vector_random(CELLS), NULL), PROMPTLY);
    }
    trial_end(&trial);
}

struct job {
    starmg_status status;
    double b[CELLS], x[CELLS];
};

static void *solve_alone(void *context)
{
    struct job *job = context;
    starmg_operator *grid = NULL;
    starmg_solver *solver = NULL;
    job->status = starmg_grid_create(MPI_COMM_SELF, 2, (int64_t[]){NX, NY}, NULL, NULL, &grid);
    job->status |= starmg_grid_rhs(grid, 1, NULL, job->b);
    job->status |= starmg_solver_create(grid, &solver);
    job->status |= starmg_solve(solver, job->b, job->x);
    job->status |= starmg_solver_destroy(solver);
    job->status |= starmg_operator_destroy(grid);
    return NULL;
}

static void threads_solve_their_own_problems_at_once(void)
{
    enum { THREADS = 3 };
    const struct matrix matrix = matrix_of_box(NX, NY, 0);
    struct job *jobs = allocate(THREADS, sizeof *jobs);
    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++)
        REQUIRE(pthread_create(&threads[i], NULL, solve_alone, &jobs[i]) == 0);
    for (int i = 0; i < THREADS; i++) {
        pthread_join(threads[i], NULL);
        CHECK_EQUAL(jobs[i].status, STARMG_OK);
        CHECK_AT_MOST(
            matrix_residual(&matrix, jobs[i].b, jobs[i].x).norm / norm_of(CELLS, jobs[i].b), 1e-8);
    }
}

TEST_MAIN(TEST(right_hand_sides_share_one_setup), TEST(a_guess_is_used),
          TEST(the_looser_tolerance_decides), TEST(grids_follow_new_values),
          TEST(matrices_follow_new_values), TEST(a_grid_can_become_periodic),
          TEST(a_small_change_only_refills), TEST(a_matrix_that_drifts_keeps_its_rate),
          TEST(the_reported_method_repeats_the_solve), TEST(options_can_change_between_solves),
          TEST(every_option_accepts_its_default),
          TEST(the_environment_sets_options_and_calls_override_it),
          TEST(a_setup_reports_its_levels),
          TEST(the_monitor_sees_the_history_and_can_stop_the_solve),
          TEST(two_solvers_follow_one_operator),
          TEST(a_solver_outlives_its_operator_and_communicator),
          TEST(threads_take_turns_and_keep_their_own_message),
          TEST(threads_solve_their_own_problems_at_once))
