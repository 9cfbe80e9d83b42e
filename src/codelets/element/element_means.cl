#include "runtime/device/dialect.h"

#include "codelets/element/cell_mean.h"

KERNEL integrate(struct means_launch m, GLOBAL const struct means_block *blocks,
                 GLOBAL const double *image, GLOBAL double *means)
{
    FOR_EACH (index, m.cell_count)
        means[index] = cell_mean(&m, blocks, image, index);
}
