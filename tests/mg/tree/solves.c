/* Solves on meshes that adapt. Every case runs on any number of ranks. */
#include "mg/solver/solver.h"
#include "runtime/memory.h"
#include "support/harness.h"
#include <math.h>
#include <stdlib.h>

struct model {
    int dimensions, depth;
    double width; /* of the bump */
    starmg_operator *op;
    starmg_solver *solver;
    const starmg_report *report;
    int64_t first[3], count[3], size;
    double *x;
};

static double squared_distance(const struct model *model, const double point[3])
{
    const double x = point[0] - 0.37, y = point[1] - 0.58;
    const double z = model->dimensions == 3 ? point[2] - 0.45 : 0;
    return (x * x + y * y + z * z) / (model->width * model->width);
}

static double bump(void *model, const double point[3])
{
    return exp(-squared_distance(model, point));
}

static double bump_source(void *context, const double point[3])
{
    const struct model *model = context;
    return (2 * model->dimensions - 4 * squared_distance(model, point)) /
           (model->width * model->width) * bump(context, point);
}

static double plane(void *context, const double point[3])
{
    (void)context;
    return 1 + 2 * point[0] - 3 * point[1] + 5 * point[2];
}

static double edge(void *context, const double point[3])
{
    (void)context;
    return point[1] == 0 ? sin(M_PI * point[0]) : 0;
}

static void start(struct model *model, const char *options)
{
    REQUIRE_OK(starmg_elements_create(MPI_COMM_WORLD, model->dimensions, model->depth, &model->op));
    REQUIRE_OK(starmg_elements_box(model->op, model->first, model->count));
    REQUIRE_OK(starmg_solver_create(model->op, &model->solver));
    REQUIRE_OK(options_read(&model->solver->asked, options));
    REQUIRE_OK(starmg_solver_report(model->solver, &model->report));
    REQUIRE_OK(starmg_elements_set_load(model->op, bump_source, NULL, model));
    model->size =
        model->count[0] * model->count[1] * (model->dimensions == 3 ? model->count[2] : 1);
}

static void solve(struct model *model)
{
    if (!model->x)
        model->x = calloc((size_t)model->size + 1, sizeof *model->x);
    REQUIRE(model->x);
    REQUIRE_OK(starmg_solve(model->solver, NULL, model->x));
}

static void finish(struct model *model)
{
    starmg_solver_destroy(model->solver);
    starmg_operator_destroy(model->op);
    free(model->x);
}

static double over_ranks(double value, MPI_Op operation)
{
    MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, operation, MPI_COMM_WORLD);
    return value;
}

static double largest_error(struct model *model, starmg_function exact)
{
    const int64_t side = model->count[0], along = model->dimensions - 1;
    double error = 0;
    for (int64_t i = 0; i < model->size; i++) {
        int64_t at[] = {i % side, i / side % side, i / side / side};
        double point[3];
        at[along] += model->first[along];
        for (int axis = 0; axis < 3; axis++)
            point[axis] = (double)at[axis] / (double)(side - 1);
        error = fmax(error, fabs(model->x[i] - exact(model, point)));
    }
    return over_ranks(error, MPI_MAX);
}

static double largest_difference(const struct model *a, const struct model *b)
{
    double difference = 0;
    for (int64_t i = 0; i < a->size; i++)
        difference = fmax(difference, fabs(a->x[i] - b->x[i]));
    return over_ranks(difference, MPI_MAX);
}

/* `expected` is the error of the regular mesh with Gauss's rule for the load, as the tree has it.
 * That of its own trapezoidal rule is larger. */
static void check_bump(struct model regular, double expected)
{
    struct model adaptive = regular;
    start(&regular, "");
    start(&adaptive, "adapt");
    solve(&regular);
    solve(&adaptive);
    CHECK_AT_MOST(largest_error(&adaptive, bump), largest_error(&regular, bump));
    CHECK_NEAR(largest_error(&adaptive, bump), expected, 0.03 * expected);
    CHECK_AT_MOST(10 * adaptive.report->unknowns, regular.report->unknowns);
    finish(&regular);
    finish(&adaptive);
}

static void a_bump_takes_a_tenth_of_the_unknowns(void)
{
    check_bump((struct model){.dimensions = 2, .depth = 6, .width = 0.04}, 9.80e-5);
    check_bump((struct model){.dimensions = 3, .depth = 4, .width = 0.05}, 1.212e-2);
}

static void check_plane(struct model model)
{
    const starmg_leaf *leaves = NULL;
    int64_t count = 0;
    double volume = 0, error = 0, shallowest = model.depth;
    start(&model, "adapt rtol=1e-12 tiles=5");
    REQUIRE_OK(starmg_elements_set_load(model.op, NULL, plane, NULL));
    solve(&model);
    CHECK_AT_MOST(largest_error(&model, plane), 1e-10);
    REQUIRE_OK(starmg_solver_leaves(model.solver, &count, &leaves));
    for (const starmg_leaf *leaf = leaves; leaf < leaves + count; leaf++) {
        const double width = pow(3, -leaf->depth);
        volume += pow(width, model.dimensions);
        shallowest = fmin(shallowest, leaf->depth);
        error = fmax(error, fabs(leaf->material - 1));
        for (int corner = 0; corner < 1 << model.dimensions; corner++) {
            double point[3];
            for (int axis = 0; axis < 3; axis++)
                point[axis] = width * (leaf->cell[axis] + (corner >> axis & 1));
            error = fmax(error, fabs(leaf->solution[corner] - plane(NULL, point)));
        }
    }
    CHECK_AT_MOST(error, 1e-10);
    CHECK_NEAR(over_ranks(volume, MPI_SUM), 1, 1e-9);
    CHECK(over_ranks(shallowest, MPI_MIN) < model.depth);
    CHECK_EQUAL(model.report->level_count, model.depth - 1);
    finish(&model);
}

static void a_plane_is_exact_across_hanging_vertices(void)
{
    check_plane((struct model){.dimensions = 2, .depth = 5});
    check_plane((struct model){.dimensions = 3, .depth = 4});
}

static void start_skew(struct model *model, const char *options)
{
    *model = (struct model){.dimensions = 2, .depth = 5};
    start(model, options);
    REQUIRE_OK(starmg_elements_set_pattern(model->op, "skew", 1e-5));
    REQUIRE_OK(starmg_elements_set_load(model->op, NULL, edge, NULL));
    solve(model);
}

/* Each judges its meshes by iterates of its own, so the meshes may differ a little. */
static void check_skew(const char *const options[])
{
    const double regular_error = 0.0144; /* against the next depth */
    struct model regular, adaptive;
    start_skew(&regular, "");
    for (; *options; options++) {
        start_skew(&adaptive, *options);
        CHECK_AT_MOST(largest_difference(&regular, &adaptive), regular_error);
        CHECK_AT_MOST(4 * adaptive.report->unknowns, regular.report->unknowns);
        finish(&adaptive);
    }
    finish(&regular);
}

static void all_assembly_modes_solve_skew(void)
{
    check_skew((const char *[]){"adapt assembly=eager", "adapt assembly=lazy",
                                "adapt assembly=delayed tiles=4", "adapt assembly=anarchic", NULL});
}

static void cycles_and_krylov_methods_solve_skew(void)
{
    check_skew((const char *[]){"adapt cycle=w krylov=none", "adapt cycle=fmg krylov=bicgstab",
                                "adapt coarsening=full", "adapt cycle=bpx",
                                "adapt cycle=afacx krylov=none", "adapt cycle=mult-additive",
                                "adapt cycle=adafac-pi", "adapt cycle=adafac-jacp krylov=none",
                                "adapt cycle=adafac-jac krylov=none assembly=anarchic", NULL});
}

static void relaxed_dependencies_solve_skew(void)
{
    check_skew((const char *[]){"adapt cycle=chaotic tiles=6",
                                "adapt dependencies=bounded krylov=none assembly=delayed tiles=3",
                                "adapt cycle=adafac-jac dependencies=dropped krylov=none tiles=4",
                                NULL});
}

static double counted_material(void *calls, const double point[3])
{
    (void)point;
    ++*(_Atomic int64_t *)calls;
    return 2;
}

static double calls_per_leaf(int depth)
{
    struct model model = {.dimensions = 2, .depth = depth, .width = 0.04};
    const starmg_leaf *leaves = NULL;
    _Atomic int64_t calls = 0;
    int64_t count = 0;
    start(&model, "adapt");
    REQUIRE_OK(starmg_elements_set_material(model.op, counted_material, &calls));
    REQUIRE_OK(starmg_solve(model.solver, NULL, NULL));
    REQUIRE_OK(starmg_solver_leaves(model.solver, &count, &leaves));
    finish(&model);
    return over_ranks((double)calls, MPI_SUM) / over_ranks((double)count, MPI_SUM);
}

/* A tree has 9 cells for every 8 leaves. */
static void a_cell_is_integrated_once(void)
{
    CHECK_AT_MOST(calls_per_leaf(6), calls_per_leaf(3) * 9 / 8);
}

static void a_solver_follows_its_material_and_load(void)
{
    struct model used = {.dimensions = 2, .depth = 5, .width = 0.04},
                 fresh = {.dimensions = 2, .depth = 5, .width = 0.1};
    start(&used, "adapt");
    start(&fresh, "adapt");
    REQUIRE_OK(starmg_setup(used.solver));
    REQUIRE_OK(starmg_elements_set_pattern(used.op, "jump", 0.5));
    REQUIRE_OK(starmg_setup(used.solver));
    for (int change = 0; change < 3; change++) {
        REQUIRE_OK(starmg_elements_set_pattern(used.op, "jump", 0.1 + change));
        if (change == 2)
            used.width = fresh.width;
        solve(&used);
    }
    solve(&used);
    REQUIRE_OK(starmg_elements_set_pattern(fresh.op, "jump", 2.1));
    solve(&fresh);
    CHECK_NEAR(largest_difference(&used, &fresh), 0, 0);
    CHECK_EQUAL(used.report->unknowns, fresh.report->unknowns);
    finish(&used);
    finish(&fresh);
}

static double spike(void *context, const double point[3])
{
    (void)context;
    return pow(hypot(hypot(point[0] - 0.3, point[1] - 0.7), point[2]) + 1e-6, -2.5);
}

static void a_deep_mesh_needs_no_regular_array(void)
{
    struct model model = {.dimensions = 2, .depth = 13};
    start(&model, "adapt");
    REQUIRE_OK(starmg_elements_set_load(model.op, spike, NULL, NULL));
    CHECK_OK(starmg_solve(model.solver, NULL, NULL));
    CHECK_EQUAL(model.report->level_count, 12);
    CHECK_AT_MOST(model.report->unknowns, 2e5);
    finish(&model);
}

static const double faintness = 1e-7;

static double faint_plane(void *context, const double point[3])
{
    return faintness * plane(context, point);
}

/* The spike lies on a face, and the plane is too faint to refine any of it. */
static void vertices_hang_on_the_boundary_too(void)
{
    struct model with = {.dimensions = 3, .depth = 4}, without = with;
    start(&with, "adapt rtol=1e-14 tiles=4");
    start(&without, "adapt rtol=1e-14 tiles=4");
    REQUIRE_OK(starmg_elements_set_load(with.op, spike, faint_plane, NULL));
    REQUIRE_OK(starmg_elements_set_load(without.op, spike, NULL, NULL));
    solve(&with);
    solve(&without);
    CHECK_EQUAL(with.report->level_count, 3);
    CHECK_AT_MOST(with.report->unknowns, 2e4);
    for (int64_t i = 0; i < with.size; i++)
        with.x[i] = (with.x[i] - without.x[i]) / faintness;
    CHECK_AT_MOST(largest_error(&with, plane), 1e-5);
    finish(&with);
    finish(&without);
}

static int stop_early(void *context, int iteration, double residual)
{
    (void)context, (void)residual;
    return iteration >= 5;
}

static void an_unfinished_mesh_is_no_success(void)
{
    struct model model = {.dimensions = 2, .depth = 6, .width = 0.04};
    start(&model, "adapt rtol=0.5 max-iterations=5");
    CHECK_STATUS(starmg_solve(model.solver, NULL, NULL), STARMG_NOT_CONVERGED);
    CHECK_CONTAINS(starmg_message(), "still being refined");
    CHECK_AT_MOST(model.report->history[1], 0.5);
    REQUIRE_OK(options_read(&model.solver->asked, "max-iterations=1000 assembly=anarchic"));
    REQUIRE_OK(starmg_solver_set_monitor(model.solver, stop_early, NULL));
    CHECK_STATUS(starmg_solve(model.solver, NULL, NULL), STARMG_NOT_CONVERGED);
    CHECK_CONTAINS(model.report->notes, "before the mesh was finished");
    REQUIRE_OK(starmg_solver_set_monitor(model.solver, NULL, NULL));
    solve(&model);
    CHECK_AT_MOST(largest_error(&model, bump), 2e-4);
    finish(&model);
}

/* Only finer meshes than the first have a point in the flaw. */
static double flawed(void *model, const double point[3])
{
    return squared_distance(model, point) < 1e-3 ? NAN : 1;
}

static double flawed_source(void *model, const double point[3])
{
    return flawed(model, point) * bump_source(model, point);
}

static void check_refusal(struct model *model, const double *b, const char *cause)
{
    CHECK_STATUS(starmg_solve(model->solver, b, NULL), STARMG_BAD_INPUT);
    CHECK_CONTAINS(starmg_message(), cause);
}

static void bad_input_is_refused(void)
{
    struct model model = {.dimensions = 2, .depth = 6, .width = 0.04};
    const starmg_leaf *leaves = NULL;
    int64_t count = 0;
    start(&model, "adapt");
    CHECK_STATUS(starmg_solver_leaves(model.solver, &count, &leaves), STARMG_BAD_INPUT);
    check_refusal(&model, &model.width, "b must be NULL");
    CHECK_STATUS(starmg_solver_leaves(model.solver, &count, &leaves), STARMG_BAD_INPUT);
    REQUIRE_OK(starmg_elements_set_load(model.op, flawed_source, NULL, &model));
    check_refusal(&model, NULL, "NaN in the cells around (0.3");
    REQUIRE_OK(starmg_elements_set_load(model.op, bump_source, NULL, &model));
    REQUIRE_OK(starmg_elements_set_material(model.op, flawed, &model));
    check_refusal(&model, NULL, "the material is nan");
    REQUIRE_OK(starmg_elements_set_pattern(model.op, "uniform", 1));
    CHECK_OK(starmg_solve(model.solver, NULL, NULL));
    CHECK_STATUS(starmg_solver_leaves(model.solver, NULL, &leaves), STARMG_BAD_INPUT);
    REQUIRE_OK(starmg_solver_set(model.solver, "coarsening", "none"));
    check_refusal(&model, NULL, "adapt needs them all");
    finish(&model);
}

/* Returns whether the failure struck, on one rank or another. */
static bool run_failing(struct model *model, long successes)
{
    const starmg_leaf *leaves = NULL;
    int64_t count = 0;
    int rank = 0, ranks = 1;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    const size_t before = memory_in_use();
    const bool victim = rank == successes % ranks;
    memory_fail_after(victim ? successes : -1);
    starmg_status status = starmg_solve(model->solver, NULL, model->x);
    if (status == STARMG_OK)
        status = starmg_solver_leaves(model->solver, &count, &leaves);
    const bool struck = over_ranks(memory_fail_after(-1) < 0 && victim, MPI_MAX) > 0;
    CHECK_EQUAL(status, struck ? STARMG_FAILURE : STARMG_OK);
    if (struck)
        CHECK_CONTAINS(starmg_message(), "out of memory");
    if (successes % 16 == 0)
        CHECK_OK(starmg_solve(model->solver, NULL, model->x));
    solver_discard(model->solver);
    CHECK_EQUAL(memory_in_use(), before);
    return struck;
}

static void failed_allocations_are_survived(void)
{
    struct model model = {.dimensions = 2, .depth = 4, .width = 0.02};
    int ranks = 1;
    start(&model, "adapt tiles=3 rtol=0.1");
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    solve(&model);
    solver_discard(model.solver);
    const int stride = getenv("STARMG_TEST_SEEDS") ? 1 : ranks == 1 ? 5 : 53;
    long successes = 0;
    for (int spared = 0; spared < ranks; successes += stride)
        spared = run_failing(&model, successes) ? 0 : spared + 1;
    CHECK_AT_LEAST(successes, 500);
    finish(&model);
    CHECK_EQUAL(memory_in_use(), 0);
}

TEST_MAIN(TEST(a_bump_takes_a_tenth_of_the_unknowns),
          TEST(a_plane_is_exact_across_hanging_vertices), TEST(all_assembly_modes_solve_skew),
          TEST(cycles_and_krylov_methods_solve_skew), TEST(relaxed_dependencies_solve_skew),
          TEST(a_cell_is_integrated_once), TEST(a_solver_follows_its_material_and_load),
          TEST(a_deep_mesh_needs_no_regular_array), TEST(vertices_hang_on_the_boundary_too),
          TEST(an_unfinished_mesh_is_no_success), TEST(bad_input_is_refused),
          TEST(failed_allocations_are_survived))
