/* Any transfer that is a product of maps along the axes, in either direction. */
#include "runtime/device/dialect.h"

#include "codelets/grid/launches.h"

KERNEL remap(struct remap_launch r, GLOBAL const real *source, GLOBAL real *target,
             GLOBAL const struct remap_row *rows, GLOBAL const double *weights)
{
    FOR_EACH (n, r.target[0] * r.target[1] * r.target[2]) {
        const int row = n / r.target[0];
        const struct remap_row x = rows[n % r.target[0]];
        const struct remap_row y = rows[r.target[0] + row % r.target[1]];
        const struct remap_row z = rows[r.target[0] + r.target[1] + row / r.target[1]];
        real sum = r.add ? target[n] : 0;
        for (int k = z.start; k < z.end; k++)
            for (int j = y.start; j < y.end; j++) {
                const real weight = (real)(weights[k] * weights[j]);
                const int line = (z.first + k - z.start) * r.source[1] + y.first + j - y.start;
                for (int i = x.start; i < x.end; i++)
                    sum += weight * (real)weights[i] *
                           source[line * r.source[0] + x.first + i - x.start];
            }
        target[n] = sum;
    }
}
