/* The identities that make an algebraic hierarchy one, on tiles that merge and change ranks. */
#include "mg/sparse/identities.h"

static const enum coarsening coarsenings[] = {COARSENING_CLASSICAL, COARSENING_SMOOTHED_AGGREGATION,
                                              COARSENING_AGGREGATION};

static void set_up(struct fixture *f, struct recipe recipe, struct method method)
{
    fixture_set_up(f, world_model(recipe), (struct given_near_null){0}, method);
}

static void coarse_levels_are_galerkin_products(void)
{
    const struct recipe recipes[] = {{.side = 40, .flow = 30},
                                     {.side = 40, .shuffle = 587, .split = true},
                                     {.side = 40, .factor = -3, .row_range = 2, .column_range = 1},
                                     {.side = 260, .floating = true}};
    const int tiles[] = {5, 11, 3, 2};
    for (int r = 0; r < 4; r++)
        for (int c = 0; c < 3; c++) {
            struct fixture f;
            set_up(&f, recipes[r],
                   (struct method){.coarsening = coarsenings[c], .tiles = tiles[r]});
            check_levels(&f);
            tear_down(&f);
        }
}

static void a_refill_gives_galerkin_products_of_the_new_values(void)
{
    for (int c = 0; c < 3; c++) {
        struct recipe recipe = {.side = 50, .split = c == 1};
        struct fixture f;
        set_up(&f, recipe, (struct method){.coarsening = coarsenings[c], .tiles = c == 0 ? 0 : 4});
        recipe.seed = 1;
        recipe.factor = -1e9;
        recipe.flow = c;
        struct model changed = model_create(MPI_COMM_WORLD, recipe);
        check_refill(&f, changed.value);
        tear_down(&f);
        model_destroy(&changed);
    }
}

static void the_cycle_is_symmetric_and_positive(void)
{
    for (enum smoother_choice smoother = SMOOTHER_JACOBI; smoother <= SMOOTHER_CHEBYSHEV;
         smoother++)
        for (int sweeps = 1; sweeps <= 2; sweeps++) {
            struct fixture f;
            const double omega = smoother == SMOOTHER_GAUSS_SEIDEL && sweeps == 2 ? 1.5 : 0;
            set_up(&f, (struct recipe){.side = 40, .shuffle = sweeps == 2 ? 587 : 0},
                   (struct method){.smoother = smoother, .omega = omega, .tiles = 6});
            check_symmetric(f.finest,
                            (struct cycle_plan){SHAPE_V, sweeps, sweeps, .mirrored = true});
            tear_down(&f);
        }
}

static void aggregates_come_close_to_their_limit_and_keep_it(void)
{
    const int limits[] = {2, 4, 8, 13};
    for (int i = 0; i < 4; i++) {
        struct fixture f;
        set_up(&f, (struct recipe){.side = 60},
               (struct method){
                   .coarsening = COARSENING_AGGREGATION, .aggregate_size = limits[i], .tiles = 3});
        struct space fine = space_create(f.finest->layout);
        struct space coarse = space_create(f.finest->coarse_layout);
        vector_fill(fine.v[0], 1);
        f.finest->transfer->restrict_to(f.finest, fine.v[0], coarse.v[0]);
        if (f.finest->coarser) {
            struct extremes sizes;
            REQUIRE_OK(vector_extremes(coarse.v[0], NULL, &sizes));
            CHECK_NEAR(sizes.largest, limits[i], 0);
            vector_fill(coarse.v[1], 1);
            CHECK_NEAR(dot(&coarse, 0, 1), 60 * 60, 0);
        }
        CHECK_AT_LEAST(60.0 * 60 / (double)f.finest->coarse_layout->unknowns, 0.55 * limits[i]);
        space_destroy(&fine);
        space_destroy(&coarse);
        tear_down(&f);
    }
}

/* Even where nearly every coupling crosses a border. */
static void borders_do_not_hinder_coarsening(void)
{
    int64_t unknowns[2];
    for (int i = 0; i < 2; i++) {
        struct fixture f;
        set_up(&f, (struct recipe){.side = 110, .shuffle = 4409},
               (struct method){.tiles = i == 0 ? 1 : 16});
        unknowns[i] = f.finest->coarse_layout->unknowns;
        tear_down(&f);
    }
    CHECK_AT_MOST((double)unknowns[1], 1.4 * (double)unknowns[0]);
}

TEST_MAIN(TEST(coarse_levels_are_galerkin_products),
          TEST(a_refill_gives_galerkin_products_of_the_new_values),
          TEST(the_cycle_is_symmetric_and_positive),
          TEST(aggregates_come_close_to_their_limit_and_keep_it),
          TEST(borders_do_not_hinder_coarsening))
