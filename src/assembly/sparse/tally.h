/* Sums the weights of edges between rows. */
#ifndef STARMG_ASSEMBLY_SPARSE_TALLY_H
#define STARMG_ASSEMBLY_SPARSE_TALLY_H

#include "runtime/error.h"

struct edge {
    int64_t from, to;
    int32_t weight; /* stops at INT32_MAX */
};

/* Starts zeroed. */
struct tally {
    int32_t count;
    struct edge *edges; /* in the order in which they were met */
    int32_t *slot;      /* a hash table of places in `edges` plus 1 */
    int bits;           /* it has 2^bits slots */
};

starmg_status tally_add(struct tally *tally, struct edge edge);

/* By `from` and then `to`. Nothing can be added afterwards. */
void tally_sort(struct tally *tally);

void tally_clear(struct tally *tally);

#endif
