/* The operations of a periodic level against plain loops, on tiles cut at odd and even cells. */
#include "codelets/dispatch.h"
#include "codelets/vector/operations.h"
#include "mg/levels/periodic/periodic_level.h"
#include "mg/periodic/reference.h"
#include "mg/solver/options.h"
#include "support/inside.h"
#include <math.h>

enum { NX = 44, NY = 8, NZ = 4, FINE = NX * NY * NZ, COARSE = FINE / 8 };

static const int64_t cells[AXES] = {NX, NY, NZ}, coarse_cells[AXES] = {NX / 2, NY / 2, NZ / 2};
static const struct cube stencil = {{3, -0.2, -0.1, -0.05}}, smoother = {{0.3, 0.02, -0.01, 0.005}};

/* The values of a vector whose tiles are all on this rank. */
static void gather(const struct tiling *tiling, const struct vector *vector, double *whole)
{
    tasks_wait();
    for (int tile = 0; tile < tiling_total(tiling); tile++) {
        const struct box box = tiling_box(tiling, tile);
        for (int64_t place = 0; place < box_size(&box); place++) {
            int64_t cell[AXES];
            box_cell(&box, place, cell);
            whole[reference_place(tiling->cells, cell[X], cell[Y], cell[Z])] =
                ((const double *)vector->tiles[tile].data)[place];
        }
    }
}

static void check_values(const struct tiling *tiling, const struct vector *vector,
                         const double *expected)
{
    double actual[FINE] = {0};
    int wrong = 0;
    gather(tiling, vector, actual);
    for (int64_t n = 0; n < vector->layout->unknowns; n++)
        wrong += !(fabs(actual[n] - expected[n]) < 1e-13);
    CHECK_EQUAL(wrong, 0);
}

static void check_sweep(struct level *level, const struct tiling *tiling, struct vector *v[3])
{
    double b[FINE] = {0}, x[FINE] = {0}, r[FINE];
    gather(tiling, v[0], b);
    gather(tiling, v[1], x);
    for (int n = 0; n < FINE; n++)
        r[n] = b[n] - reference_product(cells, stencil.at, x, n);
    level_residual(level, v[0], v[1], v[2]);
    check_values(tiling, v[2], r);
    for (int n = 0; n < FINE; n++)
        x[n] += reference_product(cells, smoother.at, r, n);
    level_smooth(level, (struct smoothing){.sweeps = 1}, v[0], v[1]);
    check_values(tiling, v[1], x);
}

static int64_t below(int coarse)
{
    return reference_place(cells, coarse % (NX / 2) * INT64_C(2),
                           coarse / (NX / 2) % (NY / 2) * INT64_C(2),
                           coarse / (NX / 2) / (NY / 2) * INT64_C(2));
}

/* The coarse level is one tile. */
static void check_transfers(struct level *level, const struct tiling *tiling, struct vector *v[3],
                            struct vector *coarse)
{
    static const double hat[4] = {1, 0.5, 0.25, 0.125};
    double fine[FINE] = {0}, spikes[FINE] = {0}, restricted[COARSE], galerkin[COARSE];
    struct tiling *whole = NULL;
    REQUIRE_OK(tiling_create(coarse_cells, tiling->periodic, (int[AXES]){1, 1, 1}, &whole));
    gather(tiling, v[0], fine);
    for (int c = 0; c < COARSE; c++)
        spikes[below(c)] = restricted[c] = reference_product(cells, hat, fine, below(c)) / 2;
    level->transfer->restrict_to(level, v[0], coarse);
    check_values(whole, coarse, restricted);

    for (int n = 0; n < FINE; n++)
        fine[n] += reference_product(cells, hat, spikes, n);
    level->transfer->prolong(level, coarse, v[0], true);
    check_values(tiling, v[0], fine);

    for (int c = 0; c < COARSE; c++)
        galerkin[c] = -reference_product(coarse_cells, cube_coarsened(stencil).at, restricted, c);
    level->transfer->prolong(level, coarse, v[1], false);
    level_residual(level, NULL, v[1], v[2]);
    level->transfer->restrict_to(level, v[2], coarse);
    check_values(whole, coarse, galerkin);
    tiling_destroy(whole);
}

static void check_level(const int tiles[AXES])
{
    struct team *team = inside_enter();
    struct tiled_grid grid = {0};
    struct method method;
    struct level *level = NULL;
    struct vector *v[3], *coarse = NULL;
    REQUIRE_OK(options_initial(&method));
    method.direct_size = USUAL_DIRECT_SIZE;
    REQUIRE_OK(tiling_create(cells, (bool[AXES]){true, true, true}, tiles, &grid.tiling));
    REQUIRE_OK(layout_create(team, tiling_total(grid.tiling), &grid.layout));
    tiled_grid_measure(&grid);
    method.precision = CHOOSE_DOUBLE;
    method.omega = 1;
    struct setup setup = {&method, .chosen = method};
    struct stage stage = stage_first(&setup, &level, NULL);
    REQUIRE_OK(hierarchy_descend(&stage, periodic_level_create(&grid, stencil, smoother, &stage)));
    REQUIRE(level->coarse_layout->total_tiles == 1);
    REQUIRE_OK(vector_create(level->coarse_layout, PRECISION_DOUBLE, &coarse));
    for (int n = 0; n < 3; n++) {
        REQUIRE_OK(vector_create(grid.layout, PRECISION_DOUBLE, &v[n]));
        vector_randomise(v[n], n + 1);
    }
    check_sweep(level, grid.tiling, v);
    check_transfers(level, grid.tiling, v, coarse);
    for (int n = 0; n < 3; n++)
        vector_destroy(v[n]);
    vector_destroy(coarse);
    hierarchy_destroy(level);
    tiled_grid_destroy(&grid);
    inside_leave();
}

static void operations_match_plain_loops(void)
{
    for (enum isa isa = ISA_BASELINE; isa < ISA_COUNT; isa++) {
        isa_limit(isa);
        check_level((int[AXES]){1, 1, 1});
        check_level((int[AXES]){4, 3, 4});
    }
}

static void the_trilinear_laplacian_is_its_own_coarse_stencil(void)
{
    const struct cube laplacian = {{8.0 / 3, 0, -1.0 / 6, -1.0 / 12}};
    struct cube coarse = laplacian;
    for (int level = 0; level < 20; level++)
        coarse = cube_coarsened(coarse);
    for (int n = 0; n < CUBE_WEIGHTS; n++)
        CHECK_NEAR(coarse.at[n], laplacian.at[n], 1e-13);
}

TEST_MAIN(TEST(operations_match_plain_loops),
          TEST(the_trilinear_laplacian_is_its_own_coarse_stencil))
