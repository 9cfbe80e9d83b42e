/* Verdicts on made-up histories. */
#include "graphs/krylov/progress.h"
#include "support/harness.h"
#include <math.h>

/* The first verdict on a residual that starts at 1 and is multiplied by `rate` each time. */
static enum verdict run(struct progress *progress, double rate, bool estimated)
{
    double norm = 1;
    enum verdict verdict = progress_start(progress, norm);
    while (verdict == GOING_ON) {
        norm *= rate;
        verdict = progress_step(progress, norm, estimated);
    }
    return verdict;
}

static void the_target_and_the_limit_end_an_attempt(void)
{
    struct progress progress = {.target = 2e-8, .allowed = 8, .patience = 40};
    CHECK_EQUAL(run(&progress, 0.1, false), REACHED);
    CHECK_EQUAL(progress.done, 8);
    progress.allowed = 7;
    CHECK_EQUAL(run(&progress, 0.1, false), EXHAUSTED);
    progress.allowed = 0;
    CHECK_EQUAL(run(&progress, 0.1, false), EXHAUSTED);
    CHECK_EQUAL(progress.done, 0);
}

static void growth_and_nan_are_divergence(void)
{
    struct progress progress = {.target = 1e-8, .allowed = 100};
    CHECK_EQUAL(run(&progress, 1e3, false), DIVERGED);
    CHECK_EQUAL(run(&progress, NAN, false), DIVERGED);
    CHECK_EQUAL(progress_start(&progress, NAN), DIVERGED);
}

static void patience_judges_the_whole_course(void)
{
    struct progress progress = {.target = 1e-8, .allowed = 1000, .patience = 40};
    CHECK_EQUAL(run(&progress, 0.6, false), REACHED);
    CHECK_EQUAL(run(&progress, 0.7, false), TOO_SLOW);
    CHECK_EQUAL(progress.done, 6);
    progress.patience = 0;
    CHECK_EQUAL(run(&progress, 0.7, false), REACHED);
    CHECK_EQUAL(run(&progress, 0.999, false), STALLED);
}

static void an_estimate_is_checked_even_without_a_target(void)
{
    struct progress progress = {.allowed = 1000};
    CHECK_EQUAL(run(&progress, 0.11, true), REACHED);
    CHECK_EQUAL(progress.done, 16);
}

TEST_MAIN(TEST(the_target_and_the_limit_end_an_attempt), TEST(growth_and_nan_are_divergence),
          TEST(patience_judges_the_whole_course),
          TEST(an_estimate_is_checked_even_without_a_target))
