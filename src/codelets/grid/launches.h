/* The arguments of pass.cl and remap.cl. Cells are counted from the first of a tile's reach. */
#ifndef STARMG_CODELETS_GRID_LAUNCHES_H
#define STARMG_CODELETS_GRID_LAUNCHES_H

#include <stdint.h>

struct cell_range {
    int32_t first[3], count[3];
};

/* A tile of a vector, with the depths of the ghosts below and above it; see struct window. */
struct ghosted {
    int32_t below[3], above[3];
    int32_t is_single;
};

/* Two coarse cells, and their weights. */
struct device_tap {
    int32_t cell[2];
    double weight[2];
};

/* A table holds, for each axis in turn, an entry for each cell of the reach and one more. */
struct row_starts {
    int64_t field[4];
};

struct pass_launch {
    int32_t reach[3];
    struct cell_range box, range;
    int32_t half_row, skipped; /* the cells of a stencil's row before the reach */
    struct ghosted x, p, b;

    double x_factor, p_factor;
    int32_t x_slot, p_slot;

    double factor;  /* a step's weight, or a residual's scale */
    int32_t colour; /* the sum of a cell's counts has this parity; 2 for all cells */
    int32_t finish, out_is_single;

    struct cell_range coarse; /* on the whole coarse grid, as the taps are */
};

enum { FINISH_BY_STORING, FINISH_BY_DOT, FINISH_BY_ENERGY, FINISH_BY_RESIDUAL };

/* For transfers whose cells do not nest. For each cell of the target along each axis, a table has
 * the first source cell, and the start and end of its weights. */
struct remap_row {
    int32_t first, start, end;
};

struct remap_launch {
    int32_t source[3], target[3];
    int32_t add;
};

#endif
