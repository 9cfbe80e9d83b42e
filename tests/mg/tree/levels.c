/* The algebra of a tree with hanging vertices, and the way that changes travel up it. */
#include "assembly/tree/operators.h"
#include "codelets/vector/operations.h"
#include "mg/solver/solver.h"
#include "support/inside.h"
#include <math.h>

static double corner_source(void *context, const double point[3])
{
    (void)context;
    const double x = point[0] - 0.55, y = point[1] - 0.6, z = point[2] - 0.02;
    return exp(-(x * x + y * y + z * z) * 2000);
}

/* The source sits on the interfaces, and in 3D on the boundary too. */
static starmg_solver *create_solver(int dimensions, int depth, const char *options)
{
    starmg_operator *op = NULL;
    starmg_solver *solver = NULL;
    REQUIRE_OK(starmg_elements_create(MPI_COMM_WORLD, dimensions, depth, &op));
    static const double halves[] = {1, 0.1};
    REQUIRE_OK(dimensions == 2 ? starmg_elements_set_pattern(op, "skew", 1e-2)
                               : starmg_elements_set_image(op, (int64_t[]){2, 1, 1}, halves));
    REQUIRE_OK(starmg_elements_set_load(op, corner_source, NULL, NULL));
    REQUIRE_OK(starmg_solver_create(op, &solver));
    REQUIRE_OK(options_read(&solver->asked, options));
    starmg_operator_destroy(op);
    return solver;
}

enum { U, V, IMAGE, OTHER, VECTORS };

struct bench {
    struct level *level;
    struct workspace workspace;
    struct vector *vectors[VECTORS];
};

/* image = -A x */
static void negated_product(const struct bench *bench, const struct vector *x, struct vector *image)
{
    level_residual(bench->level, NULL, x, image);
}

/* U and V are random at the unknowns, and 0 elsewhere. */
static void bench_create(struct level *level, struct bench *bench)
{
    *bench = (struct bench){.level = level};
    REQUIRE_OK(workspace_create(level->layout, &bench->workspace));
    for (int i = 0; i < VECTORS; i++)
        REQUIRE_OK(workspace_vector(&bench->workspace, i, PRECISION_DOUBLE, &bench->vectors[i]));
    for (int i = U; i <= V; i++) {
        vector_randomise(bench->vectors[IMAGE], (uint64_t)i + 1);
        negated_product(bench, bench->vectors[IMAGE], bench->vectors[i]);
    }
}

static double dot(struct bench *bench, int a, int b)
{
    vector_dot(bench->vectors[a], bench->vectors[b], bench->workspace.scalars);
    return workspace_sum(&bench->workspace);
}

static void check_alike(struct bench *bench, int a, int b)
{
    const double size = dot(bench, a, a);
    vector_combine(bench->vectors[a], factor_of(1), bench->vectors[b], factor_of(-1), NULL);
    CHECK(size > 0);
    CHECK_AT_MOST(sqrt(dot(bench, a, a) / size), 1e-12);
}

static void check_operator(struct bench *bench)
{
    struct vector **vectors = bench->vectors;
    struct level *level = bench->level;
    negated_product(bench, vectors[U], vectors[IMAGE]);
    negated_product(bench, vectors[V], vectors[OTHER]);
    const double energy = -dot(bench, U, IMAGE);
    CHECK(energy > 0);
    CHECK_NEAR(dot(bench, V, IMAGE), dot(bench, U, OTHER), 1e-13 * energy);
    level_update_direction(level, vectors[U], factor_of(0), vectors[OTHER],
                           bench->workspace.scalars);
    CHECK_NEAR(workspace_sum(&bench->workspace), energy, 1e-13 * energy);

    int64_t used = 0;
    for (int local = 0; local < level->layout->count; local++)
        for (int64_t i = 0; i < level->layout->length[local]; i++)
            used += ((const double *)vectors[U]->tiles[local].data)[i] != 0;
    REQUIRE_OK(team_sum(level->layout->team, &used, 1));
    CHECK_EQUAL(used, level->layout->unknowns);
}

static void check_smoother(struct bench *bench)
{
    struct vector **vectors = bench->vectors;
    struct level *level = bench->level;
    level_smooth(level, (struct smoothing){2, true, .reverse = false}, vectors[U], vectors[IMAGE]);
    level_smooth(level, (struct smoothing){2, true, .reverse = true}, vectors[V], vectors[OTHER]);
    CHECK_NEAR(dot(bench, V, IMAGE), dot(bench, U, OTHER), 1e-13 * dot(bench, U, IMAGE));

    /* It has the operator's stencils and hanging vertices if it leaves a solution alone. */
    negated_product(bench, vectors[U], vectors[IMAGE]);
    vector_scale(vectors[IMAGE], -1);
    vector_copy(vectors[OTHER], vectors[U]);
    level_smooth(level, (struct smoothing){1, false, .reverse = false}, vectors[IMAGE],
                 vectors[OTHER]);
    check_alike(bench, OTHER, U);
}

static void check_transfers(struct bench *fine, struct bench *coarse)
{
    struct level *level = fine->level;
    const struct transfer_operations *transfer = level->transfer;
    transfer->prolong(level, coarse->vectors[U], fine->vectors[OTHER], false);
    transfer->restrict_to(level, fine->vectors[U], coarse->vectors[OTHER]);
    CHECK_NEAR(dot(fine, U, OTHER), dot(coarse, U, OTHER),
               1e-13 * sqrt(dot(fine, U, U) * dot(fine, OTHER, OTHER)));

    transfer->inject(level, fine->vectors[OTHER], coarse->vectors[OTHER]);
    check_alike(coarse, OTHER, U);

    negated_product(fine, fine->vectors[OTHER], fine->vectors[IMAGE]);
    transfer->restrict_to(level, fine->vectors[IMAGE], coarse->vectors[OTHER]);
    negated_product(coarse, coarse->vectors[U], coarse->vectors[IMAGE]);
    check_alike(coarse, OTHER, IMAGE);
}

/* R (b - A (u - P I u)) - A_c I u = R (b - A u), with V for b. */
static void check_hierarchical_residual(struct bench *fine, struct bench *coarse)
{
    struct level *level = fine->level, *coarser = coarse->level;
    const struct transfer_operations *transfer = level->transfer;
    struct vector **above = fine->vectors, **below = coarse->vectors;
    transfer->inject(level, above[U], below[V]);
    transfer->prolong(level, below[V], above[OTHER], false);
    vector_combine(above[OTHER], factor_of(1), above[U], factor_of(-1), NULL);
    level_residual(level, above[V], above[OTHER], above[IMAGE]);
    transfer->restrict_to(level, above[IMAGE], below[OTHER]);
    level_residual(coarser, below[OTHER], below[V], below[IMAGE]);
    level_residual(level, above[V], above[U], above[IMAGE]);
    transfer->restrict_to(level, above[IMAGE], below[OTHER]);
    check_alike(coarse, OTHER, IMAGE);
}

static void check_hierarchy(int dimensions, int depth, const char *options)
{
    starmg_solver *solver = create_solver(dimensions, depth, options);
    REQUIRE_OK(starmg_solve(solver, NULL, NULL));
    CHECK_EQUAL(solver->record.report.level_count, depth - 1);
    CHECK_AT_MOST(solver->record.report.unknowns, 0.5 * pow(3, dimensions * depth));
    inside_enter();
    for (struct level *level = solver->finest; level->coarser; level = level->coarser) {
        struct bench fine, coarse;
        bench_create(level, &fine);
        bench_create(level->coarser, &coarse);
        check_operator(&fine);
        check_operator(&coarse);
        check_smoother(&fine);
        check_transfers(&fine, &coarse);
        check_hierarchical_residual(&fine, &coarse);
        workspace_destroy(&fine.workspace);
        workspace_destroy(&coarse.workspace);
    }
    runtime_leave();
    starmg_solver_destroy(solver);
    CHECK_EQUAL(memory_in_use(), 0);
}

static void levels_are_symmetric_and_galerkin_in_2d(void)
{
    check_hierarchy(2, 5, "adapt coarsening=full smoother=jacobi tiles=12");
    check_hierarchy(2, 6, "adapt coarsening=boxmg tiles=12");
}

static void levels_are_symmetric_and_galerkin_in_3d(void)
{
    check_hierarchy(3, 4, "adapt coarsening=full smoother=chebyshev tiles=1");
    check_hierarchy(3, 4, "adapt coarsening=boxmg tiles=6");
}

static int count_stale(const struct tree_mesh *mesh, int32_t *last)
{
    int count = 0;
    for (int32_t number = 0; number < tree_size(&mesh->tree); number++)
        if (mesh->stale[number]) {
            count++;
            *last = number;
        }
    return count;
}

static void a_change_marks_only_the_patches_above_it(void)
{
    enum { DEPTH = 5, CHANGED = 400 };
    struct team *team = inside_enter();
    struct tree tree;
    struct tree_mesh *mesh = NULL;
    REQUIRE_OK(tree_create(2, DEPTH, &tree));
    REQUIRE_OK(tree_mesh_create(&tree, team, 4, &mesh));
    const struct location location = mesh->distribution.locations[CHANGED];
    if (layout_is_local(tree_mesh_layout(mesh), location.tile))
        *tree_mesh_field(mesh, FIELD_MARKS, location.tile - tree_mesh_layout(mesh)->first_tile,
                         location.slot) = 7;
    REQUIRE_OK(tree_absorb(mesh, 7));
    for (int32_t expected = CHANGED, found = -1; expected > 0;
         expected = mesh->tree.patches[expected].parent) {
        CHECK_EQUAL(count_stale(mesh, &found), 1);
        CHECK_EQUAL(found, expected);
        tree_ripple(mesh, mesh->tree.patches[expected].depth);
    }
    tree_mesh_destroy(mesh);
    inside_leave();
}

struct watch {
    const starmg_solver *solver;
    int64_t unknowns;
    int active, meshes;
};

static int watch_levels(void *context, int iteration, double residual)
{
    (void)iteration, (void)residual;
    struct watch *watch = context;
    const struct level *level = watch->solver->finest;
    const bool is_new = level->layout->unknowns != watch->unknowns;
    int active = 1;
    watch->unknowns = level->layout->unknowns;
    for (; !level_is_last(level); level = level->coarser)
        active++;
    CHECK_AT_MOST(active, is_new ? 2 : watch->active + 1);
    watch->active = active;
    watch->meshes += is_new;
    return 0;
}

static void levels_join_one_a_cycle_on_each_mesh(void)
{
    starmg_solver *solver = create_solver(2, 6, "adapt assembly=delayed");
    struct watch watch = {.solver = solver};
    REQUIRE_OK(starmg_solver_set_monitor(solver, watch_levels, &watch));
    CHECK_OK(starmg_solve(solver, NULL, NULL));
    CHECK_AT_LEAST(watch.meshes, 4);
    CHECK_EQUAL(watch.active, 5);
    starmg_solver_destroy(solver);
}

TEST_MAIN(TEST(levels_are_symmetric_and_galerkin_in_2d),
          TEST(levels_are_symmetric_and_galerkin_in_3d),
          TEST(a_change_marks_only_the_patches_above_it),
          TEST(levels_join_one_a_cycle_on_each_mesh))
