/* The clock and the memory gauge, the same for both solvers. All calls are collective. */
#ifndef STARMG_BENCH_MEASURE_H
#define STARMG_BENCH_MEASURE_H

#include "problem.h"

/* What both solvers are asked for. */
static const double TOLERANCE = 1e-8;

typedef struct measurement {
    double idle_bytes; /* resident before there was a problem */
    double peak_bytes; /* above that, over all ranks */
    double started, setup_seconds, solve_seconds;
    int iterations;
} measurement;

/* Call once the runtimes have started, and before the problem is built. */
measurement measure_idle(void);

void measure_start(measurement *run);
void measure_setup_done(measurement *run);
void measure_solve_done(measurement *run, int iterations);

/* Prints "UNKNOWNS SETUP_SECONDS SOLVE_SECONDS ITERATIONS RESIDUAL PEAK_BYTES". Not collective. */
void measure_print(const measurement *run, const problem *system, const double *x);

#endif
