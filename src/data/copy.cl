#include "runtime/device/dialect.h"

#include "data/copy.h"

KERNEL copy(struct copy_launch c, GLOBAL const real *source, GLOBAL const int32_t *from,
            GLOBAL real *target, GLOBAL const int32_t *to)
{
    FOR_EACH (n, c.count) {
        const int i = n % c.columns, j = n / c.columns % c.rows, k = n / c.columns / c.rows;
        const int64_t s =
            c.offset[0] + j * c.stride[0][0] + k * c.stride[0][1] + (from ? from[i] : i);
        const int64_t t = c.offset[1] + j * c.stride[1][0] + k * c.stride[1][1] + (to ? to[i] : i);
        target[t] = c.add ? target[t] + source[s] : source[s];
    }
}
