/* Coarse levels on fewer ranks. The sizes are small, and least-size makes them behave as large. */
#include "api/support/trial.h"
#include <stdio.h>
#include <string.h>

enum { MOST = 32 };

struct ladder {
    struct outcome outcome;
    int count, ranks[MOST];
    int64_t unknowns[MOST];
    bool ends_directly;
};

static struct ladder climb(bool as_matrix, const struct model *model, const double *b,
                           const char *options)
{
    describe("%s, %s", as_matrix ? "matrix" : "grid", options);
    struct trial trial = trial_of_form(as_matrix, model, options);
    struct ladder ladder = {.outcome = trial_solve(&trial, b ? b : model_rhs(model), NULL)};
    const starmg_report *report = NULL;
    REQUIRE(CHECK_SOLVED(ladder.outcome, 25));
    REQUIRE_OK(starmg_solver_report(trial.solver, &report));
    REQUIRE(CHECK_AT_MOST(report->level_count, MOST));
    for (; ladder.count < report->level_count; ladder.count++) {
        ladder.ranks[ladder.count] = report->levels[ladder.count]->ranks;
        ladder.unknowns[ladder.count] = report->levels[ladder.count]->unknowns;
    }
    ladder.ends_directly = strcmp(report->levels[ladder.count - 1]->kind, "dense") == 0;
    trial_end(&trial);
    return ladder;
}

static int world(void)
{
    return ranks_in(MPI_COMM_WORLD);
}

/* May et al., 3.3.1. */
static void truncation_ends_in_a_direct_solve_on_one_rank(void)
{
    const struct model model = model_mixed(22, 20, 21);
    for (int as_matrix = 0; as_matrix < 2; as_matrix++) {
        const struct ladder ladder =
            climb(as_matrix, &model, NULL, "agglomerate=off direct-size=300");
        const int last = ladder.count - 1;
        REQUIRE(CHECK_AT_LEAST(last, 2));
        for (int level = 0; level < last; level++)
            CHECK_EQUAL(ladder.ranks[level], world());
        CHECK(ladder.ends_directly);
        CHECK_EQUAL(ladder.ranks[last], 1);
        CHECK_AT_MOST(ladder.unknowns[last], 300);
        CHECK_AT_LEAST(ladder.unknowns[last - 1], 301);
    }
}

/* May et al., 3.3.2. */
static void coarse_levels_are_repartitioned_in_stages(void)
{
    const struct model model = model_box(90, 84, 0);
    for (int as_matrix = 0; as_matrix < 2; as_matrix++) {
        const struct ladder ladder =
            climb(as_matrix, &model, NULL, "agglomerate=2,2 least-size=3000 direct-size=20");
        const int stages[] = {world(), (world() + 1) / 2, (world() + 3) / 4};
        REQUIRE(CHECK_AT_LEAST(ladder.count, 4));
        for (int level = 0; level < ladder.count - 1; level++)
            explained(CHECK_EQUAL(ladder.ranks[level], stages[level < 2 ? level : 2]));
    }
}

static void the_null_space_goes_along(void)
{
    struct model model = model_box(48, 45, 0);
    model_set_faces(&model, STARMG_NEUMANN);
    model.faces[2].kind = model.faces[3].kind = STARMG_PERIODIC;
    double *b = vector_random(model.unknowns);
    remove_mean(model.unknowns, b);
    for (int as_matrix = 0; as_matrix < 2; as_matrix++) {
        const struct ladder ladder =
            climb(as_matrix, &model, b, "agglomerate=3,2 least-size=700 direct-size=20");
        double *centred = vector_scaled(model.unknowns, ladder.outcome.x, 1);
        remove_mean(model.unknowns, centred);
        CHECK_AT_MOST(relative_distance(model.unknowns, ladder.outcome.x, centred), 1e-12);
        CHECK_EQUAL(ladder.ranks[1], (world() + 2) / 3);
    }
}

static void latency_moves_levels_and_changes_no_bit(void)
{
    const struct model model = model_box(24, 22, 23);
    for (int as_matrix = 0; as_matrix < 2; as_matrix++) {
        const struct ladder quick =
            climb(as_matrix, &model, NULL,
                  "tiles=8 least-size=50 latency=0 task-overhead=0 bandwidth=1e15");
        const struct ladder slow =
            climb(as_matrix, &model, NULL, "tiles=8 least-size=50 latency=0.01");
        CHECK_EQUAL(quick.ranks[1], world());
        CHECK_EQUAL(slow.ranks[1], 1);
        CHECK(same_outcome(model.unknowns, &quick.outcome, &slow.outcome));
    }
}

static void every_decomposition_takes_the_same_steps(void)
{
    const struct model model = model_mixed(21, 24, 22);
    const struct ladder usual = climb(false, &model, NULL, "");
    for (int axes = 1; axes <= 3; axes++) {
        char options[64];
        snprintf(options, sizeof options, "decomposition=%dd least-size=100", axes);
        const struct ladder cut = climb(false, &model, NULL, options);
        CHECK_EQUAL(cut.ranks[0], world());
        CHECK_EQUAL(cut.outcome.iterations, usual.outcome.iterations);
    }
    const struct matrix matrix = matrix_of_box(9, 9, 0);
    CHECK_FAILED(solve_matrix(SHARE_EVEN, &matrix, NULL, "decomposition=2d"), STARMG_BAD_INPUT,
                 "for grids");
}

static void stages_are_checked(void)
{
    const char *const wrong[] = {"1", "2,", "2x2", "two", "2,2,2,2,2,2,2,2,2", "-4"};
    for (int i = 0; i < COUNT(wrong); i++) {
        CHECK_STATUS(starmg_solver_set(NULL, "agglomerate", wrong[i]), STARMG_BAD_INPUT);
        CHECK_CONTAINS(starmg_message(), wrong[i]);
    }
}

TEST_MAIN(TEST(truncation_ends_in_a_direct_solve_on_one_rank),
          TEST(coarse_levels_are_repartitioned_in_stages), TEST(the_null_space_goes_along),
          TEST(latency_moves_levels_and_changes_no_bit),
          TEST(every_decomposition_takes_the_same_steps), TEST(stages_are_checked))
