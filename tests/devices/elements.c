/* The device forms of element passes, integration and rippling. */
#include "api/support/mesh.h"
#include "codelets/element/means.h"
#include "devices/twin.h"
#include "runtime/runtime.h"
#include <math.h>
#include <stdio.h>
#include <string.h>

enum { PIXELS = 7 * 5 * 4 };

static const int64_t pixels[] = {7, 5, 4};
static double image[PIXELS], b[MOST_VERTICES], x[MOST_VERTICES], expected[MOST_VERTICES];

static void fill_inputs(void)
{
    for (int i = 0; i < PIXELS; i++)
        image[i] = i % 7 < 3 ? 1 : 1 + i * i % 23;
    for (int i = 0; i < MOST_VERTICES; i++)
        b[i] = sin((double)i * i);
}

static struct mesh mesh_of(int dimensions, int depth, const char *material, const char *options)
{
    fill_inputs();
    const struct mesh mesh = mesh_create(dimensions, depth, options);
    if (strcmp(material, "image") == 0)
        REQUIRE_OK(starmg_elements_set_image(mesh.op, pixels, image));
    else if (strcmp(material, "layers") == 0)
        REQUIRE_OK(starmg_elements_set_image(mesh.op, (int64_t[]){1, 2, 2}, image + 2));
    else
        REQUIRE_OK(starmg_elements_set_pattern(mesh.op, material, 50));
    return mesh;
}

static void compare_in(int dimensions, const char *material, const char *options)
{
    struct mesh mesh =
        mesh_of(dimensions, 6 - dimensions, material, "max-iterations=2 rtol=0 least-size=40");
    printf("# %dD %s %s\n", dimensions, material, options);
    mesh_set(&mesh, options);
    CHECK_EQUAL(mesh_solve(&mesh, b, x), STARMG_NOT_CONVERGED);
    mesh_end(&mesh);
}

static void passes_and_ripples_agree(void)
{
    if (!twin_begin())
        return;
    static const char *const names[] = {"element_pass", "ripple", NULL};
    twin_only_in_double(names);
    for (int dimensions = 2; dimensions <= 3; dimensions++) {
        compare_in(dimensions, "uniform", "tiles=1");
        compare_in(dimensions, "skew", "tiles=4 decomposition=3d smoother=gauss-seidel");
        compare_in(dimensions, "image",
                   "tiles=3 coarsening=full assembly=delayed max-iterations=3");
        /* Few of its rows change at the second stage. */
        compare_in(dimensions, "layers", "tiles=2 assembly=delayed max-iterations=3");
        compare_in(dimensions, "jump", "tiles=2 cycle=adafac-jac krylov=none");
    }
    compare_in(3, "image", "tiles=9 decomposition=3d cycle=adafac-pi krylov=none max-iterations=1");
    compare_in(2, "skew", "tiles=2 cycle=mult-additive krylov=none assembly=lazy max-iterations=6");
    compare_in(2, "skew", "tiles=2 cycle=afacx krylov=none");
    /* Without a bound, the other tiles would sweep for as long as the comparison waits. */
    compare_in(2, "jump", "tiles=3 dependencies=bounded");
    compare_in(3, "jump", "tiles=4 decomposition=3d dependencies=bounded smoother=jacobi");
    twin_end(names);
}

/* To the bit, or the settled cells would depend on where they were integrated. */
static void means_agree(void)
{
    enum { SIDE = 9, CELLS = SIDE * SIDE * SIDE };
    static double found[2][CELLS];
    if (!twin_begin())
        return;
    fill_inputs();
    image[PIXELS / 4 - 1] = -1;
    REQUIRE_OK(runtime_enter());
    const bool allowed = tasks_allow_devices(true);
    for (int trial = 0; trial < 2 * 3 * 4; trial++) {
        const int dimensions = 2 + trial % 2, stages[] = {0, 1, 3, 16};
        const enum material_kind kinds[] = {MATERIAL_JUMP, MATERIAL_SKEW, MATERIAL_IMAGE};
        const struct material material = {.kind = kinds[trial / 2 % 3],
                                          .contrast = 1e3 / 7,
                                          .pixels = {7, 5, dimensions == 2 ? 1 : 4},
                                          .image = image};
        struct means_block block = {{0}, {SIDE, SIDE, dimensions == 2 ? 1 : SIDE}, SIDE};
        const int64_t cells = block.count[2] * SIDE * SIDE;
        struct buffer blocks, picture, means[2];
        int64_t counts[2][WORKER_KINDS];
        buffer_register(&blocks, &block, 1, sizeof block);
        buffer_register(&picture, image, PIXELS, sizeof *image);
        tasks_executed(counts[0]);
        for (int i = 0; i < 2; i++) {
            buffer_register(&means[i], found[i], CELLS, sizeof(double));
            means_submit(&(struct means_request){&material, dimensions, stages[trial / 6], cells,
                                                 cells, &blocks, &picture, &means[i],
                                                 i ? STARPU_OPENCL : STARPU_CPU});
            buffer_fetch(&means[i], STARPU_R);
            buffer_unregister(&means[i]);
        }
        tasks_executed(counts[1]);
        buffer_unregister(&blocks);
        buffer_unregister(&picture);
        CHECK_EQUAL(counts[1][WORKER_OPENCL] - counts[0][WORKER_OPENCL], 1);
        CHECK(found[0][0] != 0 && memcmp(found[0], found[1], (size_t)cells * sizeof(double)) == 0);
    }
    tasks_allow_devices(allowed);
    CHECK_OK(devices_status());
    runtime_leave();
    twin_end((const char *[]){NULL});
}

/* With one tile and one level, nothing else in a setup has a device form. */
static void an_eager_setup_integrates_on_the_device(void)
{
    if (!twin_begin())
        return;
    twin_end((const char *[]){NULL});
    struct mesh mesh = mesh_of(2, 4, "skew", "tiles=1 coarsening=none");
    int64_t counts[2][WORKER_KINDS];
    tasks_executed(counts[0]);
    CHECK_OK(starmg_setup(mesh.solver));
    tasks_executed(counts[1]);
    CHECK(counts[1][WORKER_OPENCL] > counts[0][WORKER_OPENCL]);
    mesh_end(&mesh);
}

static void every_assembly_ends_on_the_right_operator(void)
{
    const char *const assemblies[] = {"assembly=eager", "assembly=lazy", "assembly=delayed",
                                      "assembly=anarchic"};
    if (!twin_begin())
        return;
    twin_end((const char *[]){NULL});
    for (int i = 0; i < 4; i++) {
        struct mesh mesh = mesh_of(2, 3, "image", assemblies[i]);
        if (i == 0)
            mesh_solve_densely(&mesh, (int64_t[]){7, 5, 1}, image, b, expected);
        CHECK_OK(mesh_solve(&mesh, b, x));
        CHECK_AT_MOST(mesh_distance(&mesh, x, expected), 1e-8);
        image[3] = -2;
        REQUIRE_OK(starmg_elements_set_image(mesh.op, pixels, image));
        CHECK_EQUAL(mesh_solve(&mesh, b, x), STARMG_BAD_INPUT);
        CHECK(strstr(starmg_message(), "the material is -2") != NULL);
        mesh_end(&mesh);
    }
}

TEST_MAIN(TEST(passes_and_ripples_agree), TEST(means_agree),
          TEST(an_eager_setup_integrates_on_the_device),
          TEST(every_assembly_ends_on_the_right_operator))
