/* The leading 32 bits of a positive double are its logarithm in fixed point, to within 0.09 in base
 * 2. On them, means and ratios become integer sums and differences, which vectorise and do not
 * depend on the order of the cells. */
#ifndef STARMG_CODELETS_GRID_LOGARITHM_H
#define STARMG_CODELETS_GRID_LOGARITHM_H

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { LOG_UNIT = 1 << 20, LOG_OF_ONE = 1023 * LOG_UNIT, LOG_OF_INFINITY = 2047 * LOG_UNIT };

static inline int32_t log_of(double value)
{
    int64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    return (int32_t)(bits >> 32);
}

/* Of the logarithms of a[i] / b[i]. */
struct log_range {
    int32_t least, most;
    int64_t sum;    /* in units of 2^12 */
    int64_t beyond; /* how many exceed a limit in magnitude */
};

struct logarithm_kernels {
    /* Without b, the logarithms are those of a, and `beyond` is 0; with it, `sum` is. */
    struct log_range (*range)(const double *a, const double *b, int64_t count, int32_t limit);
    /* Raises steps[i], up to `limit`, to the step from row[i - 1] to row[i]. */
    void (*raise_steps)(const double *row, int64_t count, int32_t limit, int32_t *steps);
};

const struct logarithm_kernels *logarithm_kernels(void);

/* 0 between equal values, and otherwise about the logarithm of their ratio. */
static inline int32_t step_between(double a, double b)
{
    return abs(log_of(a) - log_of(b)) + (a != b);
}

static inline void raise_step(int32_t *highest, int32_t step, int32_t limit)
{
    step = step < limit ? step : limit;
    *highest = step > *highest ? step : *highest;
}

#endif
