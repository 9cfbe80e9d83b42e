/* The arguments of vector.cl. */
#ifndef STARMG_CODELETS_VECTOR_LAUNCHES_H
#define STARMG_CODELETS_VECTOR_LAUNCHES_H

#include "runtime/device/groups.h"

/* Each factor is its value, times its slot of the scalars if there are any. */
struct combine_launch {
    double a, b;
    int32_t a_slot, b_slot;
    int32_t length, y_is_single, x_is_single;
};

/* One vector against up to four. */
struct many_launch {
    double scale;
    int32_t length, count, slot, is_single;
    int32_t other_is_single[MOST_DEVICE_SUMS], other_is_itself[MOST_DEVICE_SUMS];
};

#endif
