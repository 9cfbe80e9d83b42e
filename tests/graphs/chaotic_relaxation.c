/* One tile is held back, by keeping its right-hand side from StarPU, and the others are watched.
 * Tiles lie in a row, so tile t is t steps from the one held. */
#include "graphs/smoothers/chaotic_relaxation.h"
#include "codelets/vector/operations.h"
#include "mg/solver/solver.h"
#include "support/inside.h"

enum { TILES = 5, SWEEPS = 40 };

static struct {
    starmg_operator *grid;
    starmg_solver *solver;
    struct level *level;
    const struct operator_operations *plain;
    struct operator_operations watched;
    struct vector *b, *x;
    _Atomic int sweeps[TILES];
} the;

static void run_count(void *const data[], const void *tile)
{
    (void)data;
    the.sweeps[*(const int *)tile]++;
}

static void count_after_sweep(int local)
{
    static struct codelet codelet = {.name = "count", .run = run_count};
    struct task task = {.codelet = &codelet};
    const int tile = the.level->layout->first_tile + local;
    task_read(&task, the.x, local);
    task_submit(&task, &tile, sizeof tile);
}

static void smooth_and_count(struct level *level, int local, struct sweep sweep,
                             const struct vector *b, struct vector *x)
{
    the.plain->relax_tile(level, local, sweep, b, x);
    count_after_sweep(local);
}

static void hold_first_tile(const char *coarsening)
{
    REQUIRE_OK(starmg_grid_create(MPI_COMM_WORLD, 2, (int64_t[]){16, 80}, NULL, NULL, &the.grid));
    REQUIRE_OK(starmg_solver_create(the.grid, &the.solver));
    REQUIRE_OK(options_read(&the.solver->asked, "tiles=5 smoother=jacobi dependencies=dropped"));
    REQUIRE_OK(starmg_solver_set(the.solver, "coarsening", coarsening));
    REQUIRE_OK(starmg_setup(the.solver));
    inside_enter();
    the.level = the.solver->finest;
    the.plain = the.level->operations;
    the.watched = *the.plain;
    the.watched.relax_tile = smooth_and_count;
    the.level->operations = &the.watched;
    REQUIRE_OK(workspace_vector(&the.solver->workspace, 0, the.level->precision, &the.b));
    REQUIRE_OK(workspace_vector(&the.solver->workspace, 1, the.level->precision, &the.x));
    vector_fill(the.b, 1);
    vector_fill(the.x, 0);
    tasks_wait();
    for (int tile = 0; tile < TILES; tile++)
        the.sweeps[tile] = 0;
}

static void hold(void)
{
    if (layout_is_local(the.level->layout, 0))
        starpu_data_acquire(the.b->tiles[0].handle, STARPU_RW);
}

/* Works until tile t > 0 has made at least `least` + t `step` sweeps on every rank. Then it gives
 * them time to overrun t `most`, checks that they have not, and lets the first go. */
static void watch(int least, int step, double most)
{
    const struct layout *layout = the.level->layout;
    const int end = layout->first_tile + layout->count;
    for (int tile = layout->first_tile; tile < end; tile++)
        while (tile > 0 && the.sweeps[tile] < least + tile * step)
            runtime_work();
    /* A reduction completes on no rank before all have got here, and shows that it can meanwhile.
     */
    for (int round = 0; round < 5; round++) {
        scalars_reduce(the.solver->workspace.scalars, 0, 1, NULL);
        scalars_request(the.solver->workspace.scalars);
        scalars_await(the.solver->workspace.scalars);
        for (int i = 0; round < 4 && i < 100; i++)
            runtime_work();
        for (int tile = layout->first_tile; round == 3 && tile < end; tile++)
            CHECK_AT_MOST(the.sweeps[tile], tile * most);
    }
    if (layout_is_local(layout, 0))
        starpu_data_release(the.b->tiles[0].handle);
}

static void finish(void)
{
    tasks_wait();
    the.level->operations = the.plain;
    runtime_leave();
    starmg_solver_destroy(the.solver);
    starmg_operator_destroy(the.grid);
    CHECK_EQUAL(memory_in_use(), 0);
}

static const char *const coarsenings[] = {"full", "aggregation"};

static void check_relaxed(int bound, int step)
{
    for (int i = 0; i < 2; i++) {
        hold_first_tile(coarsenings[i]);
        struct chaos *chaos = chaos_of(the.level);
        REQUIRE(chaos != NULL);
        hold();
        /* More than a tile can count while the first is held. */
        chaos_begin(chaos, (struct smoothing){SWEEPS, .from_zero = true, .bound = bound}, the.b,
                    the.x);
        watch(step > 0 ? 0 : SWEEPS, step, bound);
        chaos_end(chaos);
        tasks_wait();
        const struct sweep_tally tally = smoother_take_tally(the.level->smoother, 0);
        CHECK_AT_LEAST(tally.least, SWEEPS);
        CHECK_AT_MOST(tally.staleness.most, bound - 1);
        if (layout_is_local(the.level->layout, 1))
            CHECK_AT_LEAST(tally.staleness.most, (step > 0 ? step : SWEEPS) - 1);

        finish();
    }
}

static void dropped_tiles_sweep_on(void)
{
    check_relaxed(DEPENDENCIES_DROPPED, 0);
}

static void bounded_tiles_stop_at_the_bound(void)
{
    check_relaxed(3, 3);
}

static void strict_tiles_wait(void)
{
    for (int i = 0; i < 2; i++) {
        hold_first_tile(coarsenings[i]);
        the.level->operations = the.plain;
        hold();
        for (int sweep = 0; sweep < TILES + 2; sweep++) {
            level_sweep(the.level, (struct smoothing){.sweeps = 1}, the.b, the.x);
            for (int local = 0; local < the.level->layout->count; local++)
                count_after_sweep(local);
        }
        watch(1, 0, 1);
        finish();
    }
}

static void every_local_smoother_is_relaxed(void)
{
    static const char *const options[] = {"coarsening=boxmg",   "smoother=plane", "smoother=line",
                                          "smoother=chebyshev", "smoother=ilu",   "stack=1"};
    starmg_operator *grid = NULL;
    REQUIRE_OK(starmg_grid_create(MPI_COMM_WORLD, 3, (int64_t[]){8, 8, 16}, NULL, NULL, &grid));
    for (size_t i = 0; i < sizeof options / sizeof *options; i++) {
        starmg_solver *solver = NULL;
        REQUIRE_OK(starmg_solver_create(grid, &solver));
        REQUIRE_OK(options_read(&solver->asked, "tiles=4 dependencies=dropped"));
        REQUIRE_OK(options_read(&solver->asked, options[i]));
        REQUIRE_OK(starmg_setup(solver));
        CHECK(chaos_of(solver->finest) != NULL);
        starmg_solver_destroy(solver);
    }
    starmg_operator_destroy(grid);
    CHECK_EQUAL(memory_in_use(), 0);
}

TEST_MAIN(TEST(dropped_tiles_sweep_on), TEST(bounded_tiles_stop_at_the_bound),
          TEST(strict_tiles_wait), TEST(every_local_smoother_is_relaxed))
