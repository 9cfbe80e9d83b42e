/* How one tile stores its operator: the conductance of each cell's three low faces and its shift
 * times its volume, over the tile and its ghosts.
 *
 * Rows are split into their even and their odd cells, which makes red-black sweeps and coarsening
 * along x run at unit stride. Rows that are alike are stored once, so a constant coefficient on a
 * uniform grid takes a few rows that stay in the first-level cache. */
#ifndef STARMG_CODELETS_GRID_STENCIL_TILE_H
#define STARMG_CODELETS_GRID_STENCIL_TILE_H

#include "codelets/grid/axis.h"

/* Halves of rows are padded to this many entries, the widest register's. */
enum { ROW_UNIT = 16 };

/* Row (j, k) of a field starts at entry y[j - reach.first[Y]] + z[k - reach.first[Z]]. Faces across
 * y and z go one past the reach in their own direction. A transient stencil has two planes of each
 * field, which are filled in turn as a pass goes. */
struct row_map {
    int64_t *y, *z;
};

/* The faces across each axis, and the shift. */
enum { FIELD_SHIFT = AXES, FIELDS };

struct stencil_tile {
    const struct axis *axes;
    struct box box, reach;
    int64_t origin; /* the even cell at which rows start */
    int64_t pairs;  /* of cells in a row */
    int64_t half;   /* pairs, padded */
    struct row_map rows[FIELDS];
    bool transient;
    int64_t *regular_rows; /* for each j, how many rows from it on lie at equal steps, maybe of 0 */
    int64_t alike_first, alike_end; /* pairs between which no row changes, if any */
    char device_keys[8];            /* whose addresses name its tables on devices */
};

static inline struct box stencil_tile_grown(const struct stencil_tile *tile, int depth)
{
    struct box box = tile->box;
    for (int axis = X; axis < AXES; axis++) {
        box.first[axis] -= depth;
        box.count[axis] += 2 * depth;
    }
    return box_intersection(&box, &tile->reach);
}

/* A row holds its odd half and then its even half. Faces across x have one more even entry. */
static inline int64_t stencil_pitch(const struct stencil_tile *tile, int field)
{
    return 2 * tile->half + (field == X ? ROW_UNIT : 0);
}

#endif
