/* The arguments of copy.cl. */
#ifndef STARMG_DATA_COPY_H
#define STARMG_DATA_COPY_H

#include <stdint.h>

/* As a selection, for the source and then the target. */
struct copy_launch {
    int64_t offset[2], stride[2][2];
    int32_t columns, rows, count, add;
};

#endif
