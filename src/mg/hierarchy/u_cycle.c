/* The U-cycle (Llorente 2001): a V-cycle whose levels all keep their tiles and ranks. It ends on
 * the critical level, where a tile has one plane left, and solves that by sweeps. */
#include "mg/hierarchy/builder.h"

enum { MOST_SWEEPS = 256 };

bool u_cycle_ends(struct level *level, const struct tiling *tiling, unsigned halved, unsigned swept)
{
    int64_t cells = 1;
    for (int axis = X; axis < AXES; axis++) {
        for (int place = 0; (halved >> axis & 1) && place < tiling->count[axis]; place++)
            level->solves |= tiling->cut[axis][place] % 2 == 1 &&
                             tiling->cut[axis][place + 1] == tiling->cut[axis][place] + 1;
        if ((swept >> axis & 1) && tiling->cells[axis] > cells)
            cells = tiling->cells[axis];
    }
    /* Across n cells, n^2 / 2 sweeps of Gauss-Seidel leave about 1% of the smoothest error. */
    const double sweeps = (double)cells * (double)cells / 4 + 1;
    if (level->solves)
        level->solving_sweeps = sweeps < MOST_SWEEPS ? (int)sweeps : MOST_SWEEPS;
    return level->solves;
}
