/* Applications that start MPI or StarPU themselves. A process can do that once, so hosts.sh runs
 * each case in processes of its own. */
#include "api/support/host.h"

#include <starmg_codelets.h>
#include <starpu_mpi.h>

static void solve_both_forms(void)
{
    const struct model model = model_mixed(20, 18, 16);
    for (int as_matrix = 0; as_matrix < 2; as_matrix++) {
        struct trial trial = trial_of_form(as_matrix, &model, "tiles=6");
        CHECK_SOLVED(trial_solve(&trial, model_rhs(&model), NULL), 25);
        trial_end(&trial);
    }
}

/* A receive that matches anything stays open during the solves, and must get none of theirs. */
static void plain_mpi_init(void)
{
    MPI_Init(NULL, NULL);
    const int rank = rank_in(MPI_COMM_WORLD), ranks = ranks_in(MPI_COMM_WORLD);
    int received = -1;
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Irecv(&received, 1, MPI_INT, MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &request);
    solve_both_forms();
    MPI_Send(&rank, 1, MPI_INT, (rank + 1) % ranks, 0, MPI_COMM_WORLD);
    MPI_Wait(&request, MPI_STATUS_IGNORE);
    CHECK_EQUAL(received, (rank + ranks - 1) % ranks);
    CHECK_EQUAL(MPI_Finalize(), MPI_SUCCESS);
}

/* As happens to the destructor of a static object. */
static void handles_outlive_mpi(void)
{
    MPI_Init(NULL, NULL);
    const struct model model = model_box(30, 30, 0);
    struct trial trial = trial_of_form(false, &model, "tiles=4");
    double *b = model_rhs(&model), *x = vector_of(model.unknowns, 0);
    starmg_operator *late = NULL;
    CHECK_SOLVED(trial_solve(&trial, b, NULL), 12);
    /* The workers of starmg's own runtime sleep between calls. */
    CHECK_STATUS(starmg_submit(trial.solver, 1, 0, NULL, NULL, NULL), STARMG_BAD_INPUT);
    CHECK_CONTAINS(starmg_message(), "the application started");
    MPI_Finalize();
    CHECK_STATUS(starmg_solve(trial.solver, b, x), STARMG_BAD_INPUT);
    CHECK_CONTAINS(starmg_message(), "MPI");
    CHECK_STATUS(starmg_grid_create(MPI_COMM_WORLD, 2, model.cells, NULL, NULL, &late),
                 STARMG_BAD_INPUT);
    trial_end(&trial);
}

static void first_use_is_on_a_part_of_the_ranks(void)
{
    MPI_Init(NULL, NULL);
    const int rank = rank_in(MPI_COMM_WORLD);
    const struct model model = model_box(30, 30, 0);
    MPI_Comm part = MPI_COMM_NULL;
    MPI_Comm_split(MPI_COMM_WORLD, rank > 0, rank, &part);
    if (rank > 0) {
        struct trial trial = trial_of_grid(part, SHARE_EVEN, &model, "tiles=4");
        CHECK_SOLVED(trial_solve(&trial, model_rhs(&model), NULL), 12);
        trial_end(&trial);
    }
    MPI_Comm_free(&part);
    solve_both_forms();
    MPI_Finalize();
}

static void count_run(void *buffers[], void *runs)
{
    (void)buffers;
    ++*(int *)runs;
}

static void check_own_task_runs(void)
{
    static struct starpu_codelet codelet = {.cpu_funcs = {count_run}};
    int runs = 0;
    struct starpu_task *task = starpu_task_create();
    task->cl = &codelet;
    task->cl_arg = &runs;
    task->synchronous = 1;
    CHECK_EQUAL(starpu_task_submit(task), 0);
    CHECK_EQUAL(runs, 1);
}

static void own_mpi_and_starpu(void)
{
    int provided = 0;
    struct starpu_conf conf;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_MULTIPLE, &provided);
    starpu_conf_init(&conf);
    conf.ncpus = 1;
    conf.ncuda = conf.nopencl = 0;
    REQUIRE(starpu_init(&conf) == 0);
    REQUIRE(starpu_mpi_init_comm(NULL, NULL, 0, MPI_COMM_WORLD) == 0);
    /* Workers that spin, as an application's do, take a minute on more ranks than cores. */
    if (!test_is_thorough())
        starpu_idle_hook_register(doze, NULL);
    check_own_task_runs();
    solve_both_forms();
    check_own_task_runs();
    starpu_mpi_shutdown();
    starpu_shutdown();
    CHECK_EQUAL(MPI_Finalize(), MPI_SUCCESS);
}

TEST_MAIN(TEST(plain_mpi_init), TEST(handles_outlive_mpi),
          TEST(first_use_is_on_a_part_of_the_ranks), TEST(own_mpi_and_starpu))
