/* The caller's own stencil, held against the tests' own reading of it. */
#include "api/support/trial.h"
#include <math.h>
#include <string.h>

static double *random_rhs(const struct table *table)
{
    double *b = vector_random(table->unknowns);
    for (int64_t cell = 0; table->active && cell < table->unknowns; cell++)
        b[cell] *= table->active[cell];
    return b;
}

/* A NULL b is one in the range. */
static struct outcome solve_table(enum share share, const struct table *table, const double *b,
                                  const char *options)
{
    struct trial trial = trial_of_stencil(share, table, options);
    const struct outcome outcome =
        trial_solve(&trial, b ? b : matrix_times(&trial.matrix, random_rhs(table)), NULL);
    trial_end(&trial);
    return outcome;
}

static struct table poisson(int64_t nx, int64_t ny, int64_t nz, starmg_boundary kind)
{
    struct model model = model_box(nx, ny, nz);
    model_set_faces(&model, kind);
    return table_of_model(&model, NULL);
}

/* All 3^d points with one value, and minus their sum at the centre: u = 0 at the next vertices. */
static struct table full_stencil(int64_t nx, int64_t ny, int64_t nz)
{
    struct table table = poisson(nx, ny, nz, STARMG_DIRICHLET);
    table.points = nz ? 27 : 9;
    for (int point = 0; point < table.points; point++)
        for (int axis = 0, rest = point; axis < table.dimensions; axis++, rest /= 3)
            table.offsets[point * table.dimensions + axis] = rest % 3 - 1;
    table.values = vector_of(table.unknowns * table.points, -1);
    for (int64_t cell = 0; cell < table.unknowns; cell++)
        table_row(&table, cell)[table.points / 2] = table.points - 1;
    return table;
}

static void check_on_grid_levels(const struct table *table, enum share share, int iterations)
{
    const struct outcome outcome = solve_table(share, table, NULL, "tiles=4");
    CHECK_SOLVED(outcome, iterations);
    explained(CHECK(!outcome.algebraic));
}

static void diffusion_gets_grid_levels(void)
{
    for (starmg_boundary kind = STARMG_DIRICHLET; kind <= STARMG_PERIODIC; kind++) {
        describe("faces of kind %d", kind);
        const struct table table = kind % 2 ? poisson(37, 30, 0, kind) : poisson(13, 14, 15, kind);
        const struct table half = table_mirrored(&table);
        check_on_grid_levels(&table, (enum share)kind, 8);
        check_on_grid_levels(&half, SHARE_UNEVEN, 8);
    }
    describe("differences at vertices, with a negative diagonal");
    struct table table = poisson(17, 15, 16, STARMG_DIRICHLET);
    for (int64_t i = 0; i < table.unknowns * table.points; i++)
        table.values[i] = i % table.points ? 1 : -6;
    check_on_grid_levels(&table, SHARE_UNEVEN, 7);

    describe("smooth coefficients and mixed faces");
    const struct model mixed = model_mixed(19, 14, 17);
    table = table_of_model(&mixed, NULL);
    check_on_grid_levels(&table, SHARE_REVERSED, 10);
    table = table_mirrored(&table);
    check_on_grid_levels(&table, SHARE_EVEN, 10);
    CHECK_SOLVED(solve_table(SHARE_EVEN, &table, NULL, "coarsening=classical"), 15);
}

/* One odd value anywhere must reach the system, whichever cells the recognition skips. */
static void no_value_is_overlooked(void)
{
    for (int trial = 0; trial < 12; trial++) {
        struct table table = poisson(16, 12, 0, STARMG_DIRICHLET);
        const int64_t cell = random_below(192), point = trial % table.points;
        describe("point %d of cell %d", (int)point, (int)cell);
        table_row(&table, cell)[point] *= point == 0 ? 1.01 : 0.99;
        if (trial % 2)
            table = table_mirrored(&table);
        CHECK_SOLVED(solve_table(SHARE_UNEVEN, &table, NULL, "tiles=2"), 12);
    }
}

static void corners_and_convection(void)
{
    for (int64_t nz = 0; nz <= 9; nz += 9) {
        describe("all points, nz = %d", (int)nz);
        struct table table = full_stencil(nz ? 12 : 33, nz ? 11 : 27, nz);
        table.flags = STARMG_PERIODIC_X;
        const struct outcome whole = solve_table(SHARE_UNEVEN, &table, NULL, "tiles=6");
        CHECK_SOLVED(whole, 14);
        CHECK_CONTAINS(whole.method, "krylov=cg");
        const struct table half = table_mirrored(&table);
        CHECK_SOLVED(solve_table(SHARE_GAPS, &half, NULL, "tiles=6"), 14);
        for (int64_t cell = 0; cell < table.unknowns; cell++) {
            const double flow = random_between(0, 4);
            table_row(&table, cell)[0] -= flow;
            table_row(&table, cell)[table.points / 2] += flow;
        }
        const struct outcome skew = solve_table(SHARE_REVERSED, &table, NULL, "tiles=6");
        CHECK_SOLVED(skew, 16);
        CHECK_CONTAINS(skew.method, "krylov=fgmres");
    }
}

static void structured_levels_take_any_stencil(void)
{
    const struct model mixed = model_mixed(19, 14, 17);
    struct table tables[] = {table_of_model(&mixed, NULL), full_stencil(33, 27, 0),
                             full_stencil(12, 11, 9), full_stencil(14, 2, 13)};
    for (int64_t cell = 0; cell < tables[1].unknowns; cell++) {
        table_row(&tables[1], cell)[3] -= 0.5;
        table_row(&tables[1], cell)[4] += 0.5;
    }
    tables[3].flags = STARMG_PERIODIC_Y;
    for (int i = 0; i < 2 * COUNT(tables); i++) {
        describe("table %d", i / 2);
        const struct table *table = &tables[i / 2];
        struct trial trial = trial_of_stencil(SHARE_UNEVEN, table, "tiles=2 krylov=none");
        trial_set(&trial, i % 2 ? "smoother=line" : "coarsening=boxmg");
        CHECK_SOLVED(trial_solve(&trial, random_rhs(table), NULL), 20);
        trial_update_stencil(&trial, table);
        const struct outcome again = trial_solve(&trial, random_rhs(table), NULL);
        CHECK_SOLVED(again, 20);
        CHECK_CONTAINS(again.notes, "refilled");
        trial_end(&trial);
    }
}

static void thin_grids(void)
{
    for (int64_t thickness = 1; thickness <= 2; thickness++)
        for (int flags = 0; flags <= STARMG_PERIODIC_Y; flags += STARMG_PERIODIC_Y) {
            describe("%d cells thick, with flags %d", (int)thickness, flags);
            struct table tables[] = {full_stencil(14, thickness, 13),
                                     poisson(14, thickness, 13, STARMG_DIRICHLET)};
            for (int i = 0; i < COUNT(tables); i++) {
                tables[i].flags = flags;
                CHECK_SOLVED(solve_table(SHARE_EVEN, &tables[i], NULL, ""), 14);
            }
        }
}

/* A closed box that a wall at x = 10 cuts in two, with a hole in its right part. */
static struct table two_rooms(starmg_boundary left)
{
    struct model model = model_box(31, 24, 0);
    model_set_faces(&model, STARMG_NEUMANN);
    model.faces[0].kind = left;
    unsigned char *active = allocate(model.unknowns, 1);
    for (int64_t cell = 0; cell < model.unknowns; cell++)
        active[cell] = cell % 31 != 10 && hypot(cell % 31 - 20, (int)(cell / 31) - 12) > 5;
    struct table table = table_of_model(&model, active);
    table.active = active;
    return table;
}

static void what_is_inactive_or_outside_is_not_read(void)
{
    struct table table = two_rooms(STARMG_DIRICHLET);
    const struct matrix matrix = table_matrix(&table);
    double *b = matrix_times(&matrix, random_rhs(&table)), *guess = vector_of(table.unknowns, 0);
    const struct outcome clean = solve_table(SHARE_EVEN, &table, b, "tiles=5");
    CHECK_SOLVED(clean, 14);
    for (int64_t cell = 0; cell < table.unknowns; cell++) {
        if (cell % 31 == 0 || !table.active[cell - 1])
            table_row(&table, cell)[1] = NAN;
        if (!table.active[cell])
            table_row(&table, cell)[0] = b[cell] = guess[cell] = NAN;
    }
    struct trial trial = trial_of_stencil(SHARE_UNEVEN, &table, "tiles=5");
    double *x = trial_local(&trial, guess);
    CHECK_OK(starmg_solve(trial.solver, trial_local(&trial, b), x));
    x = trial_whole(&trial, x);
    int64_t wrong = 0;
    for (int64_t cell = 0; cell < table.unknowns; cell++)
        wrong += table.active[cell] ? x[cell] != clean.x[cell] : !isnan(x[cell]);
    CHECK_EQUAL(wrong, 0);
    trial_end(&trial);
}

static void floating_parts_are_solved_or_named(void)
{
    for (starmg_boundary left = STARMG_DIRICHLET; left <= STARMG_NEUMANN; left++) {
        const struct table table = two_rooms(left);
        const struct matrix matrix = table_matrix(&table);
        double *b = matrix_times(&matrix, random_rhs(&table));
        CHECK_SOLVED(solve_table(SHARE_UNEVEN, &table, b, "tiles=6"), 14);
        /* The sum over both rooms stays 0, and per cell the left one is further off. */
        b[0] -= 1;
        b[table.unknowns - 1] += 1;
        CHECK_FAILED(solve_table(SHARE_UNEVEN, &table, b, "tiles=6 max-iterations=12"),
                     STARMG_NOT_CONVERGED,
                     left == STARMG_NEUMANN ? "2 floating parts|cell (1, 1)"
                                            : "1 floating part,|cell (12, 1)");
    }
}

static void values_and_cells_change_between_solves(void)
{
    struct model model = model_box(31, 24, 0);
    model_set_coefficient(&model, field_smooth(&model, 2));
    struct table table = table_of_model(&model, NULL);
    struct trial trial = trial_of_stencil(SHARE_UNEVEN, &table, "");
    for (int step = 0; step < 3; step++) {
        describe("step %d", step);
        if (step == 1)
            table_row(&table, 100)[1] *= 0.5; /* no longer symmetric */
        if (step == 2) {
            table = table_of_model(&model, NULL);
            table.active = two_rooms(STARMG_DIRICHLET).active;
            trial_update_active(&trial, &table);
        }
        trial_update_stencil(&trial, &table);
        const struct outcome fresh = trial_solve(&trial, random_rhs(&table), NULL);
        CHECK_SOLVED(fresh, 14);
        CHECK(!strstr(fresh.notes, "refilled"));
        table.values = vector_scaled(table.unknowns * table.points, table.values, 3);
        trial_update_stencil(&trial, &table);
        const struct outcome again = trial_solve(&trial, random_rhs(&table), NULL);
        CHECK_SOLVED(again, 14);
        CHECK_CONTAINS(again.notes, "refilled");
    }
    table.active = NULL;
    trial_update_active(&trial, &table);
    CHECK_SOLVED(trial_solve(&trial, random_rhs(&table), NULL), 8);
    trial_end(&trial);
}

static void check_refused(const struct table *table, const char *options, const char *words)
{
    const double *b = vector_of(table->unknowns, 0);
    CHECK_FAILED(solve_table(SHARE_UNEVEN, table, b, options), STARMG_BAD_INPUT, words);
}

static void bad_values_are_named(void)
{
    const struct {
        int point;
        double value;
        const char *words;
    } cases[] = {{0, 0, "cell (4, 3)|zero diagonal"},
                 {0, NAN, "cell (4, 3)|NaN"},
                 {1, NAN, "cell (4, 3)|NaN"},
                 {2, NAN, "cell (4, 3)|NaN"},
                 {4, -INFINITY, "cell (4, 3)|infinity"}};
    for (int i = 0; i < 2 * COUNT(cases); i++) {
        struct table table = i % 2 ? two_rooms(STARMG_DIRICHLET) : poisson(31, 24, 0, STARMG_ROBIN);
        table_row(&table, 2 * 31 + 3)[cases[i / 2].point] = cases[i / 2].value;
        check_refused(&table, "", cases[i / 2].words);
    }
    struct table table = two_rooms(STARMG_DIRICHLET);
    double *b = random_rhs(&table);
    b[31 + 12] = NAN;
    CHECK_FAILED(solve_table(SHARE_EVEN, &table, b, ""), STARMG_BAD_INPUT, "NaN in cell (13, 2)");
    check_refused(&table, "stack=1,1", "stack|inactive");
    check_refused(&table, "smoother=line", "smoother line|inactive");
    table.active = allocate(table.unknowns, 1);
    check_refused(&table, "", "no cell|active");
}

static void bad_shapes_are_named(void)
{
    const struct {
        int points, offsets[6], flags;
        const char *words;
    } cases[] = {{0, {0}, 0, "1 to 9 points"},
                 {2, {0, 0, 2, 0}, 0, "point 2 of the stencil is 2 cells away along x"},
                 {3, {1, 0, 0, 0, 1, 0}, 0, "points 1 and 3 of the stencil have the same offset"},
                 {1, {0, 1}, 0, "no point at its centre"},
                 {3, {0, 0, 1, 1, -1, -1}, STARMG_MIRRORED, "points 2 and 3 of a mirrored"},
                 {1, {0}, STARMG_PERIODIC_Z, "flags"}};
    const int64_t cells[] = {8, 8};
    starmg_operator *op = NULL;
    for (int i = 0; i < COUNT(cases); i++) {
        CHECK_STATUS(starmg_stencil_create(MPI_COMM_WORLD, 2, cells, NULL, NULL, cases[i].points,
                                           cases[i].offsets, cases[i].flags, &op),
                     STARMG_BAD_INPUT);
        CHECK_CONTAINS(starmg_message(), cases[i].words);
    }
    starmg_solver *solver = NULL;
    REQUIRE_OK(
        starmg_stencil_create(MPI_COMM_WORLD, 2, cells, NULL, NULL, 1, (int[]){0, 0}, 0, &op));
    CHECK_STATUS(starmg_grid_set_shift(op, 1, NULL), STARMG_BAD_INPUT);
    REQUIRE_OK(starmg_solver_create(op, &solver));
    CHECK_STATUS(starmg_setup(solver), STARMG_BAD_INPUT);
    CHECK_CONTAINS(starmg_message(), "no values");
    CHECK_OK(starmg_solver_destroy(solver));
    CHECK_OK(starmg_operator_destroy(op));
}

TEST_MAIN(TEST(diffusion_gets_grid_levels), TEST(no_value_is_overlooked),
          TEST(corners_and_convection), TEST(structured_levels_take_any_stencil), TEST(thin_grids),
          TEST(what_is_inactive_or_outside_is_not_read), TEST(floating_parts_are_solved_or_named),
          TEST(values_and_cells_change_between_solves), TEST(bad_values_are_named),
          TEST(bad_shapes_are_named))
