/* This rank's share of the cores of its node. */
#ifndef STARMG_RUNTIME_CORES_H
#define STARMG_RUNTIME_CORES_H

#include "runtime/allotment.h"
#include "runtime/team.h"

struct core_share {
    int cores;     /* at least 1 */
    cpu_set_t set; /* their processing units, all within the process's own set */
    bool crowded;  /* there are more ranks than cores */
    int machine_cores;
};

/* Ranks whose sets overlap divide them; a rank that was bound by itself keeps its set.
 * Collective. */
starmg_status cores_share(struct team *team, struct core_share *share);

struct sharing {
    int sharers; /* the ranks on this rank's units, itself included */
    int place;   /* its own among them, or -1 if unknown */
    int on_node; /* all ranks of the node */
};

/* Ranks outside a communicator cannot be asked. The launcher tells how many there are, and they are
 * taken to be spread evenly over the machine's units. */
struct sharing cores_add_outsiders(struct sharing inside, struct node_ranks launched, int own_units,
                                   int machine_units);

/* The part of `cores` that falls to one of `sharers`, as the first core and the number. */
void cores_divide(int cores, int sharers, int place, int *first, int *count);

#endif
