/* The shape of every launch, for the host and for device sources. */
#ifndef STARMG_RUNTIME_DEVICE_GROUPS_H
#define STARMG_RUNTIME_DEVICE_GROUPS_H

#include <stdint.h>

/* Enough groups to fill a large GPU twice. */
enum { GROUP_SIZE = 256, MOST_GROUPS = 2048, MOST_DEVICE_SUMS = 4 };

struct partial_sums {
    int32_t groups, first;
};

#endif
