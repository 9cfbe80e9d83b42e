/* Fitted and uniform coarse grids, the dynamic cycle, Krylov smoothers and the per-volume form. */
#include "api/support/trial.h"
#include <math.h>

static const starmg_boundary kinds[] = {STARMG_DIRICHLET, STARMG_NEUMANN, STARMG_ROBIN,
                                        STARMG_PERIODIC};

static struct model stretched(int64_t nx, int64_t ny, int64_t nz, starmg_boundary kind)
{
    struct model model = model_box(nx, ny, nz);
    model_set_faces(&model, kind);
    model_stretch(&model, 0, 40);
    model_stretch(&model, 1, 0.05);
    model_set_coefficient(&model, field_smooth(&model, 3));
    return model;
}

static double *balanced_rhs(const struct model *model)
{
    double *b = vector_random(model->unknowns);
    remove_mean(model->unknowns, b);
    return b;
}

static void stretched_grids_get_fitted_levels(void)
{
    for (int n = 0; n < 2 * COUNT(kinds); n++) {
        const struct model model =
            n % 2 ? stretched(25, 22, 19, kinds[n / 2]) : stretched(83, 70, 0, kinds[n / 2]);
        describe("%d dimensions, boundary %d", model.dimensions, n / 2);
        const struct outcome outcome =
            solve_grid(SHARE_UNEVEN, &model, balanced_rhs(&model), "tiles=6 least-size=300");
        CHECK_SOLVED(outcome, 12);
        CHECK_CONTAINS(outcome.method, "coarsening=fitted");
    }
}

/* Blocks of 5 and of 7 cells coarsen to unequal ones, on which a plain W-cycle is indefinite. */
static void fitted_levels_keep_jumps(void)
{
    static const struct {
        int side, depth, block;
        double contrast;
    } boards[] = {{45, 45, 5, 1e6}, {42, 40, 7, 1e-4}, {200, 0, 11, 1e4}};
    for (int n = 0; n < COUNT(boards); n++) {
        struct model model = model_box(boards[n].side, boards[n].side, boards[n].depth);
        model_set_coefficient(&model,
                              field_checkerboard(&model, boards[n].block, boards[n].contrast));
        describe("board %d", n);
        const struct outcome outcome =
            solve_grid(SHARE_EVEN, &model, vector_random(model.unknowns), "rtol=1e-7");
        CHECK_SOLVED(outcome, 14);
        CHECK_CONTAINS(outcome.method, "coarsening=fitted");
    }
}

static void round_inclusions_get_boxmg(void)
{
    enum { SIDE = 30 };
    struct model model = model_box(SIDE, SIDE, SIDE);
    double *k = vector_of(model.unknowns, 1);
    for (int64_t cell = 0; cell < model.unknowns; cell++) {
        double square = 0;
        for (int axis = 0; axis < 3; axis++)
            square += pow((double)model_position(&model, cell, axis) - 14 - 0.3 * axis, 2);
        k[cell] = square < 150 ? 1e4 : 1;
    }
    model_set_coefficient(&model, (struct field){.values = k});
    const double *b = vector_random(model.unknowns);
    const struct outcome outcome = solve_grid(SHARE_EVEN, &model, b, "");
    CHECK_SOLVED(outcome, 10);
    CHECK_CONTAINS(outcome.method, "coarsening=boxmg");
    CHECK_SOLVED(solve_grid(SHARE_EVEN, &model, b, "smoother=ilu"), 20);
}

/* Rows that are alike are stored once, so new values must not be read through the old layout. */
static void jumps_may_move_between_solves(void)
{
    static const int blocks[] = {200, 45, 45, 32};
    struct model model = model_box(200, 180, 0);
    model_set_coefficient(&model, field_checkerboard(&model, blocks[0], 1));
    const double *b = vector_random(model.unknowns);
    struct trial trial = trial_of_form(false, &model, "tiles=4");
    CHECK_SOLVED(trial_solve(&trial, b, NULL), 8);
    for (int n = 1; n < COUNT(blocks); n++) {
        model_set_coefficient(&model, field_checkerboard(&model, blocks[n], 1e3 * n));
        trial_update_grid(&trial, &model);
        const struct outcome outcome = trial_solve(&trial, b, NULL);
        CHECK_SOLVED(outcome, 12);
        CHECK_CONTAINS(outcome.method, "coarsening=fitted");
        if (blocks[n] == blocks[n - 1])
            CHECK_CONTAINS(outcome.notes, "refilled");
    }
    model_set_coefficient(&model, field_noise(&model, 2));
    trial_update_grid(&trial, &model);
    CHECK_SOLVED(trial_solve(&trial, b, NULL), 12);
    trial_end(&trial);
}

/* The last grid level of a stack stores its rows the same way. */
static void a_stack_follows_moving_jumps(void)
{
    struct model model = model_box(40, 36, 0);
    model_set_coefficient(&model, field_checkerboard(&model, 40, 1));
    const double *b = vector_random(model.unknowns);
    struct trial trial = trial_of_form(false, &model, "stack=1");
    CHECK_SOLVED(trial_solve(&trial, b, NULL), 15);
    model_set_coefficient(&model, field_checkerboard(&model, 9, 100));
    trial_update_grid(&trial, &model);
    const struct outcome moved = trial_solve(&trial, b, NULL);
    trial_end(&trial);
    const struct outcome fresh = solve_grid(SHARE_EVEN, &model, b, "stack=1");
    CHECK_SOLVED(fresh, 20);
    CHECK(same_outcome(model.unknowns, &moved, &fresh));
}

static void the_dynamic_cycle_converges_on_uniform_levels(void)
{
    for (int n = 0; n < COUNT(kinds); n++) {
        struct model model = model_box(24, 18, n % 2 ? 17 : 0);
        model_set_faces(&model, kinds[n]);
        model_stretch(&model, 1, 8);
        describe("boundary %d", n);
        const struct outcome outcome =
            solve_grid(SHARE_EVEN, &model, balanced_rhs(&model),
                       "coarsening=uniform krylov=none direct-size=20 least-size=200");
        CHECK_SOLVED(outcome, 16);
        CHECK_CONTAINS(outcome.method, "cycle=dynamic");
        CHECK_CONTAINS(outcome.method, "smoother=krylov");
    }
}

/* Constant transfers cost a V-cycle more iterations with every level. */
static void further_visits_make_up_for_weak_transfers(void)
{
    const struct model model = model_box(96, 96, 0);
    struct trial trial = trial_of_form(
        true, &model, "coarsening=aggregation aggregate-size=4 krylov=none cycle=v rtol=1e-4");
    const double *b = vector_of(model.unknowns, 1);
    const struct outcome fixed = trial_solve(&trial, b, NULL);
    trial_set(&trial, "cycle=dynamic");
    CHECK_SOLVED(trial_solve(&trial, b, NULL), fixed.iterations / 2);
    trial_set(&trial, "smoother=krylov krylov=cg");
    CHECK_SOLVED(trial_solve(&trial, b, NULL), 12);
    trial_end(&trial);
}

static void the_per_volume_form_has_its_own_residual(void)
{
    static const char *const options[] = {"", "coarsening=uniform", "krylov=fgmres",
                                          "coarsening=classical krylov=bicgstab"};
    for (int n = 0; n < 2 * COUNT(options); n++) {
        struct model model = n % 2 ? model_mixed(20, 17, 12) : stretched(40, 33, 0, STARMG_NEUMANN);
        double *b = n % 2 ? model_rhs(&model) : balanced_rhs(&model);
        struct trial trial = trial_of_form(false, &model, options[n / 2]);
        REQUIRE_OK(starmg_grid_set_per_volume(trial.op, 1));
        for (int64_t cell = 0; cell < model.unknowns; cell++) {
            matrix_scale_row(&trial.matrix, cell, 1 / model_volume(&model, cell));
            b[cell] /= model_volume(&model, cell);
        }
        describe("case %d", n);
        if (n % 2)
            CHECK_AT_MOST(relative_distance(model.unknowns, trial_grid_rhs(&trial, &model), b),
                          1e-14);
        CHECK_SOLVED(trial_solve(&trial, b, NULL), 40);
        trial_end(&trial);
    }
}

static void what_cannot_work_is_refused(void)
{
    const struct model model = model_box(20, 20, 0);
    const struct matrix matrix = model_matrix(&model), windy = matrix_of_convection(20, 5);
    CHECK_FAILED(solve_matrix(SHARE_EVEN, &matrix, NULL, "coarsening=uniform"), STARMG_BAD_INPUT,
                 "coarsening|grid");
    CHECK_FAILED(solve_matrix(SHARE_EVEN, &windy, NULL, "smoother=krylov"), STARMG_BAD_INPUT,
                 "krylov|symmetric");
    CHECK_FAILED(solve_grid(SHARE_EVEN, &model, NULL, "smoother=krylov cycle=additive"),
                 STARMG_BAD_INPUT, "krylov|additive");
    CHECK_FAILED(solve_grid(SHARE_EVEN, &model, NULL, "coarsening=fitted stack=2"),
                 STARMG_BAD_INPUT, "stack");
}

TEST_MAIN(TEST(stretched_grids_get_fitted_levels), TEST(fitted_levels_keep_jumps),
          TEST(round_inclusions_get_boxmg), TEST(jumps_may_move_between_solves),
          TEST(a_stack_follows_moving_jumps), TEST(the_dynamic_cycle_converges_on_uniform_levels),
          TEST(further_visits_make_up_for_weak_transfers),
          TEST(the_per_volume_form_has_its_own_residual), TEST(what_cannot_work_is_refused))
