/* Element meshes as a user sees them. elements.sh runs some of the cases on three ranks. */
#include "api/support/mesh.h"
#include <math.h>
#include <stdatomic.h>
#include <stdio.h>
#include <unistd.h>

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

static const char *const assemblies[] = {"assembly=eager", "assembly=lazy", "assembly=delayed",
                                         "assembly=anarchic"};

static double x[MOST_VERTICES], expected[MOST_VERTICES], b[MOST_VERTICES];

static void check_solution(const struct mesh *mesh, const double *rhs, const char *label)
{
    if (!CHECK_OK(mesh_solve(mesh, rhs, x)) ||
        !CHECK_AT_MOST(mesh_distance(mesh, x, expected), 1e-8))
        printf("    in %dD with %s\n", mesh->dimensions, label);
}

/* ---- Known solutions. The context is the mesh. ---- */

static double sines(void *context, const double point[3])
{
    const struct mesh *mesh = context;
    double product = 1;
    for (int axis = 0; axis < mesh->dimensions; axis++)
        product *= sin(M_PI * point[axis]);
    return product;
}

static double sines_source(void *context, const double point[3])
{
    return ((const struct mesh *)context)->dimensions * M_PI * M_PI * sines(context, point);
}

/* With K = exp(x - y + z) and u = sin(t) for t = 2 x + y + z, grad K . grad u is (d - 1) K cos(t)
 * and the Laplacian of u is -(d + 3) u. */
static double smooth_material(void *context, const double point[3])
{
    (void)context;
    return exp(point[0] - point[1] + point[2]);
}

static double wave(void *context, const double point[3])
{
    (void)context;
    return sin(2 * point[0] + point[1] + point[2]);
}

static double wave_source(void *context, const double point[3])
{
    const int dimensions = ((const struct mesh *)context)->dimensions;
    const double phase = 2 * point[0] + point[1] + point[2];
    return smooth_material(context, point) *
           ((dimensions + 3) * sin(phase) - (dimensions - 1) * cos(phase));
}

static void check_order(starmg_function material, starmg_function source, starmg_function solution)
{
    for (int dimensions = 2; dimensions <= 3; dimensions++) {
        double errors[2];
        for (int finer = 0; finer < 2; finer++) {
            struct mesh mesh = mesh_create(dimensions, 5 - dimensions + finer, "");
            if (material)
                REQUIRE_OK(starmg_elements_set_material(mesh.op, material, NULL));
            REQUIRE_OK(starmg_elements_set_load(mesh.op, source, solution, &mesh));
            CHECK_OK(mesh_solve(&mesh, NULL, x));
            for (int64_t vertex = 0; vertex < mesh.vertices; vertex++) {
                double point[3];
                mesh_point(&mesh, vertex, point);
                expected[vertex] = solution(&mesh, point);
            }
            errors[finer] = mesh_distance(&mesh, x, expected);
            mesh_end(&mesh);
        }
        CHECK_NEAR(log(errors[0] / errors[1]) / log(3), 2, 0.15);
    }
}

static void sines_have_second_order(void)
{
    check_order(NULL, sines_source, sines);
}

static void a_smooth_material_has_second_order(void)
{
    check_order(smooth_material, wave_source, wave);
}

/* ---- Against the dense solution ---- */

enum { MOST_PIXELS = 61 * 47 };

static double one(void *context, const double point[3])
{
    (void)context, (void)point;
    return 1;
}

/* Two phases in no pattern, with a load of f = 1 and a wave on the boundary. Leaves the same load
 * in `b`, and the solution in `expected`. */
static void give_speckles(const struct mesh *mesh, const int64_t pixels[3], double contrast)
{
    static double image[MOST_PIXELS];
    const int64_t count = pixels[0] * pixels[1] * pixels[2];
    REQUIRE(count <= MOST_PIXELS);
    for (int64_t i = 0; i < count; i++)
        image[i] = sin((double)(i * i)) > 0.5 ? contrast : 1;
    for (int64_t vertex = 0; vertex < mesh->vertices; vertex++) {
        double point[3];
        mesh_point(mesh, vertex, point);
        b[vertex] = mesh_is_boundary(mesh, vertex) ? wave(NULL, point)
                                                   : pow((double)mesh->side - 1, -mesh->dimensions);
    }
    mesh_solve_densely(mesh, pixels, image, b, expected);
    REQUIRE_OK(starmg_elements_set_image(mesh->op, pixels, image));
    REQUIRE_OK(starmg_elements_set_load(mesh->op, one, wave, NULL));
}

static void images_are_averaged_exactly(void)
{
    static const struct {
        int dimensions, depth;
        int64_t pixels[3];
    } cases[] = {{2, 2, {61, 47, 1}}, {2, 1, {40, 9, 1}}, {2, 3, {5, 7, 1}}, {3, 2, {16, 11, 13}}};
    for (int i = 0; i < COUNT(cases); i++) {
        struct mesh mesh = mesh_create(cases[i].dimensions, cases[i].depth, "");
        give_speckles(&mesh, cases[i].pixels, 1e-2);
        for (int mode = 0; mode < COUNT(assemblies); mode++) {
            mesh_set(&mesh, assemblies[mode]);
            check_solution(&mesh, mode % 2 ? b : NULL, assemblies[mode]);
            check_solution(&mesh, mode % 2 ? NULL : b, assemblies[mode]);
        }
        mesh_end(&mesh);
    }
}

static void every_method_finds_the_solution(void)
{
    static const char *const methods[] = {"cycle=v krylov=none",
                                          "cycle=w krylov=none",
                                          "cycle=f krylov=none",
                                          "cycle=fmg krylov=none",
                                          "cycle=sawtooth krylov=none",
                                          "cycle=chaotic krylov=none",
                                          "cycle=v krylov=cg",
                                          "krylov=bicgstab",
                                          "krylov=fgmres",
                                          "krylov=auto smoother=jacobi",
                                          "smoother=gauss-seidel",
                                          "smoother=chebyshev"};
    static const char *const coarsenings[] = {"coarsening=full", "coarsening=boxmg",
                                              "coarsening=classical"};
    static const int64_t pixels[][3] = {{61, 47, 1}, {16, 11, 13}};
    for (int dimensions = 2; dimensions <= 3; dimensions++) {
        struct mesh mesh =
            mesh_create(dimensions, 5 - dimensions, "direct-size=8 tiles=3 max-iterations=80");
        give_speckles(&mesh, pixels[dimensions - 2], 0.1);
        for (int i = 0; i < COUNT(coarsenings) * COUNT(methods); i++) {
            mesh_set(&mesh, coarsenings[i / COUNT(methods)]);
            mesh_set(&mesh, i % COUNT(methods) ? "" : "smoother=auto");
            mesh_set(&mesh, methods[i % COUNT(methods)]);
            check_solution(&mesh, NULL, methods[i % COUNT(methods)]);
            CHECK_CONTAINS(mesh_report(&mesh)->method, coarsenings[i / COUNT(methods)]);
            CHECK_AT_LEAST(mesh_report(&mesh)->level_count, 2);
        }
        mesh_end(&mesh);
    }
}

/* Stiff islands of a few cells each. The context is their spacing, in cells. */
static double islands(void *spacing, const double point[3])
{
    const double wave_number = 81 * M_PI / *(const double *)spacing;
    return sin(wave_number * point[0] + 9 * point[1]) * sin(wave_number * point[1] * point[1]) > 0.5
               ? 1
               : 1e-7;
}

static void stiff_islands_move_to_an_algebraic_hierarchy(void)
{
    static double solution[82 * 82];
    double spacings[] = {3.3, 3.7};
    struct mesh mesh = mesh_create(2, 4, "assembly=delayed rtol=1e-8 max-iterations=60");
    REQUIRE_OK(starmg_elements_set_load(mesh.op, NULL, wave, NULL));
    for (int i = 0; i < COUNT(spacings); i++) {
        REQUIRE_OK(starmg_elements_set_material(mesh.op, islands, &spacings[i]));
        CHECK_OK(mesh_solve(&mesh, NULL, solution));
        CHECK_CONTAINS(mesh_report(&mesh)->method, "coarsening=classical");
        CHECK_CONTAINS(mesh_report(&mesh)->notes, i == 0 ? "algebraic hierarchy" : "refilled");
    }
    mesh_end(&mesh);
}

static void a_second_solve_takes_the_new_material(void)
{
    for (int mode = 0; mode < COUNT(assemblies); mode++) {
        struct mesh mesh = mesh_create(2, 3, assemblies[mode]);
        REQUIRE_OK(starmg_elements_set_pattern(mesh.op, "skew", 1e-3));
        REQUIRE_OK(starmg_elements_set_load(mesh.op, NULL, one, NULL));
        for (int64_t vertex = 0; vertex < mesh.vertices; vertex++)
            expected[vertex] = 1;
        check_solution(&mesh, NULL, assemblies[mode]);
        for (int step = 0; step < 2; step++) {
            give_speckles(&mesh, (const int64_t[]){31, 40, 1}, step ? 20 : 0.1);
            check_solution(&mesh, NULL, assemblies[mode]);
        }
        const starmg_report *report = mesh_report(&mesh);
        CHECK(report->first_iteration_seconds > 0);
        mesh_end(&mesh);
    }
}

/* ---- Bad input ---- */

static void bad_descriptions_are_refused(void)
{
    const starmg_status bad = STARMG_BAD_INPUT;
    starmg_operator *op = NULL;
    int64_t first[3], count[3], pixels[] = {2, 2};
    const double image[] = {1, 1, 1, 1};
    CHECK_STATUS(starmg_elements_create(MPI_COMM_WORLD, 2, 2, NULL), bad);
    for (int i = 0; i < 3; i++) {
        CHECK_STATUS(starmg_elements_create(MPI_COMM_WORLD, 2, (int[]){0, -1, 99}[i], &op), bad);
        CHECK_CONTAINS(starmg_message(), "depth");
        CHECK_STATUS(starmg_elements_create(MPI_COMM_WORLD, (int[]){0, 1, 4}[i], 2, &op), bad);
        CHECK_CONTAINS(starmg_message(), "dimensions");
    }
    REQUIRE_OK(starmg_grid_create(MPI_COMM_WORLD, 2, pixels, NULL, NULL, &op));
    for (int i = 0; i < 2; i++) {
        starmg_operator *wrong = i ? op : NULL;
        CHECK_STATUS(starmg_elements_box(wrong, first, count), bad);
        CHECK_STATUS(starmg_elements_set_material(wrong, one, NULL), bad);
        CHECK_STATUS(starmg_elements_set_image(wrong, pixels, image), bad);
        CHECK_STATUS(starmg_elements_set_pattern(wrong, "jump", 2), bad);
        CHECK_STATUS(starmg_elements_set_load(wrong, one, one, NULL), bad);
    }
    CHECK_OK(starmg_operator_destroy(op));

    struct mesh mesh = mesh_create(2, 2, "");
    CHECK_STATUS(starmg_elements_box(mesh.op, NULL, count), bad);
    CHECK_STATUS(starmg_elements_set_material(mesh.op, NULL, NULL), bad);
    CHECK_STATUS(starmg_elements_set_image(mesh.op, NULL, image), bad);
    CHECK_STATUS(starmg_elements_set_image(mesh.op, pixels, NULL), bad);
    CHECK_STATUS(starmg_elements_set_image(mesh.op, (const int64_t[]){2, 0}, image), bad);
    CHECK_STATUS(starmg_elements_set_pattern(mesh.op, NULL, 2), bad);
    CHECK_STATUS(starmg_elements_set_pattern(mesh.op, "stripes", 2), bad);
    CHECK_CONTAINS(starmg_message(), "stripes");
    for (int i = 0; i < 4; i++)
        CHECK_STATUS(
            starmg_elements_set_pattern(mesh.op, "jump", (double[]){0, -1, NAN, INFINITY}[i]), bad);
    CHECK_STATUS(starmg_solve(mesh.solver, NULL, NULL), bad);
    mesh_end(&mesh);
}

enum { CELLS = 27 }; /* a side, at depth 3 */

static bool is_centre(const double point[3])
{
    return fabs(remainder(CELLS * point[0] - 0.5, 1)) + fabs(remainder(CELLS * point[1] - 0.5, 1)) <
           1e-9;
}

/* Bad in one corner, and so on one rank. */
struct flaw {
    double value;
    bool spares_centres; /* so that it comes to light only once the solve is under way */
};

static double flawed(void *context, const double point[3])
{
    const struct flaw *flaw = context;
    const bool spared = flaw->spares_centres && is_centre(point);
    return point[0] > 0.8 && point[1] > 0.8 && !spared ? flaw->value : 1;
}

static void a_bad_material_fails_on_all_ranks(void)
{
    const double values[] = {0, -1, NAN, INFINITY};
    for (int mode = 0; mode < COUNT(assemblies); mode++) {
        struct mesh mesh = mesh_create(2, 3, assemblies[mode]);
        struct flaw flaw;
        REQUIRE_OK(starmg_elements_set_load(mesh.op, NULL, one, NULL));
        for (int i = 0; i < 2 * COUNT(values); i++) {
            flaw = (struct flaw){values[i / 2], i % 2};
            REQUIRE_OK(starmg_elements_set_material(mesh.op, flawed, &flaw));
            if (!CHECK_STATUS(mesh_solve(&mesh, NULL, x), STARMG_BAD_INPUT) ||
                !CHECK_CONTAINS(starmg_message(), "material"))
                printf("    with %s and K = %g\n", assemblies[mode], flaw.value);
        }
        flaw.value = 2;
        REQUIRE_OK(starmg_elements_set_material(mesh.op, flawed, &flaw));
        for (int64_t vertex = 0; vertex < mesh.vertices; vertex++)
            expected[vertex] = 1;
        check_solution(&mesh, NULL, assemblies[mode]);
        mesh_end(&mesh);
    }
}

static void a_bad_load_or_pixel_fails(void)
{
    struct mesh mesh = mesh_create(2, 3, "");
    struct flaw flaw = {NAN, false};
    for (int i = 0; i < 2; i++) {
        REQUIRE_OK(starmg_elements_set_load(mesh.op, i ? flawed : NULL, i ? NULL : flawed, &flaw));
        CHECK_STATUS(mesh_solve(&mesh, NULL, x), STARMG_BAD_INPUT);
        CHECK_CONTAINS(starmg_message(), "NaN");
    }
    REQUIRE_OK(starmg_elements_set_load(mesh.op, one, NULL, NULL));
    const double image[] = {1, 2, 3, 4, 5, 0};
    starmg_status status = starmg_elements_set_image(mesh.op, (const int64_t[]){3, 2}, image);
    if (status == STARMG_OK)
        status = mesh_solve(&mesh, NULL, x);
    CHECK_STATUS(status, STARMG_BAD_INPUT);
    mesh_end(&mesh);
}

/* ---- Starved integration ---- */

struct starvation {
    atomic_int naps;       /* how many more samples away from the centres are slow */
    atomic_bool returned;  /* whether starmg_solve has */
    atomic_int late_calls; /* that were not over by then */
};

/* The first sample of each cell is quick, and shows a uniform material that is not there. */
static double starved(void *context, const double point[3])
{
    struct starvation *starvation = context;
    const bool centre = is_centre(point);
    if (!centre && atomic_fetch_sub(&starvation->naps, 1) > 0)
        usleep(1000);
    starvation->late_calls += starvation->returned;
    return centre ? 1 : 1 + 30 * point[0];
}

static starmg_status solve_starved(const struct mesh *mesh, struct starvation *starvation, int naps,
                                   double *solution)
{
    starvation->naps = naps;
    starvation->returned = false;
    const starmg_status status = mesh_solve(mesh, NULL, solution);
    starvation->returned = true;
    usleep(10000);
    CHECK_EQUAL(starvation->late_calls, 0);
    return status;
}

static struct mesh starved_mesh(const char *options, struct starvation *starvation)
{
    struct mesh mesh = mesh_create(2, 3, options);
    REQUIRE_OK(starmg_elements_set_material(mesh.op, starved, starvation));
    REQUIRE_OK(starmg_elements_set_load(mesh.op, one, wave, NULL));
    return mesh;
}

static void expect_the_eager_solution(void)
{
    struct starvation starvation = {0};
    struct mesh mesh = starved_mesh("assembly=eager", &starvation);
    CHECK_OK(solve_starved(&mesh, &starvation, 0, expected));
    REQUIRE_OK(starmg_elements_set_pattern(mesh.op, "uniform", 1));
    CHECK_OK(mesh_solve(&mesh, NULL, x));
    CHECK_AT_LEAST(mesh_distance(&mesh, x, expected), 0.05);
    mesh_end(&mesh);
}

static void starved_integration_gives_the_eager_solution(void)
{
    static const char *const methods[] = {
        "assembly=lazy",
        "assembly=delayed",
        "assembly=anarchic",
        "assembly=anarchic krylov=none coarsening=boxmg",
        "assembly=anarchic krylov=bicgstab tiles=4",
        "assembly=anarchic cycle=adafac-jac krylov=none direct-size=8",
        "assembly=anarchic cycle=chaotic tiles=4"};
    expect_the_eager_solution();
    for (int i = 0; i < COUNT(methods); i++) {
        struct starvation starvation = {0};
        struct mesh mesh = starved_mesh(methods[i], &starvation);
        if (!CHECK_OK(solve_starved(&mesh, &starvation, 100, x)) ||
            !CHECK_AT_MOST(mesh_distance(&mesh, x, expected), 1e-8))
            printf("    with %s\n", methods[i]);
        mesh_end(&mesh);
    }
}

static int stop_early(void *context, int iteration, double residual)
{
    (void)context, (void)residual;
    return iteration >= 1;
}

static void a_stopped_solve_leaves_the_material_alone(void)
{
    expect_the_eager_solution();
    for (int i = 0; i < 4; i++) {
        struct starvation starvation = {0};
        struct mesh mesh = starved_mesh(assemblies[2 + i / 2], &starvation);
        mesh_set(&mesh, i % 2 ? "" : "max-iterations=1");
        REQUIRE_OK(starmg_solver_set_monitor(mesh.solver, i % 2 ? stop_early : NULL, NULL));
        CHECK_STATUS(solve_starved(&mesh, &starvation, 50, x), STARMG_NOT_CONVERGED);

        mesh_set(&mesh, "max-iterations=200");
        REQUIRE_OK(starmg_solver_set_monitor(mesh.solver, NULL, NULL));
        CHECK_OK(solve_starved(&mesh, &starvation, 0, x));
        CHECK_AT_MOST(mesh_distance(&mesh, x, expected), 1e-8);
        mesh_end(&mesh);
        CHECK_EQUAL(starvation.late_calls, 0);
    }
}

TEST_MAIN(TEST(sines_have_second_order), TEST(a_smooth_material_has_second_order),
          TEST(images_are_averaged_exactly), TEST(every_method_finds_the_solution),
          TEST(stiff_islands_move_to_an_algebraic_hierarchy),
          TEST(a_second_solve_takes_the_new_material), TEST(bad_descriptions_are_refused),
          TEST(a_bad_material_fails_on_all_ranks), TEST(a_bad_load_or_pixel_fails),
          TEST(starved_integration_gives_the_eager_solution),
          TEST(a_stopped_solve_leaves_the_material_alone))
