/* Transfers between a stretched grid and its remeshed one, with unrelated tiles. */
#include "assembly/grid/axes.h"
#include "assembly/grid/remeshing.h"
#include "codelets/dispatch.h"
#include "codelets/vector/operations.h"
#include "support/inside.h"
#include <math.h>

struct side {
    struct axis axes[AXES];
    struct tiled_grid grid;
    struct vector *random, *mapped;
    struct scalars *sums;
};

static void lay_out(struct team *team, const int tiles[AXES], struct side *side)
{
    const struct axis *axes = side->axes;
    REQUIRE_OK(tiling_create((int64_t[]){axes[X].cells, axes[Y].cells, axes[Z].cells},
                             (bool[]){axes[X].periodic, axes[Y].periodic, axes[Z].periodic}, tiles,
                             &side->grid.tiling));
    REQUIRE_OK(layout_create(team, tiling_total(side->grid.tiling), &side->grid.layout));
    tiled_grid_measure(&side->grid);
    REQUIRE_OK(vector_create(side->grid.layout, PRECISION_DOUBLE, &side->random));
    REQUIRE_OK(vector_create(side->grid.layout, PRECISION_DOUBLE, &side->mapped));
    REQUIRE_OK(scalars_create(side->grid.layout, &side->sums));
    vector_randomise(side->random, (uint64_t)tiles[X]);
}

static void release(struct side *side)
{
    scalars_destroy(side->sums);
    vector_destroy(side->random);
    vector_destroy(side->mapped);
    tiled_grid_destroy(&side->grid);
    for (int axis = X; axis < AXES; axis++)
        axis_destroy(&side->axes[axis]);
}

/* A NULL y is all ones. */
static double dot(const struct side *side, const struct vector *x, const struct vector *y)
{
    vector_dots(x, 1, 1, &y, side->sums);
    scalars_reduce(side->sums, 0, 1, NULL);
    return scalars_wait(side->sums)[0];
}

static void check_transfers(remesher *remesh)
{
    struct team *team = inside_enter();
    struct side fine = {0}, coarse = {0};
    struct remeshing remeshing = {0};
    struct remap remap = {0};
    for (int axis = X; axis < AXES; axis++) {
        double widths[37];
        const int cells = 37 - 8 * axis;
        for (int i = 0; i < cells; i++)
            widths[i] = exp(sin(0.3 * i + axis));
        REQUIRE_OK(axis_create(cells, widths, axis == Y, (double[]){0, 0}, &fine.axes[axis]));
    }
    REQUIRE_OK(remesh(fine.axes, (double[]){1, 1, 1}, coarse.axes, &remeshing));
    lay_out(team, (int[]){3, 2, 2}, &fine);
    lay_out(team, (int[]){2, 3, 1}, &coarse);
    CHECK_AT_MOST(coarse.grid.layout->unknowns, 0.7 * (double)fine.grid.layout->unknowns);
    REQUIRE_OK(
        remap_create(remeshing.corrections, &fine.grid, &coarse.grid, PRECISION_DOUBLE, &remap));

    remap_gather(&remap, fine.random, coarse.mapped);
    remap_spread(&remap, coarse.random, fine.mapped, false);
    CHECK_NEAR(dot(&coarse, coarse.mapped, NULL), dot(&fine, fine.random, NULL), 1e-11);
    CHECK_NEAR(dot(&coarse, coarse.mapped, coarse.random), dot(&fine, fine.mapped, fine.random),
               1e-11);

    vector_fill(coarse.mapped, 3);
    vector_fill(fine.mapped, -3);
    remap_spread(&remap, coarse.mapped, fine.mapped, true);
    CHECK_AT_MOST(dot(&fine, fine.mapped, fine.mapped), 1e-24);

    remap_destroy(&remap);
    remeshing_destroy(&remeshing);
    release(&fine);
    release(&coarse);
    inside_leave();
}

static void transfers_keep_sums_and_constants_and_are_transposes(void)
{
    for (enum isa isa = ISA_BASELINE; isa < ISA_COUNT && isa_limit(isa) == isa; isa++) {
        check_transfers(remesh_uniformly);
        check_transfers(remesh_fitted);
    }
}

TEST_MAIN(TEST(transfers_keep_sums_and_constants_and_are_transposes))
