/* A level or a tile of an additive cycle is held back, by keeping from StarPU what its smoothing
 * writes, and the others are watched. */
#include "codelets/vector/operations.h"
#include "mg/solver/strategy.h"
#include "support/inside.h"
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <time.h>

enum { LEVELS = 8, SIDE = 48, MOST_UNKNOWNS = 82 * 82, HELD_CYCLES = 5 };

static const char *const variants[] = {"additive",      "damped",    "bpx",        "afacx",
                                       "mult-additive", "adafac-pi", "adafac-jac", "adafac-jacp"};
static const char *const hierarchies[] = {"coarsening=full", "coarsening=classical",
                                          "coarsening=boxmg"};
enum { VARIANTS = 8, HIERARCHIES = 3, ELEMENTS = 2 };

static struct {
    starmg_operator *op;
    starmg_solver *solver;
    int rank;
    struct additive *stages[LEVELS]; /* down to the tail, where this rank has them */
    int tail;                        /* its depth */
    starpu_data_handle_t held;
    _Atomic bool solved;
} the;

static void begin(int hierarchy, const char *variant, const char *options)
{
    if (hierarchy == ELEMENTS)
        REQUIRE_OK(starmg_elements_create(MPI_COMM_WORLD, 2, 4, &the.op));
    else
        REQUIRE_OK(
            starmg_grid_create(MPI_COMM_WORLD, 2, (int64_t[]){SIDE, SIDE}, NULL, NULL, &the.op));
    REQUIRE_OK(starmg_solver_create(the.op, &the.solver));
    REQUIRE_OK(options_read(&the.solver->asked, "tiles=4 least-size=100 latency=0 task-overhead=0 "
                                                "direct-size=20 precision=double rtol=1e-4"));
    REQUIRE_OK(options_read(&the.solver->asked, hierarchies[hierarchy]));
    REQUIRE_OK(options_read(&the.solver->asked, options));
    REQUIRE_OK(starmg_solver_set(the.solver, "cycle", variant));
    REQUIRE_OK(starmg_setup(the.solver));
    MPI_Comm_rank(MPI_COMM_WORLD, &the.rank);
    for (the.tail = 0; the.solver->record.levels[the.tail].tiles > 1;)
        the.tail++;
    REQUIRE(CHECK_AT_LEAST(the.tail, 2));
    struct additive *stage = the.solver->cycle->additive;
    for (int depth = 0; depth <= the.tail; depth++, stage = stage ? stage->coarser : NULL)
        the.stages[depth] = stage;
    the.solved = false;
}

static void end(void)
{
    starmg_solver_destroy(the.solver);
    starmg_operator_destroy(the.op);
    CHECK_EQUAL(memory_in_use(), 0);
}

/* Rank 0 has the first tile of every level. */
static void hold(const struct buffer *buffer)
{
    the.held = the.rank == 0 ? buffer->handle : NULL;
    if (the.held)
        starpu_data_acquire(the.held, STARPU_RW);
}

static void release(void)
{
    if (the.held)
        starpu_data_release(the.held);
}

/* ---- Strict cycles ---- */

static struct {
    struct vector *correction;
    _Atomic int submitted, done;
} levels[LEVELS];

static void run_count(void *const data[], const void *depth)
{
    (void)data;
    levels[*(const int *)depth].done++;
}

static void smooth_and_count(struct smoother *smoother, struct smoothing smoothing,
                             const struct vector *b, struct vector *x)
{
    static struct codelet codelet = {.name = "count", .run = run_count};
    int depth = 0;
    while (the.stages[depth]->level != smoother->level)
        depth++;
    smoother_apply(smoother->inner, smoothing, b, x);
    for (int local = 0; x->tiles == levels[depth].correction->tiles && local < x->layout->count;
         local++) {
        struct task task = {.codelet = &codelet};
        levels[depth].submitted++;
        task_read(&task, x, local);
        task_submit(&task, &depth, sizeof depth);
    }
}

static bool has_smoothed(int depth)
{
    return !the.stages[depth] || the.stages[depth]->level->layout->count == 0 ||
           (levels[depth].done > 0 && levels[depth].done == levels[depth].submitted);
}

static void check_others_smooth(int held, struct cycle_plan plan, const struct vector *r)
{
    for (int depth = 0; depth <= the.tail; depth++)
        levels[depth].submitted = levels[depth].done = 0;
    hold(the.rank == 0 ? &levels[held].correction->tiles[0] : NULL);
    cycle_submit(the.solver->cycle, plan, r, levels[0].correction, NULL);
    const double deadline = runtime_seconds() + 60;
    for (int depth = 0; depth <= the.tail; depth++) {
        while (depth != held && !has_smoothed(depth) && runtime_seconds() < deadline)
            runtime_work();
        CHECK(depth == held || has_smoothed(depth));
    }
    /* Rank 0 lets go only when all have seen that. */
    struct scalars *scalars = the.solver->workspace.scalars;
    scalars_reduce(scalars, 0, 1, NULL);
    scalars_request(scalars);
    scalars_await(scalars);
    CHECK(the.rank > 0 || !has_smoothed(held));
    release();
    tasks_wait();
}

static void no_smoothing_waits_for_another_level(void)
{
    for (int i = 0; i < VARIANTS * HIERARCHIES; i++) {
        begin(i / VARIANTS, variants[i % VARIANTS], "");
        inside_enter();
        struct method method;
        struct vector *r = NULL;
        const enum precision precision = the.solver->finest->precision;
        REQUIRE_OK(strategy_choose(the.solver, &method));
        REQUIRE_OK(workspace_vector(&the.solver->workspace, 0, precision, &r));
        REQUIRE_OK(workspace_vector(&the.solver->workspace, 1, precision, &levels[0].correction));
        vector_fill(r, 1);
        for (int depth = 0; depth <= the.tail && the.stages[depth]; depth++) {
            static const struct smoother_type counting = {.smooth = smooth_and_count};
            REQUIRE_OK(smoother_create(&counting, &(struct smoother_request){.repeats = 1},
                                       the.stages[depth]->level));
            levels[depth + 1].correction = the.stages[depth]->coarse_e;
        }
        for (int held = 0; held <= the.tail; held++)
            check_others_smooth(held, strategy_cycle(the.solver, &method), r);

        runtime_leave();
        end();
    }
}

/* ---- Asynchronous cycles ---- */

enum laggard { FINE_TILE, COARSE_TILE, COARSE_LEVELS, TAIL, LAGGARDS };

static const struct buffer *buffer_of(enum laggard laggard)
{
    if (the.rank > 0)
        return NULL;
    if (laggard == TAIL)
        return &the.stages[the.tail]->token;
    if (laggard == COARSE_LEVELS)
        return &the.stages[0]->coarse_e->tiles[0];
    return &the.stages[laggard == COARSE_TILE]->smoothing.c->tiles[0];
}

static void pause_for(long microseconds)
{
    nanosleep(&(struct timespec){.tv_nsec = 1000 * microseconds}, NULL);
}

static int note_iteration(void *releases, int iteration, double residual)
{
    (void)residual;
    if (releases && iteration == HELD_CYCLES)
        release();
    return 0;
}

static const starmg_report *solve(bool releases)
{
    static double b[MOST_UNKNOWNS];
    static double x[MOST_UNKNOWNS];
    for (int i = 0; i < MOST_UNKNOWNS; i++) {
        b[i] = sin(i * i);
        x[i] = 0;
    }
    REQUIRE_OK(starmg_solver_set_monitor(the.solver, note_iteration, releases ? &the : NULL));
    if (!CHECK_OK(starmg_solve(the.solver, b, x)))
        printf("# %s\n", the.solver->record.method);
    the.solved = true;
    CHECK_EQUAL(the.solver->record.notes[0], 0);
    return &the.solver->record.report;
}

/* Only an iteration that goes on without the laggard lets it go. */
static void dropped_cycles_go_on_without_a_laggard(void)
{
    for (int i = 0; i < LAGGARDS * HIERARCHIES; i++) {
        const enum laggard laggard = i % LAGGARDS;
        begin(i / LAGGARDS, variants[VARIANTS - 1 - i % (VARIANTS - 1)],
              i == 0 || i == 3 || i == 10 ? "dependencies=dropped krylov=none"
                                          : "dependencies=dropped");
        hold(buffer_of(laggard));
        const starmg_report *report = solve(true);
        /* A deeper laggard misses only those cycles that reach its level. */
        CHECK_AT_LEAST(report->max_staleness,
                       laggard == FINE_TILE || laggard == COARSE_LEVELS ? HELD_CYCLES : 1);
        CHECK_AT_MOST(report->history[HELD_CYCLES], 0.9 * report->history[0]);
        CHECK_AT_MOST(report->iterations, 200);
        if (laggard == FINE_TILE)
            CHECK(report->min_sweeps < report->max_sweeps);
        end();
    }
}

/* Not the iterations: a cycle for which all were late is none. */
static int cycles_begun(void)
{
    return (int)__atomic_load_n(&the.stages[0]->cycles, __ATOMIC_RELAXED);
}

/* Gives the cycles time to overrun the bound of 3. */
static void *release_at_bound(void *reached)
{
    while (cycles_begun() < 3 && !the.solved)
        pause_for(1000);
    pause_for(100000);
    *(int *)reached = cycles_begun();
    release();
    return NULL;
}

static void bounded_cycles_stop_at_the_bound(void)
{
    for (int i = 0; i < 2; i++) {
        pthread_t thread;
        int reached = 0;
        begin(i, "adafac-jac", "dependencies=bounded:3");
        hold(buffer_of(i == 0 ? FINE_TILE : COARSE_LEVELS));
        REQUIRE(pthread_create(&thread, NULL, release_at_bound, &reached) == 0);
        CHECK_EQUAL(solve(false)->max_staleness, 2);
        pthread_join(thread, NULL);
        CHECK(the.rank > 0 || reached == 3);
        end();
    }
}

static void *hold_again_and_again(void *buffer)
{
    while (!the.solved) {
        hold(buffer);
        pause_for(4000);
        release();
    }
    return NULL;
}

static void methods_converge_with_a_steady_laggard(void)
{
    static const char *const methods[] = {"dependencies=dropped krylov=none",
                                          "dependencies=dropped krylov=cg",
                                          "dependencies=dropped krylov=fgmres"};
    for (int i = 0; i < 3 * LAGGARDS; i++) {
        pthread_t thread;
        begin(i % 3, variants[VARIANTS - 1 - i % 5], methods[i / LAGGARDS]);
        void *buffer = (void *)buffer_of(i % LAGGARDS);
        REQUIRE(pthread_create(&thread, NULL, hold_again_and_again, buffer) == 0);
        CHECK_AT_MOST(solve(false)->iterations, 300);
        pthread_join(thread, NULL);
        end();
    }
}

/* Every tile of the finest level's smoothing, and of what comes from below it. */
static void hold_all(bool held)
{
    const struct vector *const vectors[] = {the.stages[0]->smoothing.c, the.stages[0]->coarse_e};
    for (int i = 0; i < 2; i++)
        for (int local = 0; local < vectors[i]->layout->count; local++) {
            if (held)
                starpu_data_acquire(vectors[i]->tiles[local].handle, STARPU_RW);
            else
                starpu_data_release(vectors[i]->tiles[local].handle);
        }
}

static void *release_all_in_second_cycle(void *unused)
{
    while (cycles_begun() < 2 && !the.solved)
        pause_for(1000);
    hold_all(false);
    return unused;
}

static void methods_go_on_when_all_are_late(void)
{
    static const char *const methods[] = {"dependencies=dropped krylov=cg",
                                          "dependencies=dropped krylov=fgmres"};
    for (int i = 0; i < 2; i++) {
        pthread_t thread;
        begin(0, "additive", methods[i]);
        hold_all(true);
        REQUIRE(pthread_create(&thread, NULL, release_all_in_second_cycle, NULL) == 0);
        CHECK_AT_MOST(solve(false)->iterations, 300);
        pthread_join(thread, NULL);
        end();
    }
}

static void bicgstab_is_refused(void)
{
    begin(0, "additive", "dependencies=dropped krylov=bicgstab");
    static double b[MOST_UNKNOWNS] = {1};
    static double x[MOST_UNKNOWNS];
    CHECK_STATUS(starmg_solve(the.solver, b, x), STARMG_BAD_INPUT);
    CHECK_CONTAINS(starmg_message(), "Use fgmres");
    end();
}

TEST_MAIN(TEST(no_smoothing_waits_for_another_level), TEST(dropped_cycles_go_on_without_a_laggard),
          TEST(bounded_cycles_stop_at_the_bound), TEST(methods_converge_with_a_steady_laggard),
          TEST(methods_go_on_when_all_are_late), TEST(bicgstab_is_refused))
