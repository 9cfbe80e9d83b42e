/* The outcomes of the systems that share a solver. */
#ifndef STARMG_CLI_RESULTS_H
#define STARMG_CLI_RESULTS_H

#include "starmg.h"
#include <stdbool.h>

struct outcome {
    bool converged;
    int iterations;
    double residual;
    double tolerance; /* for the relative residual */
    double *history;
    double setup_seconds, solve_seconds, first_iteration_seconds;
    int64_t cpu_tasks, opencl_tasks, cuda_tasks;
    int64_t messages, message_bytes;
    int64_t min_sweeps, max_sweeps, max_staleness;
    double mean_staleness;
    char *message; /* why it did not converge, or NULL */
};

struct results {
    int64_t planned, count; /* an interruption leaves systems unsolved */
    struct outcome *systems;
    char *notes; /* of all systems, without repeats, each ending in a line end */
};

/* Free the results whatever the status. */
starmg_status results_start(int64_t systems, struct results *results);
void results_free(struct results *results);

/* `rhs_norm` is |b|, or 0 if unknown. `message` is NULL if the system converged. */
starmg_status results_add(struct results *results, const starmg_report *report, double rhs_norm,
                          const char *message);
starmg_status results_add_notes(struct results *results, const char *notes);

/* The most iterations with their history, the largest residual, the first message and first
 * iteration, and the sums of times and tasks. It points into the results. */
struct outcome results_worst(const struct results *results);

#endif
