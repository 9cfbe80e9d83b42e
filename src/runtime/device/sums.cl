#include "runtime/device/dialect.h"

/* One group for each sum. */
KERNEL add_partials(struct partial_sums given, GLOBAL const double *partials, GLOBAL double *sums)
{
    SHARED double room[GROUP_SIZE];
    double sum = 0;
    for (int group = ITEM; group < given.groups; group += GROUP_SIZE)
        sum += partials[GROUP * MOST_GROUPS + group];
    sum = group_sum(sum, room);
    if (ITEM == 0)
        sums[given.first + GROUP] = sum;
}
