/* What a host program may do around starmg, and must find as it left it. manners.sh runs each case
 * in processes of its own. */
#include "api/support/host.h"

#include <fenv.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>

enum { TRAPS = FE_DIVBYZERO | FE_INVALID | FE_OVERFLOW | FE_UNDERFLOW, ROOM = 1 << 15 };

static const int64_t cube[] = {16, 16, 16};

/* The environment is the host's again, and no flag has been raised in it. */
#define CHECK_CALL(call, expected)                                                                 \
    (feclearexcept(FE_ALL_EXCEPT), check_call(TEST_SITE(#call), (call), (expected)))

static void check_call(test_site site, starmg_status status, starmg_status expected)
{
    const int raised = fetestexcept(FE_ALL_EXCEPT), traps = fegetexcept(), rounding = fegetround();
    test_status(site, status, expected, starmg_message);
    test_true(site, raised == 0 && traps == TRAPS && rounding == FE_UPWARD);
}

/* With b = 0 and with a dipole. It destroys the operator. */
static void solve_trapping(starmg_operator *op, const char *name, const char *value)
{
    static double b[ROOM], x[ROOM];
    const bool adapts = strcmp(name, "adapt") == 0;
    starmg_solver *solver = NULL;
    CHECK_CALL(starmg_solver_create(op, &solver), STARMG_OK);
    CHECK_CALL(starmg_solver_set(solver, name, value), STARMG_OK);
    CHECK_CALL(starmg_solver_set(solver, "rtol", "1e999"), STARMG_BAD_INPUT);
    for (int source = 0; source < 2; source++) {
        memset(x, 0, sizeof x);
        b[300] = source, b[316] = -source;
        CHECK_CALL(starmg_solve(solver, adapts ? NULL : b, adapts ? NULL : x), STARMG_OK);
    }
    CHECK_CALL(starmg_solver_destroy(solver), STARMG_OK);
    CHECK_CALL(starmg_operator_destroy(op), STARMG_OK);
}

static double one(void *context, const double point[3])
{
    (void)context, (void)point;
    return 1;
}

static void solve_each_kind_trapping(const struct matrix *matrix)
{
    starmg_operator *op = NULL;
    const char *const grid_options[][2] = {{"tiles", "4"},
                                           {"coarsening", "boxmg"},
                                           {"smoother", "plane"},
                                           {"cycle", "chaotic"},
                                           {"coarsening", "classical"}};
    const starmg_boundary kinds[] = {STARMG_DIRICHLET, STARMG_NEUMANN, STARMG_PERIODIC};
    for (int i = 0; i < COUNT(grid_options); i++) {
        CHECK_CALL(starmg_grid_create(MPI_COMM_SELF, 3, cube, NULL, NULL, &op), STARMG_OK);
        CHECK_CALL(starmg_grid_set_boundary(op, 0, STARMG_ROBIN, NAN, 0, NULL), STARMG_BAD_INPUT);
        CHECK_CALL(starmg_grid_set_boundary(op, STARMG_ALL, kinds[i % 3], 0, 0, NULL), STARMG_OK);
        solve_trapping(op, grid_options[i][0], grid_options[i][1]);
    }
    CHECK_CALL(starmg_matrix_create(MPI_COMM_SELF, matrix->rows, matrix->row_start, matrix->columns,
                                    matrix->values, &op),
               STARMG_OK);
    solve_trapping(op, "tiles", "3");

    static double values[3 * 32 * 32];
    for (int i = 0; i < COUNT(values); i++)
        values[i] = i % 3 == 0 ? 4 : -1;
    CHECK_CALL(starmg_stencil_create(MPI_COMM_SELF, 2, (int64_t[]){32, 32}, NULL, NULL, 3,
                                     (int[]){0, 0, 1, 0, 0, 1}, STARMG_MIRRORED, &op),
               STARMG_OK);
    CHECK_CALL(starmg_stencil_set_values(op, values), STARMG_OK);
    solve_trapping(op, "tiles", "2");

    for (int adapts = 0; adapts < 2; adapts++) {
        CHECK_CALL(starmg_elements_create(MPI_COMM_SELF, 2, 3, &op), STARMG_OK);
        CHECK_CALL(starmg_elements_set_pattern(op, "skew", 1000), STARMG_OK);
        if (adapts)
            CHECK_CALL(starmg_elements_set_load(op, one, NULL, NULL), STARMG_OK);
        solve_trapping(op, adapts ? "adapt" : "assembly", adapts ? "on" : "anarchic");
    }
    CHECK_CALL(
        starmg_periodic_create(MPI_COMM_SELF, cube, NULL, NULL, (double[]){6, -1, 0, 0}, NULL, &op),
        STARMG_OK);
    solve_trapping(op, "tiles", "2");
    CHECK_CALL(
        starmg_convection_create(MPI_COMM_SELF, cube, NULL, NULL, (double[]){0.25, 0.5}, 0, &op),
        STARMG_OK);
    solve_trapping(op, "tiles", "2");
    CHECK_CALL(starmg_flow_create(MPI_COMM_SELF, (int64_t[]){8, 8, 8}, NULL, NULL, &op), STARMG_OK);
    CHECK_CALL(starmg_flow_set_viscosity(op, 100), STARMG_OK);
    solve_trapping(op, "rtol", "1e-4");

    const starmg_plan *plan = NULL;
    CHECK_CALL(starmg_plan_grid(3, cube, 1, "", &plan), STARMG_OK);
}

static void trap(void)
{
    feclearexcept(FE_ALL_EXCEPT);
    feenableexcept(TRAPS);
    fesetround(FE_UPWARD);
}

static void floating_point_traps(void)
{
    const struct matrix matrix = matrix_of_convection(40, 2);
    trap();
    solve_each_kind_trapping(&matrix);
    fesetenv(FE_DFL_ENV);
}

/* Its workers inherit the traps. */
static void traps_in_the_applications_workers(void)
{
    const struct matrix matrix = matrix_of_convection(40, 2);
    MPI_Init(NULL, NULL);
    trap();
    REQUIRE(starpu_init(NULL) == 0);
    starpu_idle_hook_register(doze, NULL);
    solve_each_kind_trapping(&matrix);
    fesetenv(FE_DFL_ENV);
    starpu_shutdown();
    MPI_Finalize();
}

static void a_forked_child_gets_errors_and_exits(void)
{
    const struct model model = model_box(30, 30, 0);
    struct trial trial = trial_of_form(true, &model, "tiles=4");
    double *b = model_rhs(&model), *x = vector_of(model.unknowns, 0);
    CHECK_SOLVED(trial_solve(&trial, b, NULL), 12);
    fflush(NULL);
    const pid_t child = fork();
    if (child == 0) {
        starmg_operator *grid = NULL;
        alarm(60);
        const bool refused =
            starmg_solve(trial.solver, b, x) == STARMG_BAD_INPUT &&
            strstr(starmg_message(), "forked") &&
            starmg_grid_create(MPI_COMM_SELF, 3, cube, NULL, NULL, &grid) == STARMG_BAD_INPUT;
        exit(!refused || starmg_solver_destroy(trial.solver) || starmg_operator_destroy(trial.op));
    }
    int status = -1;
    CHECK_EQUAL(waitpid(child, &status, 0), child);
    CHECK_EQUAL(status, 0);
    CHECK_SOLVED(trial_solve(&trial, b, NULL), 12);
    trial_end(&trial);
}

static void the_program_keeps_its_name(void)
{
    const struct model model = model_box(30, 30, 0);
    char name[16] = "";
    prctl(PR_SET_NAME, "flow-solver");
    CHECK_SOLVED(solve_grid(SHARE_EVEN, &model, NULL, ""), 12);
    prctl(PR_GET_NAME, name);
    CHECK_CONTAINS(name, "flow-solver");
}

static void check_thread_note(int level)
{
    int provided = 0;
    MPI_Init_thread(NULL, NULL, level, &provided);
    const struct model model = model_box(30, 30, 0);
    const char *notes = solve_grid(SHARE_EVEN, &model, NULL, "tiles=4 cycle=chaotic").notes;
    CHECK_EQUAL(strstr(notes, "MPI_THREAD_SERIALIZED") != NULL,
                provided < MPI_THREAD_SERIALIZED && ranks_in(MPI_COMM_WORLD) > 1);
    /* A single worker sends the messages of a strict method itself. */
    CHECK(!strstr(solve_grid(SHARE_EVEN, &model, NULL, "tiles=4").notes, "MPI_THREAD"));
    MPI_Finalize();
}

static void mpi_for_one_thread_gets_a_note(void)
{
    check_thread_note(MPI_THREAD_SINGLE);
}

static void mpi_for_threads_gets_none(void)
{
    check_thread_note(MPI_THREAD_SERIALIZED);
}

static bool breaks_mpi;

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): each MPI has its own */
STARMG_API int MPI_Alltoall(const void *out, int out_count, MPI_Datatype out_type, void *in,
                            int in_count, MPI_Datatype in_type, MPI_Comm comm)
{
    return breaks_mpi ? MPI_ERR_INTERN
                      : PMPI_Alltoall(out, out_count, out_type, in, in_count, in_type, comm);
}

static void an_error_of_mpi_is_returned(void)
{
    const struct model model = model_box(30, 30, 0);
    struct trial trial = trial_of_form(true, &model, "tiles=4");
    double *b = model_rhs(&model), *x = vector_of(model.unknowns, 0);
    for (int call = 0; call < 2; call++) {
        breaks_mpi = call == 0;
        CHECK_STATUS(starmg_solve(trial.solver, b, x), STARMG_FAILURE);
        CHECK_CONTAINS(starmg_message(), "MPI failed");
    }
    trial_end(&trial);
}

TEST_MAIN(TEST(floating_point_traps), TEST(traps_in_the_applications_workers),
          TEST(a_forked_child_gets_errors_and_exits), TEST(the_program_keeps_its_name),
          TEST(mpi_for_one_thread_gets_a_note), TEST(mpi_for_threads_gets_none),
          TEST(an_error_of_mpi_is_returned))
