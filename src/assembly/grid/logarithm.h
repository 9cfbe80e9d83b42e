/* The leading 32 bits of a positive double are its logarithm in fixed point, to within 0.09 in base
 * 2. On them, means and ratios become integer sums and differences, which vectorise and do not
 * depend on the order of the cells. */
#ifndef STARMG_ASSEMBLY_GRID_LOGARITHM_H
#define STARMG_ASSEMBLY_GRID_LOGARITHM_H

#include <stdint.h>
#include <string.h>

enum { LOG_UNIT = 1 << 20, LOG_OF_ONE = 1023 * LOG_UNIT, LOG_OF_INFINITY = 2047 * LOG_UNIT };

static inline int32_t log_of(double value)
{
    int64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    return (int32_t)(bits >> 32);
}

#endif
