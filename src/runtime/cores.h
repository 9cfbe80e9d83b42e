/* This rank's share of the cores of its node. */
#ifndef STARMG_RUNTIME_CORES_H
#define STARMG_RUNTIME_CORES_H

#include <mpi.h>
#include <sched.h>
#include <stdbool.h>

struct core_share {
    int cores;     /* at least 1 */
    cpu_set_t set; /* their processing units, all within the process's own set */
    bool crowded;  /* there are more ranks than cores */
};

/* Ranks whose sets overlap divide them; a rank that was bound by itself keeps its set.
 * Collective. */
struct core_share cores_share(MPI_Comm comm);

/* The part of `cores` that falls to one of `sharers`, as the first core and the number. */
void cores_divide(int cores, int sharers, int place, int *first, int *count);

#endif
