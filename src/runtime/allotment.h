/* What OpenMP, a container and a launcher have allotted to this process. */
#ifndef STARMG_RUNTIME_ALLOTMENT_H
#define STARMG_RUNTIME_ALLOTMENT_H

#include <sched.h>
#include <stdbool.h>

/* The processing units of the process, of which OpenMP may have left this thread only one. */
void allotted_units(cpu_set_t *units);

/* The time that the process's control groups allow, in cores, or infinity. `root` goes before the
 * paths of /proc and /sys. */
double allotted_quota(const char *root);

struct node_ranks {
    int count, place; /* the launcher's ranks on this node, and this one among them */
};

/* A count of 0 if there is no launcher, or it does not tell. */
struct node_ranks launcher_ranks(void);

bool launcher_is_present(void);

#endif
