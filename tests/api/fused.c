/* Fused cycles, which update their residual in single precision, and the way from them to CG. */
#include "api/support/trial.h"
#include <math.h>
#include <stdio.h>
#include <string.h>

enum { PROMPTLY = 7 };

static struct outcome solve(const struct model *model, const char *options)
{
    return solve_grid(SHARE_EVEN, model, NULL, options);
}

static void they_are_the_default_on_smooth_grids(void)
{
    const struct model models[] = {model_box(40, 36, 44), model_box(300, 280, 0)};
    for (int i = 0; i < 2; i++) {
        const struct outcome outcome = solve(&models[i], "");
        CHECK_SOLVED(outcome, PROMPTLY);
        CHECK_CONTAINS(outcome.method, "cycle=fused");
    }
}

/* A solve that is cut short recomputes its last residual, which the longer one only estimated. */
static void their_history_follows_the_true_residuals(void)
{
    static const char *const limits[] = {"max-iterations=1", "max-iterations=2", "max-iterations=3",
                                         "max-iterations=4"};
    const struct model model = model_box(300, 280, 0);
    const struct outcome whole = solve(&model, "rtol=1e-10");
    REQUIRE(CHECK_SOLVED(whole, PROMPTLY));
    for (int i = 0; i < 4; i++) {
        const struct outcome part = solve(&model, limits[i]);
        CHECK_NEAR(whole.history[i + 1], part.residual, 0.02 * part.residual);
    }
}

/* Their true residuals come straight from the coefficients, a plane at a time: here on tiles that
 * are cut along each axis, on rows of any length, and after new values. */
static void varying_coefficients_give_true_residuals(void)
{
    static const char *const options[] = {"cycle=fused", "cycle=fused tiles=4 decomposition=2d",
                                          "cycle=fused tiles=2 precision=double"};
    const int64_t sizes[][3] = {{53, 150, 44}, {150, 131, 0}, {16, 40, 42}};
    for (int i = 0; i < COUNT(sizes); i++) {
        struct model model = model_box(sizes[i][0], sizes[i][1], sizes[i][2]);
        model.faces[2].kind = model.faces[3].kind = i == 2 ? STARMG_PERIODIC : STARMG_NEUMANN;
        model.shift = field_smooth(&model, 3);
        struct trial trial = trial_of_form(false, &model, options[i]);
        for (int round = 0; round < 2; round++) {
            for (int axis = 0; axis < model.dimensions; axis++)
                model.coefficient[axis] = field_smooth(&model, 2 + round + axis);
            trial_update_grid(&trial, &model);
            CHECK_SOLVED(trial_solve(&trial, model_rhs(&model), NULL), 3 * PROMPTLY);
        }
        trial_set(&trial, "cycle=v");
        CHECK_SOLVED(trial_solve(&trial, model_rhs(&model), NULL), 3 * PROMPTLY);
        trial_end(&trial);
    }
}

/* The cycle that was taken for the last may fall just short. */
static void any_tolerance_is_met_as_soon_as_it_can_be(void)
{
    const struct model model = model_box(32, 32, 32);
    const struct outcome whole = solve(&model, "rtol=1e-11");
    REQUIRE(CHECK_SOLVED(whole, 2 * PROMPTLY));
    for (int i = 2; i <= 5; i++) {
        char options[32];
        snprintf(options, sizeof options, "rtol=%g", 0.95 * whole.history[i]);
        const struct outcome outcome = solve(&model, options);
        CHECK_SOLVED(outcome, i + 1);
        CHECK_NEAR(outcome.residual, whole.history[i + 1], 0.1 * whole.history[i + 1]);
    }
}

/* The conductances are in range, though a width times K is not. */
static void widths_and_coefficients_may_both_be_extreme(void)
{
    const double scales[][2] = {{1e280, 1e40}, {1e-280, 1e-50}};
    for (int i = 0; i < COUNT(scales); i++) {
        struct model model = model_box(64, 64, 0);
        model_set_coefficient(&model, (struct field){.value = scales[i][0]});
        model.length[0] = model.length[1] = scales[i][1];
        CHECK_SOLVED(solve_grid(SHARE_EVEN, &model, vector_random(model.unknowns), ""), PROMPTLY);
    }
}

static void the_floor_is_reached_and_named(void)
{
    const struct model model = model_box(40, 36, 44);
    CHECK_SOLVED(solve(&model, "rtol=1e-12"), 2 * PROMPTLY);
    const struct outcome outcome = solve(&model, "rtol=1e-18");
    CHECK_FAILED(outcome, STARMG_NOT_CONVERGED, "floor");
    CHECK_AT_MOST(outcome.residual, 1e-12);
}

/* Rediscretised levels serve these jumps badly. */
static void slow_cycles_hand_over_to_the_krylov_method(void)
{
    struct model model = model_box(96, 96, 0);
    model_set_coefficient(&model, field_checkerboard(&model, 13, 10));
    const struct outcome alone = solve(&model, "coarsening=full cycle=fused krylov=none");
    const struct outcome plain = solve(&model, "coarsening=full cycle=v");
    const struct outcome fused = solve(&model, "coarsening=full cycle=fused");
    CHECK_SOLVED(fused, plain.iterations + 2);
    CHECK_AT_LEAST(alone.iterations, fused.iterations + 2);
}

/* Left to itself, the solver would turn to algebraic levels here, which cannot be fused. */
static void asking_for_them_keeps_the_grids(void)
{
    struct model model = model_box(96, 96, 0);
    model_set_coefficient(&model, field_checkerboard(&model, 13, 10));
    const struct outcome outcome = solve(&model, "cycle=fused omega=3 max-iterations=60");
    CHECK_STATUS(outcome.status, STARMG_NOT_CONVERGED);
    CHECK(!strstr(outcome.notes, "algebraic"));
}

/* Sweeps with this weight diverge. */
static void a_step_for_the_worse_is_not_returned(void)
{
    const struct model model = model_box(96, 96, 0);
    struct trial trial = trial_of_form(false, &model, "cycle=fused omega=3 max-iterations=1");
    const double *guesses[] = {NULL, vector_random(model.unknowns)};
    for (int i = 0; i < 2; i++) {
        const struct outcome outcome = trial_solve(&trial, model_rhs(&model), guesses[i]);
        CHECK_STATUS(outcome.status, STARMG_NOT_CONVERGED);
        CHECK_NEAR(outcome.residual, outcome.history[0], 1e-12 * outcome.history[0]);
    }
    trial_end(&trial);
}

static void what_cannot_be_fused_is_refused(void)
{
    static const char *const options[] = {
        "cycle=fused smoother=jacobi", "cycle=fused sweeps=3,3", "cycle=fused coarsening=classical",
        "cycle=fused tiles=36", "cycle=fused dependencies=dropped"};
    const struct model model = model_box(48, 48, 0);
    for (int i = 0; i < 5; i++)
        CHECK_FAILED(solve(&model, options[i]), STARMG_BAD_INPUT, "the cycle fused needs");
}

TEST_MAIN(TEST(they_are_the_default_on_smooth_grids),
          TEST(their_history_follows_the_true_residuals),
          TEST(varying_coefficients_give_true_residuals),
          TEST(any_tolerance_is_met_as_soon_as_it_can_be),
          TEST(widths_and_coefficients_may_both_be_extreme), TEST(the_floor_is_reached_and_named),
          TEST(slow_cycles_hand_over_to_the_krylov_method), TEST(asking_for_them_keeps_the_grids),
          TEST(a_step_for_the_worse_is_not_returned), TEST(what_cannot_be_fused_is_refused))
