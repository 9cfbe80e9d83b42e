/* The loops that survey coefficient fields. */
#include "codelets/grid/logarithm.h"
#include "codelets/kernel.h"

static struct log_range range(const double *a, const double *b, int64_t count, int32_t limit)
{
    int32_t least = INT32_MAX, most = INT32_MIN;
    int64_t sum = 0, beyond = 0;
    for (int64_t i = 0; !b && i < count; i++) {
        const int32_t here = log_of(a[i]);
        least = here < least ? here : least;
        most = here > most ? here : most;
        sum += here >> 12;
    }
    for (int64_t i = 0; b && i < count; i++) {
        const int32_t here = log_of(a[i]) - log_of(b[i]);
        least = here < least ? here : least;
        most = here > most ? here : most;
        beyond += abs(here) > limit;
    }
    return (struct log_range){least, most, sum, beyond};
}

static void raise_steps(const double *row, int64_t count, int32_t limit, int32_t *restrict steps)
{
    for (int64_t i = 1; i < count; i++)
        raise_step(&steps[i], step_between(row[i], row[i - 1]), limit);
}

const struct logarithm_kernels KERNEL(logarithm_kernels) = {range, raise_steps};
