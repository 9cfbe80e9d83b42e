/* The identities that make an algebraic hierarchy one, on tiles that merge and change ranks. */
#include "codelets/vector/operations.h"
#include "graphs/cycle.h"
#include "mg/placement.h"
#include "mg/sparse/matrix_problem.h"
#include "mg/sparse/model.h"
#include "support/inside.h"

static const enum coarsening coarsenings[] = {COARSENING_CLASSICAL, COARSENING_SMOOTHED_AGGREGATION,
                                              COARSENING_AGGREGATION};

struct fixture {
    struct model model;
    struct matrix_input input;
    struct method method;
    struct problem *problem;
    struct level *finest;
};

static void set_up(struct fixture *f, struct recipe recipe, struct method method)
{
    struct team *team = inside_enter();
    *f = (struct fixture){.model = model_create(MPI_COMM_WORLD, recipe), .method = method};
    f->input = (struct matrix_input){team,           f->model.rank_first, f->model.rows,
                                     f->model.start, f->model.column,     f->model.value};
    f->method.precision = CHOOSE_DOUBLE;
    f->method.aggregate_size = method.aggregate_size > 0 ? method.aggregate_size : 8;
    REQUIRE_OK(placement_settle(&f->method, 1));
    REQUIRE_OK(matrix_problem_create(&f->input, &method, &f->problem));
    REQUIRE(f->problem != NULL);
    REQUIRE_OK(f->problem->operations->load(f->problem));
    REQUIRE_OK(f->problem->operations->build(f->problem, &f->method, &f->finest));
}

static void tear_down(struct fixture *f)
{
    levels_destroy(f->finest);
    f->problem->operations->destroy(f->problem);
    model_destroy(&f->model);
    inside_leave();
}

enum { VECTORS = 4 };

/* Random vectors on a layout. */
struct space {
    struct vector *v[VECTORS];
    struct scalars *scalars;
};

static struct space space_create(const struct layout *layout)
{
    struct space space = {0};
    for (int i = 0; i < VECTORS; i++) {
        REQUIRE_OK(vector_create(layout, PRECISION_DOUBLE, &space.v[i]));
        vector_randomise(space.v[i], (uint64_t)i + 1);
    }
    if (team_has_me(layout->team))
        REQUIRE_OK(scalars_create(layout, &space.scalars));
    return space;
}

static void space_destroy(struct space *space)
{
    for (int i = 0; i < VECTORS; i++)
        vector_destroy(space->v[i]);
    scalars_destroy(space->scalars);
}

static double dot(const struct space *space, int first, int second)
{
    vector_dot(space->v[first], space->v[second], space->scalars);
    scalars_reduce(space->scalars, 0, 1, NULL);
    return scalars_wait(space->scalars)[0];
}

/* Vector `to` becomes -A times vector `from`; the last one becomes 0. */
static void apply(struct level *level, const struct space *space, int from, int to)
{
    vector_fill(space->v[VECTORS - 1], 0);
    level->operations->residual(level, space->v[VECTORS - 1], space->v[from], space->v[to]);
}

static void check_same(const struct space *space, int first, int second)
{
    const double size = dot(space, first, first);
    vector_combine(space->v[second], factor_of(-1), space->v[first], factor_of(1), NULL);
    CHECK(size > 0);
    CHECK_AT_MOST(dot(space, second, second), 1e-24 * size);
}

static void check_transfer(struct level *level)
{
    struct space fine = space_create(level->layout), coarse = space_create(level->coarse_layout);
    level->operations->prolong(level, coarse.v[0], fine.v[1], false);
    level->operations->restrict_to(level, fine.v[0], coarse.v[1]);
    const double prolonged = dot(&fine, 0, 1);
    if (level->coarser)
        CHECK_NEAR(dot(&coarse, 0, 1), prolonged, 1e-10);

    apply(level, &fine, 1, 2);
    level->operations->restrict_to(level, fine.v[2], coarse.v[1]);
    if (level->coarser) {
        apply(level->coarser, &coarse, 0, 2);
        check_same(&coarse, 1, 2);
    }
    space_destroy(&fine);
    space_destroy(&coarse);
}

/* The finest level is gain W A; restriction is P^T; and each coarser level is P^T A P. */
static void check_levels(const struct fixture *f)
{
    struct system *system = f->problem->system;
    struct space space = space_create(system->layout);
    system->operations->apply(system, space.v[0], space.v[2]);
    vector_weigh(space.v[1], -system->gain, system->weights, space.v[2]);
    apply(f->finest, &space, 0, 2);
    check_same(&space, 1, 2);
    space_destroy(&space);
    CHECK(f->finest->coarse_layout != NULL);
    for (struct level *level = f->finest; level && level->coarse_layout; level = level->coarser)
        check_transfer(level);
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
        f.input.values = changed.value;
        bool done = false;
        REQUIRE_OK(f.problem->operations->load(f.problem));
        REQUIRE_OK(f.problem->operations->refill(f.problem, &f.method, f.finest, &done));
        CHECK(done);
        check_levels(&f);
        tear_down(&f);
        model_destroy(&changed);
    }
}

static void the_cycle_is_symmetric_and_positive(void)
{
    for (enum smoother smoother = SMOOTHER_JACOBI; smoother <= SMOOTHER_CHEBYSHEV; smoother++)
        for (int sweeps = 1; sweeps <= 2; sweeps++) {
            struct fixture f;
            const double omega = smoother == SMOOTHER_GAUSS_SEIDEL && sweeps == 2 ? 1.5 : 0;
            set_up(&f, (struct recipe){.side = 40, .shuffle = sweeps == 2 ? 587 : 0},
                   (struct method){.smoother = smoother, .omega = omega, .tiles = 6});
            struct cycle *cycle = NULL;
            REQUIRE_OK(cycle_create(f.finest, MULTIPLICATIVE, &cycle));
            struct space space = space_create(f.finest->layout);
            const struct cycle_plan plan = {SHAPE_V, sweeps, sweeps, .mirrored = true};
            cycle_submit(cycle, plan, space.v[0], space.v[2], NULL);
            cycle_submit(cycle, plan, space.v[1], space.v[3], NULL);
            CHECK_NEAR(dot(&space, 1, 2), dot(&space, 0, 3), 1e-9);
            CHECK(dot(&space, 0, 2) > 0);
            space_destroy(&space);
            cycle_destroy(cycle);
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
        f.finest->operations->restrict_to(f.finest, fine.v[0], coarse.v[0]);
        if (f.finest->coarser) {
            struct extremes sizes;
            REQUIRE_OK(vector_extremes(coarse.v[0], &sizes));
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
