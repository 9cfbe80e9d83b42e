/* Cycles on an application's handles, in its StarPU. plugging.sh runs the cases. */
#include "api/support/host.h"
#include "api/support/mesh.h"
#include <math.h>
#include <stdatomic.h>

enum { CYCLES = 24 };

/* This rank's part of a whole vector, as one handle that is partitioned into starmg's pieces. */
struct cut {
    int count;
    double *values;
    starpu_data_handle_t whole, *parts;
};

static struct cut cut_of(const struct trial *trial, const double *vector)
{
    struct cut cut = {.values = trial_local(trial, vector)};
    const int64_t *start = NULL;
    REQUIRE_OK(starmg_solver_pieces(trial->solver, &cut.count, &start));
    REQUIRE(CHECK_EQUAL(start[cut.count], trial->count));
    if (cut.count == 0)
        return cut;
    long *lengths = allocate(cut.count, sizeof *lengths);
    for (int i = 0; i < cut.count; i++)
        lengths[i] = start[i + 1] - start[i];
    cut.whole = handle_of(cut.values, trial->count);
    cut.parts = allocate(cut.count, sizeof(starpu_data_handle_t));
    starpu_data_partition(
        cut.whole, &(struct starpu_data_filter){.filter_func = starpu_vector_filter_list_long,
                                                .nchildren = (unsigned)cut.count,
                                                .filter_arg_ptr = lengths});
    for (int i = 0; i < cut.count; i++)
        cut.parts[i] = starpu_data_get_child(cut.whole, (unsigned)i);
    return cut;
}

static void cut_end(const struct cut *cut)
{
    if (cut->whole) {
        starpu_data_unpartition(cut->whole, STARPU_MAIN_RAM);
        starpu_data_unregister(cut->whole);
    }
}

struct job {
    struct cut b, x;
    double *history;
    starpu_data_handle_t history_handle;
};

static struct job job_of(const struct trial *trial, const double *b, double guess)
{
    struct job job = {cut_of(trial, b), cut_of(trial, vector_of(trial->matrix.rows, guess)),
                      vector_of(CYCLES + 1, -1), NULL};
    job.history_handle = handle_of(job.history, CYCLES + 1);
    return job;
}

static starmg_status job_submit(const struct trial *trial, const struct job *job)
{
    return starmg_submit(trial->solver, CYCLES, job->b.count, job->b.parts, job->x.parts,
                         job->history_handle);
}

/* Returns the whole x. Another rank's messages may need this one's, so nothing may be in flight. */
static double *job_end(const struct trial *trial, const struct job *job)
{
    cut_end(&job->b);
    cut_end(&job->x);
    starpu_data_unregister(job->history_handle);
    return trial_whole(trial, job->x.values);
}

static void check_job(const struct trial *trial, const struct job *job, const double *b)
{
    const double *x = job_end(trial, job);
    const double residual =
        matrix_residual(&trial->matrix, b, x).norm / norm_of(trial->matrix.rows, b);
    explained(CHECK_AT_MOST(residual, 1e-8));
    explained(CHECK_NEAR(job->history[CYCLES], residual, 1e-3 * residual + 1e-14));
}

/* Returns the history. */
static const double *check_submitted(const struct trial *trial, const double *b)
{
    const struct job job = job_of(trial, b, 0);
    CHECK_OK(job_submit(trial, &job));
    CHECK_OK(starmg_wait(trial->solver));
    check_job(trial, &job, b);
    return job.history;
}

static void takes_the_steps_of_a_solve(void)
{
    const struct model model = model_mixed(20, 18, 16);
    const double *b = model_rhs(&model);
    const struct {
        bool as_matrix;
        const char *options;
    } cases[] = {{false, "tiles=6"},
                 {false, "tiles=8 decomposition=3d cycle=w"},
                 {false, "tiles=3 cycle=fmg"},
                 {false, "tiles=3 krylov=none"},
                 {true, "tiles=3"},
                 {true, "tiles=4 reorder=on"}};
    for (int i = 0; i < COUNT(cases); i++) {
        describe("%s", cases[i].options);
        struct trial trial = trial_of_form(cases[i].as_matrix, &model, cases[i].options);
        const double *history = check_submitted(&trial, b);
        const struct outcome solved = trial_solve(&trial, b, NULL);
        REQUIRE(CHECK_SOLVED(solved, CYCLES - 1));
        for (int step = 0; step <= solved.iterations; step++)
            explained(CHECK_NEAR(history[step], solved.history[step], 0.1 * solved.history[step]));
        explained(CHECK_NEAR(history[CYCLES], history[CYCLES - 1], 0));
        trial_end(&trial);
    }
}

static void takes_other_systems(void)
{
    struct model model = model_box(24, 20, 0);
    const struct matrix convection = matrix_of_convection(24, 2);
    const struct table table = table_of_model(&model, NULL);
    model_set_faces(&model, STARMG_NEUMANN);
    struct trial trials[] = {trial_of_matrix(MPI_COMM_WORLD, SHARE_EVEN, &convection, "tiles=3"),
                             trial_of_stencil(SHARE_EVEN, &table, "tiles=3 coarsening=boxmg"),
                             trial_of_stencil(SHARE_EVEN, &table, "tiles=3 cycle=mult-additive"),
                             trial_of_form(false, &model, "tiles=3")};
    for (int i = 0; i < COUNT(trials); i++) {
        describe("system %d", i);
        double *b = vector_random(trials[i].matrix.rows);
        remove_mean(trials[i].matrix.rows, b);
        check_submitted(&trials[i], b);
        trial_end(&trials[i]);
    }
}

static void takes_elements(void)
{
    struct mesh mesh = mesh_create(2, 3, "tiles=3");
    int64_t first[2], count[2];
    REQUIRE_OK(starmg_elements_set_pattern(mesh.op, "skew", 10));
    REQUIRE_OK(starmg_elements_box(mesh.op, first, count));
    struct trial trial = {.comm = MPI_COMM_WORLD,
                          .matrix.rows = mesh.vertices,
                          .count = count[0] * count[1],
                          .indices = allocate(mesh.vertices, sizeof(int64_t)),
                          .solver = mesh.solver};
    for (int64_t i = 0; i < trial.count; i++)
        trial.indices[i] = first[1] * mesh.side + i;
    const double *b = vector_random(mesh.vertices);
    double *expected = vector_of(mesh.vertices, 0);
    const struct job job = job_of(&trial, b, 0);
    CHECK_OK(job_submit(&trial, &job));
    CHECK_OK(mesh_solve(&mesh, b, expected));
    CHECK_AT_MOST(mesh_distance(&mesh, job_end(&trial, &job), expected), 1e-8);
    CHECK_AT_MOST(job.history[CYCLES], 1e-11);
    mesh_end(&mesh);
}

static void takes_any_size_of_b(void)
{
    const struct model model = model_box(24, 20, 0);
    struct trial trial = trial_of_form(false, &model, "tiles=3");
    const double *b = model_rhs(&model), *usual = check_submitted(&trial, b);
    const double factors[] = {0x1p-800, 0x1p-100, 0x1p700, 0, NAN};
    for (int i = 0; i < COUNT(factors); i++) {
        const bool regular = factors[i] > 0;
        const struct job job =
            job_of(&trial, vector_scaled(model.unknowns, b, factors[i]), !regular);
        CHECK_OK(job_submit(&trial, &job));
        CHECK_OK(starmg_wait(trial.solver));
        const double *x = job_end(&trial, &job);
        if (regular)
            CHECK_NEAR(job.history[CYCLES], usual[CYCLES], 0.1 * usual[CYCLES]);
        else
            CHECK(same_bits(model.unknowns, x, vector_of(model.unknowns, isnan(factors[i]))) &&
                  (factors[i] == 0 ? job.history[CYCLES] == 0 : isnan(job.history[CYCLES])));
    }
    trial_end(&trial);
}

/* ---- Beside the application's tasks ---- */

static atomic_bool gate_is_open, gate_was_reached;

/* Doubles its buffer once the gate opens. A gate that stays shut hangs the test. */
static void wait_at_gate(void *buffers[], void *unused)
{
    (void)unused;
    gate_was_reached = true;
    while (!gate_is_open)
        usleep(1000);
    for (size_t i = 0; i < STARPU_VECTOR_GET_NX(buffers[0]); i++)
        ((double *)STARPU_VECTOR_GET_PTR(buffers[0]))[i] *= 2;
}

static void submit_gates(int count, const starpu_data_handle_t handles[])
{
    static struct starpu_codelet gate = {
        .cpu_funcs = {wait_at_gate}, .nbuffers = 1, .modes = {STARPU_RW}};
    gate_is_open = gate_was_reached = false;
    for (int i = 0; i < count; i++)
        CHECK_EQUAL(starpu_task_insert(&gate, STARPU_RW, handles[i], 0), 0);
}

static void returns_before_its_data_is_ready(void)
{
    const struct model model = model_box(24, 20, 0);
    struct trial trial = trial_of_form(false, &model, "tiles=6");
    const double *b = model_rhs(&model), *other_b = vector_random(model.unknowns);
    const struct job first = job_of(&trial, b, 0), second = job_of(&trial, other_b, 0);
    submit_gates(first.b.count, first.b.parts);
    CHECK_OK(job_submit(&trial, &first));
    CHECK_OK(job_submit(&trial, &second));
    gate_is_open = true;
    CHECK_OK(starmg_wait(trial.solver));
    check_job(&trial, &first, vector_scaled(model.unknowns, b, 2));
    check_job(&trial, &second, other_b);
    trial_end(&trial);
}

static void never_waits_for_other_tasks(void)
{
    double value = 1;
    starpu_data_handle_t handle = handle_of(&value, 1);
    submit_gates(1, &handle);
    while (!gate_was_reached)
        usleep(1000);
    const struct model model = model_box(24, 20, 0);
    for (int as_matrix = 0; as_matrix < 2; as_matrix++) {
        struct trial trial = trial_of_form(as_matrix, &model, "tiles=3");
        CHECK_SOLVED(trial_solve(&trial, model_rhs(&model), NULL), 15);
        check_submitted(&trial, model_rhs(&model));
        trial_end(&trial);
    }
    gate_is_open = true;
    starpu_data_unregister(handle);
    CHECK_NEAR(value, 2, 0);
}

static void later_calls_are_safe(void)
{
    const struct model model = model_box(24, 20, 0), other = model_mixed(12, 10, 8);
    struct trial trial = trial_of_form(false, &model, "tiles=6");
    const double *b = model_rhs(&model);
    for (int call = 0; call < 3; call++) {
        const struct job job = job_of(&trial, b, 0);
        CHECK_OK(job_submit(&trial, &job));
        if (call == 0) {
            CHECK_OK(starmg_solver_set(trial.solver, "tiles", "3"));
            CHECK_OK(starmg_setup(trial.solver));
        } else if (call == 1) {
            starmg_operator *grid = NULL;
            CHECK_OK(starmg_grid_create(MPI_COMM_WORLD, 3, other.cells, NULL, NULL, &grid));
            CHECK_OK(starmg_operator_destroy(grid));
        } else {
            CHECK_OK(starmg_solver_destroy(trial.solver));
            trial.solver = NULL;
        }
        check_job(&trial, &job, b);
    }
    trial_end(&trial);
}

static int tasks_of(int worker)
{
    struct starpu_profiling_worker_info info;
    starpu_profiling_worker_get_info(worker, &info);
    return info.executed_tasks;
}

static void stays_in_its_context(void)
{
    int workers[2];
    REQUIRE(starpu_worker_get_ids_by_type(STARPU_CPU_WORKER, workers, 2) == 2);
    unsigned everyone = 0, context = starpu_sched_ctx_create(
                               &workers[1], 1, "one", STARPU_SCHED_CTX_POLICY_NAME, "eager", 0);
    starpu_sched_ctx_set_context(&context);
    starpu_profiling_status_set(STARPU_PROFILING_ENABLE);
    const struct model model = model_box(24, 20, 0);
    struct trial trial = trial_of_form(false, &model, "tiles=3");
    check_submitted(&trial, model_rhs(&model));
    /* Here tasks submit tasks. */
    trial_set(&trial, "cycle=chaotic");
    CHECK_SOLVED(trial_solve(&trial, model_rhs(&model), NULL), 100);
    trial_end(&trial);
    starpu_task_wait_for_all();
    CHECK_EQUAL(tasks_of(workers[0]), 0);
    CHECK_AT_LEAST(tasks_of(workers[1]), CYCLES);
    starpu_profiling_status_set(STARPU_PROFILING_DISABLE);
    starpu_sched_ctx_set_context(&everyone);
    starpu_sched_ctx_delete(context);
}

static void keeps_its_own_consistency(void)
{
    const struct model model = model_box(24, 20, 0);
    starpu_data_set_default_sequential_consistency_flag(0);
    struct trial trial = trial_of_form(false, &model, "tiles=6");
    CHECK_SOLVED(trial_solve(&trial, model_rhs(&model), NULL), 12);
    const struct job job = job_of(&trial, model_rhs(&model), 0);
    starpu_data_set_default_sequential_consistency_flag(1);
    CHECK_STATUS(job_submit(&trial, &job), STARMG_BAD_INPUT);
    CHECK_CONTAINS(starmg_message(), "sequential consistency");
    CHECK_STATUS(starmg_wait(trial.solver),
                 ranks_in(trial.comm) > 1 ? STARMG_BAD_INPUT : STARMG_OK);
    job_end(&trial, &job);
    trial_end(&trial);
}

/* ---- Refusals ---- */

static void refuses_what_must_wait(void)
{
    const struct model model = model_box(24, 20, 0);
    const char *const cases[][2] = {{"cycle=chaotic", "chaotic"},
                                    {"cycle=dynamic", "dynamic"},
                                    {"smoother=krylov", "smoother krylov"},
                                    {"krylov=fgmres", "fgmres"},
                                    {"trace=unused", "trace"},
                                    {"assembly=delayed", "delayed"},
                                    {"sweeps=3,3", "starmg_setup"}};
    for (int i = 0; i < COUNT(cases); i++) {
        struct trial trial = trial_of_form(false, &model, "tiles=3");
        const struct job job = job_of(&trial, model_rhs(&model), 0);
        trial_set(&trial, cases[i][0]);
        CHECK_STATUS(job_submit(&trial, &job), STARMG_BAD_INPUT);
        CHECK_CONTAINS(starmg_message(), cases[i][1]);
        job_end(&trial, &job);
        trial_end(&trial);
    }
}

/* Only the last rank is at fault. */
static void refuses_unfit_handles(void)
{
    const struct model model = model_box(24, 24, 0);
    struct trial trial = trial_of_form(false, &model, "tiles=3");
    const int ranks = ranks_in(trial.comm);
    const bool errs = rank_in(trial.comm) == ranks - 1;
    double spare[2];
    starpu_data_handle_t variable = NULL, floats = NULL, short_one = handle_of(spare, 2);
    starpu_variable_data_register(&variable, -1, 0, sizeof(double));
    starpu_vector_data_register(&floats, -1, 0, 2, sizeof(float));
    const char *const words[] = {"x[0] is NULL", "vector interface", "not doubles", "has 2 entries",
                                 "twice"};
    for (int i = 0; i < COUNT(words); i++) {
        const struct job job = job_of(&trial, model_rhs(&model), 3);
        starpu_data_handle_t unfit[] = {NULL, variable, floats, short_one, job.b.parts[0]};
        job.x.parts[0] = errs ? unfit[i] : job.x.parts[0];
        CHECK_STATUS(job_submit(&trial, &job), errs ? STARMG_BAD_INPUT : STARMG_OK);
        CHECK_STATUS(starmg_wait(trial.solver), ranks > 1 ? STARMG_BAD_INPUT : STARMG_OK);
        CHECK_CONTAINS(starmg_message(), words[i]);
        CHECK(same_bits(model.unknowns, job_end(&trial, &job), vector_of(model.unknowns, 3)));
        CHECK(ranks == 1 || isnan(job.history[CYCLES]));
    }
    starpu_data_unregister(variable);
    starpu_data_unregister(floats);
    starpu_data_unregister(short_one);
    check_submitted(&trial, model_rhs(&model));
    trial_end(&trial);
}

HOST_MAIN(TEST(takes_the_steps_of_a_solve), TEST(takes_other_systems), TEST(takes_elements),
          TEST(takes_any_size_of_b), TEST(returns_before_its_data_is_ready),
          TEST(never_waits_for_other_tasks), TEST(later_calls_are_safe),
          TEST(keeps_its_own_consistency), TEST(refuses_what_must_wait),
          TEST(refuses_unfit_handles), TEST(stays_in_its_context))
