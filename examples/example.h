/* What the examples share: stopping on an error, and the report. */
#ifndef STARMG_EXAMPLE_H
#define STARMG_EXAMPLE_H

#include <math.h>
#include <starmg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static inline bool wants_json(int argc, char **argv)
{
    if (argc > 2 || (argc == 2 && strcmp(argv[1], "--json") != 0)) {
        fprintf(stderr, "usage: %s [--json]\n", argv[0]);
        exit(STARMG_BAD_INPUT);
    }
    return argc == 2;
}

/* Prints why a call failed, and exits unless it was a solve that still has a report to give. */
static inline void check(starmg_status status)
{
    if (status != STARMG_OK)
        fprintf(stderr, "%s\n", starmg_message());
    if (status != STARMG_OK && status != STARMG_NOT_CONVERGED)
        exit(status);
}

/* The same for StarPU's calls. */
static inline void check_starpu(int result)
{
    if (result != 0) {
        fprintf(stderr, "StarPU: %s\n", strerror(-result));
        exit(STARMG_FAILURE);
    }
}

static inline void *zeros(int64_t count, size_t size)
{
    void *memory = calloc(count > 0 ? count : 1, size);
    if (!memory) {
        fprintf(stderr, "out of memory\n");
        exit(STARMG_FAILURE);
    }
    return memory;
}

/* Over one solve or many. Starts as all zeros. */
struct tally {
    int failures, iterations;
    double log_reduction;
};

static inline void tally_add(struct tally *tally, const starmg_solver *solver)
{
    const starmg_report *report = NULL;
    check(starmg_solver_report(solver, &report));
    tally->failures += !report->converged;
    tally->iterations += report->iterations;
    if (report->iterations > 0)
        tally->log_reduction += log(report->residual / report->history[0]);
}

/* Prints on the first rank, with one more figure unless `key` is NULL, and returns the program's
 * exit status. */
static inline int tally_print_with(const struct tally *tally, bool json, const char *key,
                                   const char *label, double figure)
{
    const double factor = tally->iterations ? exp(tally->log_reduction / tally->iterations) : 1;
    int rank = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    if (rank == 0 && json) {
        printf("{\"converged\": %s, \"iterations\": %d, \"factor\": %.6f",
               tally->failures ? "false" : "true", tally->iterations, factor);
        if (key)
            printf(", \"%s\": %.3g", key, figure);
        puts("}");
    } else if (rank == 0) {
        printf("%s after %d iterations, which each reduced the residual by a factor of %.3f\n",
               tally->failures ? "Not converged" : "Converged", tally->iterations, factor);
        if (key)
            printf("%s: %.3g\n", label, figure);
    }
    return tally->failures ? STARMG_NOT_CONVERGED : STARMG_OK;
}

static inline int tally_print(const struct tally *tally, bool json)
{
    return tally_print_with(tally, json, NULL, NULL, 0);
}

#endif
