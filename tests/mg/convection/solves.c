/* Convection through the public interface, on any number of ranks. */
#include "support/harness.h"
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { PERIODIC = STARMG_PERIODIC_X | STARMG_PERIODIC_Y };

struct setting {
    int64_t cells[3];
    double slopes[2];
    int flags;
    const char *options; /* "name value name value ..." */
    const int64_t *first, *count;
    starmg_function source, exact; /* without the second, b is rough */
};

struct outcome {
    int64_t first[3], count[3], size;
    double *u;
    int iterations, levels, coarsest_tiles;
    double worst_factor;
};

static int64_t cell_of(const struct outcome *outcome, int64_t place, int axis)
{
    for (int lower = 0; lower < axis; lower++)
        place /= outcome->count[lower];
    return outcome->first[axis] + place % outcome->count[axis];
}

static int64_t global_place(const struct setting *setting, const struct outcome *outcome,
                            int64_t place)
{
    return (cell_of(outcome, place, 2) * setting->cells[1] + cell_of(outcome, place, 1)) *
               setting->cells[0] +
           cell_of(outcome, place, 0);
}

static double rough(int64_t place)
{
    return fmod(4e4 * sin((double)place + 1), 1);
}

static void set_options(starmg_solver *solver, const char *options)
{
    char name[32];
    char value[32];
    for (int used = 0; options && sscanf(options, "%31s %31s%n", name, value, &used) == 2;
         options += used)
        REQUIRE_OK(starmg_solver_set(solver, name, value));
}

static struct outcome solve(MPI_Comm comm, struct setting *setting)
{
    struct outcome outcome = {0};
    starmg_operator *op = NULL;
    starmg_solver *solver = NULL;
    REQUIRE_OK(starmg_convection_create(comm, setting->cells, setting->first, setting->count,
                                        setting->slopes, setting->flags, &op));
    REQUIRE_OK(starmg_grid_box(op, outcome.first, outcome.count));
    outcome.size = outcome.count[0] * outcome.count[1] * outcome.count[2];
    double *b = calloc(outcome.size + 1, sizeof *b);
    outcome.u = calloc(outcome.size + 1, sizeof *b);
    REQUIRE(b && outcome.u);
    for (int64_t place = 0; place < outcome.size; place++)
        b[place] = rough(global_place(setting, &outcome, place));
    if (setting->exact)
        CHECK_OK(starmg_convection_rhs(op, setting->source, setting->exact, setting->slopes, b));

    REQUIRE_OK(starmg_solver_create(op, &solver));
    set_options(solver, "rtol 1e-12 krylov none");
    set_options(solver, setting->options);
    const starmg_report *report = NULL;
    REQUIRE_OK(starmg_solve(solver, b, outcome.u));
    REQUIRE_OK(starmg_solver_report(solver, &report));
    outcome.iterations = report->iterations;
    outcome.levels = report->level_count;
    outcome.coarsest_tiles = report->levels[report->level_count - 1]->tiles;
    for (int cycle = 0; cycle < report->iterations; cycle++)
        outcome.worst_factor =
            fmax(outcome.worst_factor, report->history[cycle + 1] / report->history[cycle]);
    starmg_solver_destroy(solver);
    starmg_operator_destroy(op);
    free(b);
    return outcome;
}

static struct outcome figures_of(struct setting setting)
{
    struct outcome outcome = solve(MPI_COMM_WORLD, &setting);
    free(outcome.u);
    outcome.u = NULL;
    return outcome;
}

/* ---- Against marching downstream ---- */

static double at_foot(const struct setting *setting, const double *plane, const int64_t cell[2])
{
    const int64_t *cells = setting->cells;
    double sum = 0;
    for (int corner = 0; corner < 4; corner++) {
        int64_t at[2];
        double weight = 1;
        for (int axis = 0; axis < 2; axis++) {
            const double foot =
                (double)cell[axis] - setting->slopes[axis] * (double)cells[axis] / (double)cells[2];
            const int64_t near = (int64_t)floor(foot) + (corner >> axis & 1);
            at[axis] = (near % cells[axis] + cells[axis]) % cells[axis];
            const bool periodic = setting->flags & STARMG_PERIODIC_X << axis;
            weight *= periodic || at[axis] == near ? 1 - fabs(foot - (double)near) : 0;
        }
        sum += weight * plane[at[1] * cells[0] + at[0]];
    }
    return sum;
}

static void check_against_marching(struct setting setting)
{
    const struct outcome outcome = solve(MPI_COMM_WORLD, &setting);
    const int64_t *cells = setting.cells;
    const int64_t plane = cells[0] * cells[1];
    double *u = calloc(plane * (cells[2] + 1), sizeof *u); /* after a plane of zeros */
    REQUIRE(u != NULL);
    for (int64_t place = 0; place < plane * cells[2]; place++)
        u[plane + place] =
            rough(place) + at_foot(&setting, u + place / plane * plane,
                                   (int64_t[]){place % cells[0], place % plane / cells[0]});
    double error = 0;
    for (int64_t place = 0; place < outcome.size; place++)
        error += pow(outcome.u[place] - u[plane + global_place(&setting, &outcome, place)], 2);
    if (!CHECK_AT_MOST(sqrt(error), 1e-8))
        printf("with %s\n", setting.options ? setting.options : "no options");
    free(u);
    free(outcome.u);
}

static void any_size_and_slope_is_solved(void)
{
    const struct setting settings[] = {
        {{1, 1, 1}, {0.5, 0.5}, .flags = 0},
        {{5, 3, 2}, {-0.4, 0.7}, .flags = 0},
        {{1, 9, 37}, {0, -2.5}, .flags = STARMG_PERIODIC_Y},
        {{13, 1, 75}, {-3.3, 0.2}, .flags = STARMG_PERIODIC_X},
        {{9, 10, 61}, {1.7, -0.9}, .flags = 0},
        {{9, 10, 43}, {-40, 1000}, .flags = PERIODIC},
        {{9, 10, 43}, {-40, 50}, .flags = 0},
    };
    for (size_t i = 0; i < sizeof settings / sizeof *settings; i++)
        check_against_marching(settings[i]);
}

static void every_method_agrees(void)
{
    const char *const options[] = {"cycle w",
                                   "cycle f tiles 3 least-size 1",
                                   "cycle fmg tiles 2",
                                   "cycle sawtooth tiles 4 least-size 1",
                                   "cycle u tiles 5",
                                   "cycle u tiles 5 smoother hybrid",
                                   "smoother hybrid tiles 7",
                                   "smoother hybrid tiles 100 sweeps 0,1 cycle w",
                                   "sweeps 2,0",
                                   "coarsening none tiles 2",
                                   "krylov auto tiles 2",
                                   "krylov bicgstab",
                                   "direct-size 4096"};
    for (size_t i = 0; i < sizeof options / sizeof *options; i++)
        check_against_marching((struct setting){{7, 9, 77}, {2.9, -3.4}, .options = options[i]});
}

static void boxes_may_cut_the_planes(void)
{
    int rank = 0;
    int ranks = 0;
    REQUIRE_OK(starmg_start(MPI_COMM_WORLD));
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    const int64_t first[] = {11 * rank / ranks, 0, 0};
    const int64_t count[] = {11 * (rank + 1) / ranks - first[0], 6, 45};
    check_against_marching((struct setting){{11, 6, 45}, {1.2, 2}, .first = first, .count = count});
    /* Too few planes for all ranks. */
    check_against_marching((struct setting){{11, 6, 9}, {0.3, 0.4}, .flags = 0});
}

/* ---- Accuracy ---- */

static double wave(void *slopes, const double point[3])
{
    (void)slopes;
    return sin(2 * point[0] - 3 * point[1] + point[2]);
}

static double wave_source(void *context, const double point[3])
{
    const double *slopes = context;
    return (2 * slopes[0] - 3 * slopes[1] + 1) * cos(2 * point[0] - 3 * point[1] + point[2]);
}

static double largest_error(int64_t side, double slope_x, double slope_y)
{
    struct setting setting = {
        {side, side, side}, {slope_x, slope_y}, .source = wave_source, .exact = wave};
    const struct outcome outcome = solve(MPI_COMM_WORLD, &setting);
    double error = 0;
    for (int64_t place = 0; place < outcome.size; place++) {
        double point[3];
        for (int axis = 0; axis < 3; axis++)
            point[axis] = ((double)cell_of(&outcome, place, axis) + 0.5) / (double)side;
        error = fmax(error, fabs(outcome.u[place] - wave(NULL, point)));
    }
    free(outcome.u);
    return error;
}

static void the_error_is_of_first_order(void)
{
    CHECK_NEAR(log2(largest_error(20, 0.3, -0.6) / largest_error(40, 0.3, -0.6)), 1, 0.15);
    CHECK_NEAR(log2(largest_error(20, -1.4, 0.8) / largest_error(40, -1.4, 0.8)), 1, 0.15);
    /* Along the grid nothing is interpolated, and the midpoint rule is left. */
    CHECK_NEAR(log2(largest_error(10, 0, 0) / largest_error(20, 0, 0)), 2, 0.1);
}

/* ---- Convergence ---- */

/* In a long periodic duct no error leaves, and sweeps alone would take 64 cycles. */
static void the_explicit_terms_give_the_factor(void)
{
    struct setting duct = {{16, 16, 512}, {0.5 * 32, -0.3 * 32}, .flags = PERIODIC};
    const struct outcome with = figures_of(duct);
    CHECK_AT_MOST(with.worst_factor, 0.1);
    CHECK_AT_MOST(with.iterations, 11);
    duct.flags |= STARMG_NO_CROSS_TERMS;
    const struct outcome without = figures_of(duct);
    CHECK_AT_LEAST(without.worst_factor, 0.4);
    CHECK_AT_LEAST(without.iterations, 2 * with.iterations);
}

/* The coarse levels are then exact, and so are the transfers, whatever the colours. */
static void a_diagonal_flow_takes_one_cycle(void)
{
    const char *const options[] = {"tiles 1", "tiles 3 least-size 1", "smoother hybrid tiles 11",
                                   "cycle u tiles 3", "cycle sawtooth"};
    for (size_t i = 0; i < sizeof options / sizeof *options; i++) {
        const struct setting setting = {{16, 8, 128}, {8, -16}, PERIODIC, .options = options[i]};
        CHECK_EQUAL(figures_of(setting).iterations, 1);
    }
}

static void hybrid_and_u_cycles_keep_their_tiles(void)
{
    struct setting setting = {{12, 12, 128}, {4, 5}, .options = "cycle u tiles 8"};
    struct outcome outcome = figures_of(setting);
    CHECK_EQUAL(outcome.levels, 3);
    CHECK_EQUAL(outcome.coarsest_tiles, 8);
    setting.options = "cycle u smoother hybrid tiles 8";
    outcome = figures_of(setting);
    CHECK_EQUAL(outcome.levels, 5);
    CHECK_EQUAL(outcome.coarsest_tiles, 8);
    setting.options = "smoother hybrid tiles 8";
    CHECK_AT_MOST(figures_of(setting).worst_factor, 0.15);
}

static void check_same_bits(struct setting setting, const char *options_alone)
{
    const struct outcome shared = solve(MPI_COMM_WORLD, &setting);
    setting.options = options_alone;
    const struct outcome alone = solve(MPI_COMM_SELF, &setting);
    int64_t different = 0;
    for (int64_t place = 0; place < shared.size; place++)
        different += shared.u[place] != alone.u[global_place(&setting, &shared, place)];
    CHECK_EQUAL(different, 0);
    free(shared.u);
    free(alone.u);
}

static void ranks_do_not_change_a_bit(void)
{
    struct setting setting = {{10, 7, 91}, {3.1, -5.2}, .options = "tiles 5 least-size 1"};
    /* With the plane smoother and no Krylov sums, neither do the tiles. */
    check_same_bits(setting, "tiles 1");
    const char *const options[] = {"smoother hybrid tiles 7 krylov fgmres", "cycle u tiles 4",
                                   "tiles 2 cycle f", "tiles 6 agglomerate 2"};
    for (size_t i = 0; i < sizeof options / sizeof *options; i++) {
        setting.options = options[i];
        check_same_bits(setting, options[i]);
    }
}

/* ---- Refusals ---- */

static void check_refused(starmg_status status, const char *reason)
{
    CHECK_EQUAL(status, STARMG_BAD_INPUT);
    CHECK_CONTAINS(starmg_message(), reason);
}

static void bad_operators_are_refused(void)
{
    const int64_t cells[] = {4, 4, 8};
    const struct {
        const int64_t *cells;
        const double *slopes;
        int flags;
        const char *reason;
    } trials[] = {{NULL, (double[]){0, 0}, 0, "cells is NULL"},
                  {(int64_t[]){4, 0, 4}, (double[]){0, 0}, 0, "along y"},
                  {cells, NULL, 0, "slopes is NULL"},
                  {cells, (double[]){0, NAN}, 0, "slope along y"},
                  {cells, (double[]){-1e9, 0}, 0, "slope along x"},
                  {cells, (double[]){0, 0}, STARMG_PERIODIC_Z, "flags"}};
    starmg_operator *op = NULL;
    for (size_t i = 0; i < sizeof trials / sizeof *trials; i++)
        check_refused(starmg_convection_create(MPI_COMM_WORLD, trials[i].cells, NULL, NULL,
                                               trials[i].slopes, trials[i].flags, &op),
                      trials[i].reason);
    REQUIRE_OK(starmg_grid_create(MPI_COMM_WORLD, 3, cells, NULL, NULL, &op));
    check_refused(starmg_convection_rhs(op, NULL, NULL, NULL, NULL), "is a grid");
    starmg_operator_destroy(op);
}

static void bad_methods_are_refused(void)
{
    const char *const trials[][2] = {{"coarsening full", "semi-z"},
                                     {"coarsening classical", "semi-z"},
                                     {"stack 2", "no stack"},
                                     {"smoother jacobi", "whole planes"},
                                     {"subdomains 2", "no subdomains"},
                                     {"omega 0.7", "omega is 1"},
                                     {"cycle chaotic", "strict"},
                                     {"cycle afacx", "elliptic"},
                                     {"cycle dynamic", "elliptic"},
                                     {"decomposition 2d", "whole planes"},
                                     {"assembly lazy", "for elements"},
                                     {"krylov cg", "symmetric"},
                                     {"", "cell (2, 3, 5)"}};
    enum { CELLS = 4 * 4 * 8 };
    starmg_operator *op = NULL;
    REQUIRE_OK(starmg_convection_create(MPI_COMM_SELF, (int64_t[]){4, 4, 8}, NULL, NULL,
                                        (double[]){0.5, 0.5}, 0, &op));
    check_refused(starmg_convection_rhs(op, NULL, NULL, NULL, NULL), "b is NULL");
    for (size_t i = 0; i < sizeof trials / sizeof *trials; i++) {
        const double b[CELLS] = {[4 * 16 + 2 * 4 + 1] = *trials[i][0] ? 1 : NAN};
        double u[CELLS] = {0};
        starmg_solver *solver = NULL;
        REQUIRE_OK(starmg_solver_create(op, &solver));
        set_options(solver, trials[i][0]);
        check_refused(starmg_solve(solver, b, u), trials[i][1]);
        starmg_solver_destroy(solver);
    }
    starmg_operator_destroy(op);
}

TEST_MAIN(TEST(any_size_and_slope_is_solved), TEST(every_method_agrees),
          TEST(boxes_may_cut_the_planes), TEST(the_error_is_of_first_order),
          TEST(the_explicit_terms_give_the_factor), TEST(a_diagonal_flow_takes_one_cycle),
          TEST(hybrid_and_u_cycles_keep_their_tiles), TEST(ranks_do_not_change_a_bit),
          TEST(bad_operators_are_refused), TEST(bad_methods_are_refused))
