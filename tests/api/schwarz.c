/* Restricted additive Schwarz with Chebyshev sweeps inside each tile (May et al., 4.3). */
#include "api/support/trial.h"

static double *after_two_cycles(bool as_matrix, const struct model *model, const double *b,
                                const char *smoother)
{
    struct trial trial = trial_of_form(
        as_matrix, model,
        "tiles=6 least-size=50 sweeps=3,2 krylov=none cycle=v max-iterations=2 precision=double");
    trial_set(&trial, smoother);
    const struct outcome outcome = trial_solve(&trial, b, NULL);
    CHECK_EQUAL(outcome.iterations, 2);
    trial_end(&trial);
    return outcome.x;
}

static void an_overlap_of_the_sweeps_gives_the_global_smoother(void)
{
    const struct model models[] = {model_mixed(14, 13, 12), model_mixed(45, 38, 0)};
    for (int n = 0; n < 2 * COUNT(models); n++) {
        const struct model *model = &models[n / 2];
        const double *b = vector_random(model->unknowns);
        describe("case %d", n);
        const double *global = after_two_cycles(n % 2, model, b, "smoother=chebyshev");
        const double *wide = after_two_cycles(n % 2, model, b, "smoother=schwarz overlap=3");
        const double *none = after_two_cycles(n % 2, model, b, "smoother=schwarz overlap=0");
        CHECK_AT_MOST(relative_distance(model->unknowns, wide, global), 1e-11);
        CHECK_AT_LEAST(relative_distance(model->unknowns, none, global), 1e-4);
    }
}

static void it_converges_and_is_refilled(void)
{
    for (int as_matrix = 0; as_matrix < 2; as_matrix++) {
        struct model model = model_mixed(24, 20, 18);
        const double *b = model_rhs(&model);
        struct trial trial = trial_of_form(as_matrix, &model, "smoother=schwarz tiles=8");
        CHECK_SOLVED(trial_solve(&trial, b, NULL), 20);
        for (int64_t cell = 0; cell < model.unknowns; cell++)
            model.shift.values[cell] += 300;
        trial_update_form(&trial, as_matrix, &model);
        const struct outcome again = trial_solve(&trial, b, NULL);
        CHECK_SOLVED(again, 20);
        CHECK_CONTAINS(again.notes, "refilled");
        trial_end(&trial);
    }
    const struct matrix windy = matrix_of_convection(40, 2);
    CHECK_SOLVED(solve_matrix(SHARE_GAPS, &windy, NULL, "smoother=schwarz tiles=5 overlap=2"), 40);
}

static void its_sub_domains_are_the_tiles(void)
{
    const struct model model = model_box(20, 20, 0);
    CHECK_FAILED(solve_grid(SHARE_EVEN, &model, NULL, "smoother=schwarz subdomains=2"),
                 STARMG_BAD_INPUT, "schwarz|tiles");
}

TEST_MAIN(TEST(an_overlap_of_the_sweeps_gives_the_global_smoother),
          TEST(it_converges_and_is_refilled), TEST(its_sub_domains_are_the_tiles))
