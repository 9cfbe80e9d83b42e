/* The algebra of element levels: transposes, Galerkin products and symmetric smoothers. */
#include "codelets/dispatch.h"
#include "codelets/vector/operations.h"
#include "fixture.h"
#include <math.h>
#include <stdio.h>

static double rough(void *unused, const double point[3])
{
    (void)unused;
    return sin(17 * point[0] + 9 * point[1] * point[1] + 5 * point[2]) > 0.3 ? 1e-4 : 1;
}

static double dot(const struct vector *x, const struct vector *y)
{
    struct workspace workspace;
    REQUIRE_OK(workspace_create(x->layout, &workspace));
    vector_dot(x, y, workspace.scalars);
    const double sum = workspace_sum(&workspace);
    workspace_destroy(&workspace);
    return sum;
}

enum { VECTORS = 4 };

static void draw(const struct layout *layout, struct vector *vectors[VECTORS])
{
    for (int i = 0; i < VECTORS; i++) {
        REQUIRE_OK(vector_create(layout, PRECISION_DOUBLE, &vectors[i]));
        vector_randomise(vectors[i], (uint64_t)i);
    }
}

static void check_equal(struct vector *x, const struct vector *y)
{
    vector_combine(x, factor_of(-1), y, factor_of(1), NULL);
    CHECK_AT_MOST(sqrt(dot(x, x) / dot(y, y)), 1e-12);
}

static void check_transfers(struct level *level, struct vector *fine[], struct vector *coarse[])
{
    const struct transfer_operations *transfer = level->transfer;
    transfer->prolong(level, coarse[0], fine[1], false);
    transfer->restrict_to(level, fine[0], coarse[1]);
    CHECK_NEAR(dot(fine[0], fine[1]), dot(coarse[0], coarse[1]), 1e-10);
    transfer->inject(level, fine[1], coarse[1]);
    check_equal(coarse[1], coarse[0]);

    vector_fill(fine[3], 0);
    vector_fill(coarse[3], 0);
    level_residual(level, fine[3], fine[1], fine[2]);
    transfer->restrict_to(level, fine[2], coarse[1]);
    level_residual(level->coarser, coarse[3], coarse[0], coarse[2]);
    check_equal(coarse[1], coarse[2]);
}

static void check_smoother(struct level *level, struct vector *fine[], struct vector *coarse[])
{
    const struct transfer_operations *transfer = level->transfer;
    for (int sweeps = 1; sweeps <= 5; sweeps += 2) {
        level_smooth(level, (struct smoothing){sweeps, true, .reverse = false}, fine[0], fine[2]);
        level_smooth(level, (struct smoothing){sweeps, true, .reverse = true}, fine[1], fine[3]);
        CHECK_NEAR(dot(fine[2], fine[1]) / dot(fine[3], fine[0]), 1, 1e-9);

        level_descend(level, (struct smoothing){sweeps, true, .reverse = false}, fine[0], fine[3],
                      coarse[0]);
        check_equal(fine[3], fine[2]);
        level_residual(level, fine[0], fine[2], fine[3]);
        transfer->restrict_to(level, fine[3], coarse[1]);
        check_equal(coarse[0], coarse[1]);
    }
}

static void check_levels(int dimensions, const char *options,
                         void (*check)(struct level *, struct vector *[], struct vector *[]))
{
    char all[128];
    snprintf(all, sizeof all, "tiles=9 least-size=1 direct-size=1 %s", options);
    starmg_solver *solver = fixture_create(dimensions, 6 - dimensions, rough, NULL, all);
    CHECK_EQUAL(solver->finest->layout->total_tiles, 9);
    REQUIRE_OK(runtime_enter());
    for (struct level *level = solver->finest; level->coarser; level = level->coarser) {
        struct vector *fine[VECTORS], *coarse[VECTORS];
        draw(level->layout, fine);
        draw(level->coarse_layout, coarse);
        check(level, fine, coarse);
        for (int i = 0; i < VECTORS; i++) {
            vector_destroy(fine[i]);
            vector_destroy(coarse[i]);
        }
    }
    runtime_leave();
    fixture_destroy(solver);
}

static void coarse_operators_are_galerkin_products(void)
{
    for (int isa = ISA_BASELINE; isa < ISA_COUNT && (int)isa_limit(isa) == isa; isa++)
        for (int dimensions = 2; dimensions <= 3; dimensions++) {
            check_levels(dimensions, "coarsening=full", check_transfers);
            check_levels(dimensions, "coarsening=boxmg", check_transfers);
        }
}

static void reversed_sweeps_are_adjoint_and_fuse_rightly(void)
{
    for (int dimensions = 2; dimensions <= 3; dimensions++) {
        check_levels(dimensions, "smoother=jacobi", check_smoother);
        check_levels(dimensions, "smoother=gauss-seidel", check_smoother);
        check_levels(dimensions, "smoother=chebyshev", check_smoother);
    }
}

/* Across a layered material, the weights are those of conductances in series. */
static void boxmg_follows_the_material(void)
{
    struct cell_stencils stencils = {0};
    const double layers[] = {1, 1, 10, 100, 100};
    for (int vertex = 0; vertex < 16; vertex++)
        for (int dy = -1; dy <= 1; dy++) {
            const double *beside = layers + vertex % 4;
            double *weights = stencils.weights[vertex] + 3 * (dy + 1);
            weights[0] = beside[0] / 3;
            weights[1] = (beside[0] + beside[1]) / 6;
            weights[2] = beside[1] / 3;
        }
    struct cell_transfer transfer;
    cell_kernels()->boxmg(2, &stencils, &transfer);
    for (int y = 0; y < 4; y++) {
        CHECK_NEAR(transfer.weights[4 * y + 1][1] + transfer.weights[4 * y + 1][3], 1 / 1.11,
                   1e-14);
        CHECK_NEAR(transfer.weights[4 * y + 2][0] + transfer.weights[4 * y + 2][2], 0.01 / 1.11,
                   1e-14);
    }
}

TEST_MAIN(TEST(coarse_operators_are_galerkin_products),
          TEST(reversed_sweeps_are_adjoint_and_fuse_rightly), TEST(boxmg_follows_the_material))
