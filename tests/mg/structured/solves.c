/* Structured hierarchies on grids, through the public interface. */
#include "api/support/trial.h"
#include <math.h>
#include <stdio.h>

static const char *const robust[] = {"coarsening=full smoother=plane", "coarsening=semi-x",
                                     "coarsening=semi-y", "coarsening=semi-z"};

static struct outcome solve_with(const struct model *model, const double *b, const char *method,
                                 const char *more)
{
    char options[200];
    snprintf(options, sizeof options, "%s %s", method, more);
    describe("%s", options);
    return solve_grid(SHARE_EVEN, model, b, options);
}

static void check_factors(const struct model *model)
{
    const double *b = vector_random(model->unknowns);
    for (int n = 0; n < COUNT(robust); n++) {
        const struct outcome outcome =
            solve_with(model, b, robust[n], "cycle=v sweeps=1,1 krylov=none");
        if (CHECK_SOLVED(outcome, 12))
            explained(
                CHECK_AT_MOST(pow(outcome.residual, 1.0 / outcome.iterations), n ? 0.2 : 0.1));
    }
}

static void planes_are_robust_to_anisotropy_and_stretching(void)
{
    enum { SIDE = 20 };
    struct model model = model_box(SIDE, SIDE, SIDE);
    for (int power = 0; power <= 4; power += 2) {
        model.coefficient[0].value = model.coefficient[1].value = pow(10, power);
        check_factors(&model);
    }
    model = model_box(SIDE, SIDE, SIDE);
    for (int axis = 0; axis < 3; axis++)
        model_stretch(&model, axis, pow(1.1, SIDE - 1));
    check_factors(&model);
    release_all();
}

static void lines_are_robust_in_a_plane(void)
{
    static const char *const methods[] = {"smoother=line", "coarsening=semi-x",
                                          "coarsening=semi-y"};
    struct model model = model_box(75, 64, 0);
    model_stretch(&model, 0, 1e3);
    model_stretch(&model, 1, 1e-3);
    for (int n = 0; n < COUNT(methods); n++)
        CHECK_SOLVED(solve_with(&model, NULL, methods[n], "cycle=v krylov=none"), 12);
    release_all();
}

static void weak_couplings_survive_between_insulated_walls(void)
{
    struct model model = model_box(20, 20, 20);
    model_set_faces(&model, STARMG_NEUMANN);
    model.faces[4].kind = STARMG_DIRICHLET;
    model.coefficient[0].value = model.coefficient[1].value = 1e7;
    const double *b = vector_random(model.unknowns);
    const struct outcome outcome = solve_with(&model, b, "coarsening=semi-x", "rtol=1e-6");
    CHECK_SOLVED(outcome, 6);
    CHECK_CONTAINS(outcome.method, "precision=double");
    release_all();
}

static void transfers_follow_jumps(void)
{
    for (int dimensions = 2; dimensions <= 3; dimensions++) {
        struct model model = dimensions == 2 ? model_box(91, 77, 0) : model_box(26, 23, 25);
        model_set_coefficient(&model, field_checkerboard(&model, dimensions == 2 ? 13 : 5, 1e4));
        CHECK_SOLVED(solve_with(&model, NULL, "coarsening=boxmg", ""), 18);
        CHECK_SOLVED(solve_with(&model, NULL, "coarsening=semi-y", ""), 14);
    }
    release_all();
}

static void singular_systems_are_solved(void)
{
    const struct model models[] = {model_box(13, 16, 11), model_box(40, 33, 0),
                                   model_box(300, 1, 0), model_box(1, 14, 30)};
    for (int m = 0; m < COUNT(models); m++)
        for (int periodic = 0; periodic < 2; periodic++) {
            struct model model = models[m];
            model_set_faces(&model, periodic ? STARMG_PERIODIC : STARMG_NEUMANN);
            double *b = vector_random(model.unknowns);
            remove_mean(model.unknowns, b);
            CHECK_SOLVED(solve_with(&model, b, "coarsening=semi-x", "tiles=3"), 9);
            CHECK_SOLVED(solve_with(&model, b, "smoother=hybrid", "direct-size=1"), 9);
        }
    release_all();
}

static void every_cycle_and_smoother_converges(void)
{
    static const char *const others[] = {"cycle=w",
                                         "cycle=f",
                                         "cycle=fmg",
                                         "cycle=sawtooth",
                                         "cycle=additive",
                                         "cycle=bpx",
                                         "cycle=adafac-pi",
                                         "cycle=afacx",
                                         "smoother=jacobi",
                                         "smoother=chebyshev",
                                         "smoother=line",
                                         "precision=double",
                                         "smoother=plane cycle=mult-additive",
                                         "smoother=line sweeps=0,2"};
    const struct model model = model_mixed(18, 15, 14);
    for (int n = 0; n < COUNT(others); n++)
        CHECK_SOLVED(solve_with(&model, NULL, "coarsening=boxmg tiles=2", others[n]), 90);
    release_all();
}

static void iterations_do_not_depend_on_tiles(void)
{
    static const char *const methods[] = {"coarsening=boxmg", "smoother=line", "smoother=plane",
                                          "coarsening=semi-z"};
    const struct model model = model_mixed(15, 13, 12);
    for (int n = 0; n < COUNT(methods); n++) {
        const struct outcome whole =
            solve_with(&model, NULL, methods[n], "precision=double tiles=1");
        const struct outcome cut = solve_with(
            &model, NULL, methods[n], "precision=double tiles=12 decomposition=3d least-size=100");
        if (CHECK_SOLVED(whole, 40) && CHECK_SOLVED(cut, whole.iterations))
            CHECK_NEAR(cut.history[2] / whole.history[2], 1, 1e-6);
    }
    release_all();
}

static void critical_levels_follow_the_tiles(void)
{
    static const char method[] =
        "coarsening=semi-z krylov=none tiles=4 decomposition=1d direct-size=20";
    const struct model model = model_box(10, 10, 16);
    struct trial trial = trial_of_grid(MPI_COMM_WORLD, SHARE_EVEN, &model, method);
    const double *b = model_rhs(&model);
    const struct outcome v = trial_solve(&trial, b, NULL);
    trial_set(&trial, "cycle=u");
    const struct outcome u = trial_solve(&trial, b, NULL);
    trial_end(&trial);
    const struct outcome hybrid = solve_with(&model, b, method, "smoother=hybrid");
    REQUIRE(CHECK_SOLVED(v, 10) && CHECK_SOLVED(u, 12) && CHECK_SOLVED(hybrid, 12));
    CHECK_EQUAL(u.level_count, 3);
    CHECK_AT_LEAST(v.level_count, 6);
    CHECK_EQUAL(hybrid.level_count, v.level_count);
    CHECK(hybrid.history[1] != v.history[1]);
    release_all();
}

static void a_refill_equals_a_new_setup(void)
{
    static const char *const methods[] = {"coarsening=boxmg tiles=4", "coarsening=semi-y tiles=4"};
    for (int n = 0; n < COUNT(methods); n++) {
        struct model model = model_box(17, 14, 15);
        model_set_coefficient(&model, field_smooth(&model, 10));
        const double *b = model_rhs(&model);
        struct trial trial = trial_of_grid(MPI_COMM_WORLD, SHARE_EVEN, &model, methods[n]);
        CHECK_SOLVED(trial_solve(&trial, b, NULL), 14);
        model_set_coefficient(&model, field_checkerboard(&model, 5, 1e3));
        trial_update_grid(&trial, &model);
        const struct outcome refilled = trial_solve(&trial, b, NULL);
        trial_end(&trial);
        const struct outcome fresh = solve_with(&model, b, methods[n], "");
        CHECK_CONTAINS(refilled.notes, "refilled");
        CHECK(same_outcome(model.unknowns, &refilled, &fresh));
    }
    release_all();
}

static void what_cannot_work_is_refused(void)
{
    static const char *const refusals[][2] = {
        {"smoother=plane", "plane|use line"},
        {"coarsening=semi-z", "semi-z|z axis"},
        {"smoother=line coarsening=classical", "line|no lines or planes"},
        {"cycle=u coarsening=semi", "cycle u|halve the same axes"},
        {"coarsening=boxmg stack=2", "boxmg|stack"}};
    const struct model model = model_box(20, 20, 0);
    for (int n = 0; n < COUNT(refusals); n++)
        CHECK_FAILED(solve_with(&model, NULL, refusals[n][0], ""), STARMG_BAD_INPUT,
                     refusals[n][1]);
    const struct matrix matrix = model_matrix(&model);
    CHECK_FAILED(solve_matrix(SHARE_EVEN, &matrix, NULL, "smoother=line"), STARMG_BAD_INPUT,
                 "smoother line|matrix");
    CHECK_FAILED(solve_matrix(SHARE_EVEN, &matrix, NULL, "cycle=u"), STARMG_BAD_INPUT,
                 "cycle u|matrix");
    CHECK_FAILED(solve_matrix(SHARE_EVEN, &matrix, NULL, "coarsening=boxmg"), STARMG_BAD_INPUT,
                 "needs a grid");
    release_all();
}

TEST_MAIN(TEST(planes_are_robust_to_anisotropy_and_stretching), TEST(lines_are_robust_in_a_plane),
          TEST(weak_couplings_survive_between_insulated_walls), TEST(transfers_follow_jumps),
          TEST(singular_systems_are_solved), TEST(every_cycle_and_smoother_converges),
          TEST(iterations_do_not_depend_on_tiles), TEST(critical_levels_follow_the_tiles),
          TEST(a_refill_equals_a_new_setup), TEST(what_cannot_work_is_refused))
