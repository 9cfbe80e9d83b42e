/* How changes travel through the levels, and that none is lost on the way. */
#include "fixture.h"
#include <math.h>
#include <string.h>

enum { DEPTH = 5, SIDE = 243, VERTICES = (SIDE + 1) * (SIDE + 1), MOST_STEPS = 64 };

static double x[VERTICES], reference[VERTICES];

static double edge(void *unused, const double point[3])
{
    (void)unused;
    return point[1] == 0 ? sin(M_PI * point[0]) : 0;
}

/* A speck within row 100 of the cells, which only a corner's sample can find. */
static double speck(void *unused, const double point[3])
{
    (void)unused;
    const double dx = point[0] * SIDE - 50, dy = point[1] * SIDE - 100;
    return dx > 0 && dy > 0 && dx + dy < 0.3 ? 1e4 : 1;
}

static int valid_levels(const starmg_solver *solver)
{
    int count = 1;
    for (const struct level *level = solver->finest; !level_is_last(level); level = level->coarser)
        count++;
    return count;
}

struct watch {
    const starmg_solver *solver;
    int levels[MOST_STEPS];
};

static int note_levels(void *context, int iteration, double residual)
{
    struct watch *watch = context;
    (void)residual;
    if (iteration < MOST_STEPS)
        watch->levels[iteration] = valid_levels(watch->solver);
    return 0;
}

static void solve(starmg_solver *solver, double *solution)
{
    memset(solution, 0, sizeof x);
    REQUIRE_OK(starmg_elements_set_load(solver->op, NULL, edge, NULL));
    REQUIRE_OK(starmg_solve(solver, NULL, solution));
}

static void levels_join_one_a_cycle(void)
{
    starmg_solver *solver = fixture_create(2, DEPTH, speck, NULL, "assembly=lazy");
    struct watch watch = {solver, {0}};
    CHECK_OK(starmg_solver_set_monitor(solver, note_levels, &watch));
    solve(solver, x);
    for (int cycle = 1; cycle <= DEPTH; cycle++)
        CHECK_EQUAL(watch.levels[cycle], cycle < DEPTH ? cycle + 1 : DEPTH);
    fixture_destroy(solver);
}

static void a_drastic_change_cuts_the_coarse_levels_off(void)
{
    starmg_solver *solver = fixture_create(2, DEPTH, speck, NULL, "assembly=delayed");
    struct watch watch = {solver, {0}};
    CHECK_OK(starmg_solver_set_monitor(solver, note_levels, &watch));
    solve(solver, x);
    CHECK_EQUAL(watch.levels[1], 2);
    CHECK_EQUAL(watch.levels[2], 2);
    CHECK_EQUAL(valid_levels(solver), DEPTH);
    fixture_destroy(solver);
}

/* Rows of a level's cells that changed after the first time. */
static int count_redone(const struct level *level, int64_t *first)
{
    const struct element_mesh *mesh = ((const struct element_level *)level)->mesh;
    const struct vector *marks = mesh->rows.parts[CELL_MARKS];
    const double oldest = *(const double *)marks->tiles[0].data;
    int count = 0;
    for (int64_t local = 0, row = 0; local < marks->layout->count; local++)
        for (int64_t i = 0; i < marks->layout->length[local]; i++, row++)
            if (((const double *)marks->tiles[local].data)[i] > oldest && count++ == 0)
                *first = row;
    return count;
}

static void a_change_marks_only_what_lies_above_it(void)
{
    starmg_solver *solver = fixture_create(2, DEPTH, speck, NULL,
                                           "assembly=delayed coarsening=full tiles=8 least-size=1");
    solve(solver, x);
    int64_t row = 100;
    for (const struct level *level = solver->finest; level; level = level->coarser, row /= 3) {
        int64_t first = -1;
        CHECK_EQUAL(count_redone(level, &first), 1);
        CHECK_EQUAL(first, row);
    }
    fixture_destroy(solver);
}

/* A second solve from zero runs on the finished hierarchy alone. */
static void every_mode_ends_with_the_same_hierarchy(void)
{
    static const char *const modes[] = {"eager", "lazy", "delayed", "anarchic"};
    for (int mode = 0; mode < 4; mode++) {
        char options[64] = "tiles=5 rtol=1e-3 assembly=";
        starmg_solver *solver =
            fixture_create(2, DEPTH, speck, NULL, strncat(options, modes[mode], 16));
        solve(solver, x);
        solve(solver, mode == 0 ? reference : x);
        int different = 0;
        for (int i = 0; mode > 0 && i < VERTICES; i++)
            different += x[i] != reference[i];
        CHECK_EQUAL(different, 0);
        fixture_destroy(solver);
    }
}

TEST_MAIN(TEST(levels_join_one_a_cycle), TEST(a_drastic_change_cuts_the_coarse_levels_off),
          TEST(a_change_marks_only_what_lies_above_it),
          TEST(every_mode_ends_with_the_same_hierarchy))
