/* Rediscretised, Galerkin and algebraic levels in one hierarchy (May et al., 3.3.3). */
#include "api/support/trial.h"

/* Checks that the levels begin with these kinds. */
static const starmg_report *check_kinds(const struct trial *trial, const char *const *kinds)
{
    const starmg_report *report = NULL;
    REQUIRE_OK(starmg_solver_report(trial->solver, &report));
    for (int level = 0; kinds[level]; level++) {
        REQUIRE(CHECK_AT_LEAST(report->level_count, level + 1));
        CHECK_CONTAINS(report->levels[level]->kind, kinds[level]);
    }
    CHECK_CONTAINS(report->levels[report->level_count - 1]->kind, "dense");
    return report;
}

static void levels_are_stacked_and_agglomerated(void)
{
    const struct model model = model_mixed(90, 77, 0);
    struct trial trial = trial_of_form(
        false, &model, "stack=2,2 coarsening=full direct-size=10 least-size=200 agglomerate=2,2,2");
    CHECK_SOLVED(trial_solve(&trial, model_rhs(&model), NULL), 14);
    const starmg_level_report *const *levels =
        check_kinds(&trial,
                    (const char *[]){"grid", "grid", "galerkin", "galerkin", "sparse", NULL})
            ->levels;
    const int ranks = ranks_in(MPI_COMM_WORLD);
    CHECK_EQUAL(levels[2]->unknowns, 23 * 20);
    CHECK_EQUAL(levels[3]->unknowns, 12 * 10);
    CHECK_EQUAL(levels[1]->ranks, ranks);
    CHECK_AT_MOST(2 * levels[3]->ranks, ranks + 1);

    trial_set(&trial, "stack=1");
    CHECK_OK(starmg_setup(trial.solver));
    check_kinds(&trial, (const char *[]){"grid", "sparse", NULL});
    trial_end(&trial);
}

/* Without smoothing on the way up, a cycle leaves a residual r with P^T r = 0 if, and only if, the
 * coarse operator is P^T A P. Inside equal cells a column of P is known. */
static void the_first_galerkin_level_is_the_product(void)
{
    enum { SIDE = 16 };
    struct model model = model_box(SIDE, SIDE, 0);
    model_set_coefficient(&model, field_noise(&model, 10));
    model.faces[0].kind = model.faces[1].kind = STARMG_PERIODIC;
    const double *b = vector_random(model.unknowns);
    struct trial trial = trial_of_form(
        false, &model,
        "stack=1,1 coarsening=full sweeps=1,0 krylov=none max-iterations=1 precision=double");
    const struct outcome outcome = trial_solve(&trial, b, NULL);
    CHECK_AT_LEAST(outcome.residual, 0.01);
    const double *image = matrix_times(&trial.matrix, outcome.x);
    static const double column[4][4] = {{0, 1, 1, 0}, {1, 2, 2, 1}, {1, 2, 2, 1}, {0, 1, 1, 0}};
    for (int j = 2; j < SIDE - 2; j += 2)
        for (int i = 0; i < SIDE; i += 2) {
            double restricted = 0;
            for (int n = 0; n < 16; n++) {
                const int cell = (j - 1 + n / 4) * SIDE + (i - 1 + n % 4 + SIDE) % SIDE;
                restricted += column[n / 4][n % 4] * (b[cell] - image[cell]);
            }
            CHECK_NEAR(restricted, 0, 1e-11);
        }
    trial_end(&trial);
}

static void galerkin_levels_help_where_the_coefficient_jumps(void)
{
    struct model model = model_box(48, 48, 0);
    model_set_coefficient(&model, field_checkerboard(&model, 11, 1e4));
    const double *b = vector_random(model.unknowns);
    struct trial trial = trial_of_form(false, &model, "stack=1,9 rtol=1e-6");
    CHECK_SOLVED(trial_solve(&trial, b, NULL), 20);
    check_kinds(&trial, (const char *[]){"grid", "galerkin", "galerkin", "dense", NULL});
    trial_set(&trial, "stack=9 max-iterations=40");
    CHECK_EQUAL(trial_solve(&trial, b, NULL).status, STARMG_NOT_CONVERGED);
    check_kinds(&trial, (const char *[]){"grid", "grid", "grid", "dense", NULL});
    trial_end(&trial);
}

static void transfers_respect_widths_and_ends(void)
{
    static const starmg_boundary kinds[] = {STARMG_DIRICHLET, STARMG_NEUMANN, STARMG_ROBIN,
                                            STARMG_PERIODIC};
    for (int n = 0; n < COUNT(kinds); n++) {
        struct model model = model_box(13, 12, 11);
        model_set_faces(&model, kinds[n]);
        model_stretch(&model, n % 3, 3);
        double *b = vector_random(model.unknowns);
        remove_mean(model.unknowns, b);
        describe("faces of kind %d", kinds[n]);
        CHECK_SOLVED(solve_grid(SHARE_UNEVEN, &model, b, "stack=1,9 direct-size=4"), 11);
    }
}

static void a_refill_gives_what_a_new_setup_does(void)
{
    const char *options = "stack=2,9 coarsening=full direct-size=20 rtol=1e-3";
    struct model model = model_mixed(40, 33, 0);
    struct trial trial = trial_of_form(false, &model, options);
    CHECK_OK(starmg_setup(trial.solver));
    model.shift = field_smooth(&model, 1e5);
    trial_update_grid(&trial, &model);
    struct trial fresh = trial_beside(&trial, options);
    const struct outcome refilled = trial_solve(&trial, model_rhs(&model), NULL);
    const struct outcome built = trial_solve(&fresh, model_rhs(&model), NULL);
    CHECK_CONTAINS(refilled.notes, "refilled");
    /* Its products are in single precision. */
    CHECK_EQUAL(refilled.iterations, built.iterations);
    CHECK_NEAR(refilled.residual, built.residual, 1e-3 * built.residual);
    CHECK_AT_MOST(relative_distance(model.unknowns, refilled.x, built.x), 1e-6);
    CHECK_OK(starmg_solver_destroy(fresh.solver));
    trial_end(&trial);
}

static void what_cannot_work_is_refused(void)
{
    const struct model model = model_box(8, 8, 0);
    const struct matrix matrix = model_matrix(&model);
    CHECK_FAILED(solve_matrix(SHARE_EVEN, &matrix, NULL, "stack=1,1"), STARMG_BAD_INPUT,
                 "stack|matrix");
    CHECK_FAILED(solve_grid(SHARE_EVEN, &model, NULL, "stack=2 coarsening=classical"),
                 STARMG_BAD_INPUT, "stack|algebraic");
    CHECK_FAILED(solve_grid(SHARE_EVEN, &model, NULL, "stack=0,2"), STARMG_BAD_INPUT,
                 "stack|at least 1");
}

TEST_MAIN(TEST(levels_are_stacked_and_agglomerated), TEST(the_first_galerkin_level_is_the_product),
          TEST(galerkin_levels_help_where_the_coefficient_jumps),
          TEST(transfers_respect_widths_and_ends), TEST(a_refill_gives_what_a_new_setup_does),
          TEST(what_cannot_work_is_refused))
