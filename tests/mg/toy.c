/* The level of ring.h has only a halo, a residual, a relaxation step and transfers. It must get
 * every linear cycle, point smoother and dependency policy from the rest of the library. */
#include "graphs/smoothers/chaotic_relaxation.h"
#include "mg/ring.h"
#include "mg/solver/solver.h"
#include "support/inside.h"
#include <math.h>
#include <string.h>

static const double centre = 2.01;

static struct {
    struct system system;
    struct layout *layout;
    struct level *finest;
} the;

static void residual(struct system *system, double scale, const struct vector *b,
                     const struct vector *x, struct vector *r)
{
    (void)system;
    const struct ring_job job = {RING_RESIDUAL, (struct ring *)the.finest, {.weight = scale}};
    ring_submit_all(job, the.finest->halo, b, x, r);
}

static starmg_status descend(struct problem *problem, struct stage *stage)
{
    stage->method.coarsening = COARSENING_FULL;
    capabilities_choose(&stage->method, 0);
    stage->setup->chosen = stage->method;
    TRY(hierarchy_descend(stage, ring_create(problem->system->layout, centre, -1, stage)));
    the.finest = *stage->level;
    return STARMG_OK;
}

static starmg_status open_arrays(struct problem *problem, const double *b, const double *x,
                                 struct vector **opened_b, struct vector **opened_x)
{
    TRY(vector_wrap(problem->system->layout, (double *)b, opened_b));
    return vector_wrap(problem->system->layout, (double *)x, opened_x);
}

static starmg_status store(struct problem *problem, const double *b, const struct vector *opened_x,
                           double *x)
{
    (void)problem, (void)b, (void)opened_x, (void)x;
    tasks_wait();
    return STARMG_OK;
}

static void destroy(struct problem *problem)
{
    (void)problem;
    layout_destroy(the.layout);
}

static starmg_status create_problem(const void *input, const struct method *method,
                                    struct problem **problem)
{
    static const struct system_operations of_system = {.plain_residual = residual};
    static const struct problem_operations operations = {
        .descend = descend, .open = open_arrays, .store = store, .destroy = destroy};
    (void)method;
    TRY(ALLOCATE(*problem, 1));
    TRY(ring_layout(*(struct team *const *)input, RING_LENGTH, &the.layout));
    the.system =
        (struct system){&of_system, the.layout, .gain = 1, .symmetric = true, .needs_double = true};
    **problem = (struct problem){&operations, .system = &the.system};
    return STARMG_OK;
}

static starmg_status initialise(starmg_operator *op, const void *arguments)
{
    (void)arguments;
    *(struct team **)op->input = op->team;
    return STARMG_OK;
}

static double exact(int i)
{
    return 1 + sin(2 * M_PI * i / RING_UNKNOWNS) + (i + RING_UNKNOWNS) % RING_UNKNOWNS % 7;
}

static void check_solve(starmg_solver *solver, const char *options)
{
    REQUIRE_OK(options_read(&solver->asked, options));
    if (!CHECK_OK(starmg_setup(solver)))
        return;
    const int first = the.layout->first_tile * RING_LENGTH, count = the.layout->count * RING_LENGTH;
    double b[RING_UNKNOWNS], x[RING_UNKNOWNS] = {0}, error = 0;
    for (int i = 0; i < count; i++)
        b[i] = centre * exact(first + i) - exact(first + i - 1) - exact(first + i + 1);
    const bool converged = CHECK_OK(starmg_solve(solver, b, x));
    for (int i = 0; i < count; i++)
        error = fmax(error, fabs(x[i] - exact(first + i)));
    /* Without its coarse levels, conjugate gradients would take over a hundred iterations. */
    const starmg_report *report = &solver->record.report;
    if (!converged || !CHECK_AT_MOST(error, 1e-3) || !CHECK_AT_MOST(report->iterations, 70) ||
        !CHECK_EQUAL(report->level_count, 6))
        printf("with %s\n", options);
    CHECK_EQUAL(chaos_of(solver->finest) != NULL, method_is_chaotic(&solver->asked));
}

static void check_dependencies(const char *dependencies)
{
    static const struct operator_kind kind = {"ring", sizeof(struct team *), initialise,
                                              create_problem, .traits = 0};
    static const char *const cycles[] = {"v",         "w",          "f",          "fmg",
                                         "u",         "sawtooth",   "chaotic",    "additive",
                                         "damped",    "bpx",        "afacx",      "mult-additive",
                                         "adafac-pi", "adafac-jac", "adafac-jacp"};
    static const char *const smoothers[] = {"jacobi", "gauss-seidel", "chebyshev"};
    starmg_operator *op = NULL;
    starmg_solver *solver = NULL;
    REQUIRE_OK(operator_create(MPI_COMM_WORLD, &kind, NULL, &op));
    REQUIRE_OK(starmg_solver_create(op, &solver));
    for (size_t cycle = 0; cycle < sizeof cycles / sizeof *cycles; cycle++)
        for (int smoother = 0; smoother < (strcmp(cycles[cycle], "bpx") ? 3 : 1); smoother++) {
            char options[128];
            snprintf(options, sizeof options, "rtol=1e-6 cycle=%s smoother=%s dependencies=%s",
                     cycles[cycle], smoothers[smoother], dependencies);
            check_solve(solver, options);
        }
    starmg_solver_destroy(solver);
    starmg_operator_destroy(op);
    CHECK_EQUAL(memory_in_use(), 0);
}

static void strict(void)
{
    check_dependencies("strict");
}

static void bounded(void)
{
    check_dependencies("bounded:2");
}

static void dropped(void)
{
    check_dependencies("dropped");
}

TEST_MAIN(TEST(strict), TEST(bounded), TEST(dropped))
