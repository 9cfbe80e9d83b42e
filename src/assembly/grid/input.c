#include "assembly/grid/input.h"
#include <inttypes.h>

starmg_status grid_inner_cells(int dimensions, const int64_t *cells, int64_t inner[AXES])
{
    if (dimensions != 2 && dimensions != 3)
        return fail(STARMG_BAD_INPUT, "a grid has 2 or 3 dimensions, not %d", dimensions);
    if (!cells)
        return fail(STARMG_BAD_INPUT, "cells is NULL");
    inner[Y] = 1;
    double total = 1;
    for (int axis = 0; axis < dimensions; axis++) {
        if (cells[axis] < 1)
            return fail(STARMG_BAD_INPUT,
                        "the grid has %" PRId64 " cells along %c, but needs at least 1",
                        cells[axis], "xyz"[axis]);
        inner[inner_axis(dimensions, axis)] = cells[axis];
        total *= (double)cells[axis];
    }
    return total > 0x1p48
               ? fail(STARMG_BAD_INPUT, "the grid has %.3g cells, but the limit is 2^48", total)
               : STARMG_OK;
}
