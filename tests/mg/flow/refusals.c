/* What a flow refuses, and how its solver follows changes and failures. */
#include "runtime/memory.h"
#include "starmg.h"
#include "support/harness.h"
#include <math.h>
#include <string.h>

enum { UNKNOWNS = 4 * 6 * 2 * 5 };

static starmg_operator *flow;
static starmg_solver *solver;
static double b[UNKNOWNS], x[UNKNOWNS];

static void start(void)
{
    memset(b, 0, sizeof b);
    REQUIRE_OK(starmg_flow_create(MPI_COMM_SELF, (int64_t[]){6, 2, 5}, NULL, NULL, &flow));
    REQUIRE_OK(starmg_flow_set_boundary(flow, 5, STARMG_FLOW_VELOCITY, (double[]){1, 0, 0}));
    REQUIRE_OK(starmg_solver_create(flow, &solver));
}

static starmg_status solve(void)
{
    memset(x, 0, sizeof x);
    return starmg_solve(solver, b, x);
}

static void finish(void)
{
    starmg_solver_destroy(solver);
    starmg_operator_destroy(flow);
}

#define CHECK_REFUSED(call, reason)                                                                \
    (CHECK_STATUS(call, STARMG_BAD_INPUT), CHECK_CONTAINS(starmg_message(), reason))

static void no_number(void *context, const double point[3], double velocity[3])
{
    (void)context;
    velocity[0] = point[1] > 0.5 ? NAN : 0;
}

static void bad_descriptions(void)
{
    const int64_t origin[] = {0, 0};
    start();
    CHECK_REFUSED(starmg_flow_set_viscosity(flow, 0), "viscosity");
    CHECK_REFUSED(starmg_flow_set_viscosity(NULL, 1), "NULL");
    CHECK_REFUSED(starmg_grid_set_shift(flow, 1, NULL), "the operator is a flow");
    CHECK_REFUSED(starmg_flow_set_boundary(flow, 6, STARMG_FLOW_OUTFLOW, NULL), "no face 6");
    CHECK_REFUSED(starmg_flow_set_boundary(flow, 0, STARMG_FLOW_VELOCITY, (double[]){0, NAN, 0}),
                  "along y");
    CHECK_REFUSED(starmg_flow_set_profile(flow, 0, NULL, NULL), "profile");
    CHECK_REFUSED(starmg_flow_add_wall(flow, 0, origin, (int64_t[]){3, 1}, NULL), "along y");

    CHECK_OK(starmg_flow_set_boundary(flow, 0, STARMG_FLOW_PERIODIC, NULL));
    CHECK_REFUSED(starmg_flow_add_wall(flow, 0, origin, (int64_t[]){1, 1}, NULL), "periodic");
    CHECK_REFUSED(solve(), "only one of the two x faces");
    CHECK_OK(starmg_flow_set_profile(flow, 0, no_number, NULL));
    CHECK_REFUSED(solve(), "x- is not finite");
    CHECK_OK(starmg_flow_set_boundary(flow, 0, STARMG_FLOW_VELOCITY, (double[]){1, 0, 0}));
    CHECK_REFUSED(solve(), "bring in a volume of 1 and take out 0");
    CHECK_OK(starmg_flow_set_boundary(flow, 1, STARMG_FLOW_OUTFLOW, NULL));
    CHECK_OK(solve());
    b[4 * 7 + 2] = NAN;
    CHECK_REFUSED(solve(), "w of cell (2, 2, 1)");
    finish();
}

static void bad_options(void)
{
    static const char *const refused[][3] = {{"smoother", "jacobi", "gauss-seidel or plane"},
                                             {"coarsening", "classical", "coarser staggered grids"},
                                             {"coarsening", "full", "coarsening across them"},
                                             {"decomposition", "2d", "whole planes"},
                                             {"krylov", "fgmres", "non-linear"},
                                             {"cycle", "u", "cycle u cannot be used with a flow"}};
    for (size_t i = 0; i < sizeof refused / sizeof *refused; i++) {
        start();
        CHECK_OK(starmg_solver_set(solver, "smoother", "plane"));
        CHECK_OK(solve());
        CHECK_OK(starmg_solver_set(solver, refused[i][0], refused[i][1]));
        CHECK_REFUSED(solve(), refused[i][2]);
        finish();
    }
}

static void the_tiles_follow_the_planes(void)
{
    start();
    CHECK_OK(starmg_solver_set(solver, "tiles", "2"));
    CHECK_OK(solve());
    const double before = x[4 * 51];
    CHECK_AT_LEAST(fabs(before), 0.01);
    CHECK_OK(starmg_solver_set(solver, "coarsening", "semi-z"));
    CHECK_OK(solve());
    CHECK_NEAR(x[4 * 51], before, 1e-6);
    finish();
}

static void a_source_in_a_closed_box_does_not_converge(void)
{
    start();
    b[3] = 1;
    CHECK_STATUS(solve(), STARMG_NOT_CONVERGED);
    finish();
}

static void any_allocation_may_fail(void)
{
    long successes = 0;
    for (bool struck = true; struck; successes += 3) {
        start();
        memory_fail_after(successes);
        const starmg_status status = starmg_setup(solver);
        struck = memory_fail_after(-1) < 0;
        CHECK_EQUAL(status, struck ? STARMG_FAILURE : STARMG_OK);
        finish();
    }
    CHECK_AT_LEAST(successes, 100);
}

TEST_MAIN(TEST(bad_descriptions), TEST(bad_options), TEST(the_tiles_follow_the_planes),
          TEST(a_source_in_a_closed_box_does_not_converge), TEST(any_allocation_may_fail))
