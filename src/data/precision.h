#ifndef STARMG_DATA_PRECISION_H
#define STARMG_DATA_PRECISION_H

#include <stddef.h>

enum precision { PRECISION_SINGLE, PRECISION_DOUBLE };

static inline size_t precision_bytes(enum precision precision)
{
    return precision == PRECISION_SINGLE ? sizeof(float) : sizeof(double);
}

#endif
