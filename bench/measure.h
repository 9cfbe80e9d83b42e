/* The clock and the memory gauge, the same for both solvers. All calls are collective. */
#ifndef STARMG_BENCH_MEASURE_H
#define STARMG_BENCH_MEASURE_H

#include "problem.h"

/* What both solvers are asked for. */
static const double TOLERANCE = 1e-8;

typedef struct measurement {
    double idle_bytes;     /* resident before there was a problem */
    double peak_bytes;     /* above that, summed over the ranks */
    double largest_bytes;  /* above that, on the largest rank */
    double resident_bytes; /* the largest rank's peak, with nothing taken off */
    double started, setup_seconds, solve_seconds;
    int iterations;
} measurement;

/* Call once the runtimes have started, and before the problem is built. */
measurement measure_idle(void);

void measure_start(measurement *run);
void measure_setup_done(measurement *run);
void measure_solve_done(measurement *run, int iterations);

/* Checks the whole solution against a new copy of the problem, and prints the run's figures as
 * "NAME=VALUE ...", leaving the line open. Not collective. */
void measure_print(const measurement *run, const char *form, const char *name, const double *x);

#endif
