/* The name of a cell in a tiling, quickly where one cell asked for is near the last. */
#ifndef STARMG_ASSEMBLY_GRID_LOCATOR_H
#define STARMG_ASSEMBLY_GRID_LOCATOR_H

#include "data/layout.h"
#include "data/tiling.h"

/* Starts with the tiling alone. */
struct locator {
    const struct tiling *tiling;
    int tile;
    struct box box;
};

static inline int64_t locate(struct locator *locator, const int64_t cell[AXES])
{
    bool inside = true;
    for (int axis = X; axis < AXES; axis++)
        inside &=
            cell[axis] >= locator->box.first[axis] && cell[axis] < box_end(&locator->box, axis);
    if (!inside) {
        int place[AXES];
        for (int axis = X; axis < AXES; axis++)
            place[axis] = tiling_place(locator->tiling, axis, cell[axis]);
        locator->tile = tiling_number(locator->tiling, place);
        locator->box = tiling_box(locator->tiling, locator->tile);
    }
    return unknown_name(locator->tile,
                        (int32_t)box_offset(&locator->box, cell[X], cell[Y], cell[Z]));
}

#endif
