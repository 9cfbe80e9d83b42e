/* Random grid problems with the default options. Each must be solved within 40 iterations, to 1e-8
 * or to its rounding floor. SWEEP_SEEDS=FIRST-LAST chooses them, as make sweep does. */
#include "api/support/draw.h"
#include "api/support/trial.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_ITERATIONS = 40, SHOWN = 10, CHECKED_SEEDS = 16 };

struct result {
    int seed, iterations;
    bool passed, at_floor, escalated;
    char text[512];
};

/* eps | |A| |x| | / |b|. A constant on a floating part would raise it at will, and is taken out. */
static double rounding_floor(const struct drawn *drawn, const double *solution)
{
    const struct matrix *a = &drawn->matrix;
    double *x = vector_scaled(a->rows, solution, 1), *bound = vector_of(a->rows, 0);
    remove_floating_means(drawn, x);
    for (int64_t row = 0; row < a->rows; row++)
        for (int64_t k = a->row_start[row]; k < a->row_start[row + 1]; k++)
            bound[row] += fabs(a->values[k] * x[a->columns[k]]);
    return DBL_EPSILON * norm_of(a->rows, bound) / norm_of(a->rows, drawn->b);
}

static struct result solve_seed(int seed, bool verbose)
{
    const struct drawn drawn = draw_problem(seed);
    describe("seed %d: %s", seed, drawn.text);
    struct trial trial = drawn.as_stencil
                             ? trial_of_stencil(SHARE_EVEN, &drawn.table, "")
                             : trial_of_grid(MPI_COMM_WORLD, SHARE_EVEN, &drawn.model, "");
    trial.near_floor = true;
    const struct outcome outcome = trial_solve(&trial, drawn.b, NULL);
    trial_end(&trial);

    const double floor = rounding_floor(&drawn, outcome.x);
    struct result result = {.seed = seed,
                            .iterations = outcome.iterations,
                            .escalated = strstr(outcome.notes, "went on with") != NULL};
    result.at_floor = outcome.status == STARMG_NOT_CONVERGED && strstr(outcome.message, "floor");
    result.passed = (outcome.status == STARMG_OK || result.at_floor) &&
                    outcome.iterations <= MOST_ITERATIONS &&
                    outcome.residual <= (result.at_floor ? floor : 1e-8 + floor);
    const char *coarsening = strstr(outcome.method, "coarsening=");
    snprintf(result.text, sizeof result.text, "residual %.0e, floor %.0e, %.*s%s: %s",
             outcome.residual, floor, coarsening ? (int)strcspn(coarsening, " ") : 0,
             coarsening ? coarsening : "", result.escalated ? " in the end" : "", drawn.text);
    if ((verbose || !result.passed) && rank_in(MPI_COMM_WORLD) == 0) {
        printf("# seed %d: %s\n", seed, result.text);
        printf("# %s\n# %s\n# %s\n#", outcome.method, outcome.notes, outcome.message);
        for (int i = 0; outcome.history && i <= outcome.iterations; i++)
            printf(" %.0e", outcome.history[i]);
        puts("");
        fflush(stdout);
    }
    release_all();
    return result;
}

static int worst_first(const void *first, const void *second)
{
    const struct result *a = first, *b = second;
    return a->passed != b->passed           ? a->passed - b->passed
           : a->iterations != b->iterations ? b->iterations - a->iterations
                                            : a->seed - b->seed;
}

static void all_converge(void)
{
    const char *seeds = getenv("SWEEP_SEEDS");
    char *rest = NULL;
    const int first = seeds ? (int)strtol(seeds, &rest, 10) : 1;
    const int last = !seeds         ? CHECKED_SEEDS / test_thinning()
                     : *rest == '-' ? (int)strtol(rest + 1, &rest, 10)
                                    : first;
    const int count = last - first + 1;
    REQUIRE(count > 0 && (!rest || *rest == '\0'));
    struct result *results = calloc(count, sizeof *results);
    REQUIRE(results != NULL);
    int failures = 0, at_floor = 0, escalated = 0, iterations = 0;
    for (int i = 0; i < count; i++) {
        results[i] = solve_seed(first + i, count == 1);
        failures += !results[i].passed;
        at_floor += results[i].at_floor;
        escalated += results[i].escalated;
        iterations += results[i].iterations;
    }
    qsort(results, count, sizeof *results, worst_first);
    if (rank_in(MPI_COMM_WORLD) == 0) {
        for (int i = 0; i < count && (i < SHOWN || i < failures); i++)
            printf("# %s seed %d: %d iterations, %s\n", results[i].passed ? "passed" : "FAILED",
                   results[i].seed, results[i].iterations, results[i].text);
        printf("# %d problems, %d failed, %d ended at their floor, %d changed method; %.1f "
               "iterations on average\n",
               count, failures, at_floor, escalated, (double)iterations / count);
    }
    free(results);
    CHECK_EQUAL(failures, 0);
}

static void what_rounding_once_defeated(void)
{
    const int seeds[] = {
        153, /* a plain product's rounding is a source in a floating part */
        167, /* and in a stiff block */
        213, /* a weak tie looks like none */
        341, /* conjugate directions lead away from the floor */
        371  /* a stall at the floor looks like slowness */
    };
    for (int i = 0; i < COUNT(seeds); i++)
        explained(CHECK(solve_seed(seeds[i], false).passed));
}

TEST_MAIN(TEST(all_converge), TEST(what_rounding_once_defeated))
