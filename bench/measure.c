#include "measure.h"

#include <inttypes.h>
#include <malloc.h>
#include <math.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A line of /proc/self/status, or NaN where there is none. */
static double status_bytes(const char *key)
{
    double bytes = NAN;
    FILE *status = fopen("/proc/self/status", "r");
    if (!status)
        return bytes;
    for (char line[256]; fgets(line, sizeof line, status);)
        if (strncmp(line, key, strlen(key)) == 0)
            bytes = 1024 * strtod(line + strlen(key), NULL);
    fclose(status);
    return bytes;
}

/* Keeps the memory that only building the problem needed out of the peak. */
static bool reset_peak(void)
{
    malloc_trim(0);
    FILE *control = fopen("/proc/self/clear_refs", "w");
    if (!control)
        return false;
    fputs("5", control);
    return fclose(control) == 0;
}

static double time_on_all_ranks(void)
{
    MPI_Barrier(MPI_COMM_WORLD);
    return MPI_Wtime();
}

measurement measure_idle(void)
{
    return (measurement){.idle_bytes = status_bytes("VmRSS:")};
}

void measure_start(measurement *run)
{
    if (!reset_peak())
        run->idle_bytes = NAN;
    run->started = time_on_all_ranks();
}

void measure_setup_done(measurement *run)
{
    run->setup_seconds = time_on_all_ranks() - run->started;
}

void measure_solve_done(measurement *run, int iterations)
{
    run->solve_seconds = time_on_all_ranks() - run->started - run->setup_seconds;
    run->iterations = iterations;
    double resident = status_bytes("VmHWM:"), own = resident - run->idle_bytes;
    MPI_Allreduce(&own, &run->peak_bytes, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    MPI_Allreduce(&own, &run->largest_bytes, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    MPI_Allreduce(&resident, &run->resident_bytes, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
}

void measure_print(const measurement *run, const char *form, const char *name, const double *x)
{
    problem system = problem_create(form, name);
    printf("unknowns=%" PRId64 " setup=%.6f solve=%.6f total=%.6f iterations=%d residual=%.6e "
           "peak=%.0f largest=%.0f resident=%.0f",
           system.unknowns, run->setup_seconds, run->solve_seconds,
           run->setup_seconds + run->solve_seconds, run->iterations, problem_residual(&system, x),
           run->peak_bytes, run->largest_bytes, run->resident_bytes);
    problem_destroy(&system);
}
