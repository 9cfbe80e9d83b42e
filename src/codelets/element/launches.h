/* The arguments of the element kernels. Rows are counted as in tile.h, along y and then z. */
#ifndef STARMG_CODELETS_ELEMENT_LAUNCHES_H
#define STARMG_CODELETS_ELEMENT_LAUNCHES_H

#include "codelets/element/numbering.h"
#include "codelets/element/opcodes.h"

struct row_range {
    int32_t first[2], count[2];
};

FUNCTION bool range_has_row(struct row_range range, int j, int k)
{
    return j >= range.first[0] && j < range.first[0] + range.count[0] && k >= range.first[1] &&
           k < range.first[1] + range.count[1];
}

FUNCTION int64_t range_row(struct row_range range, int j, int k)
{
    return (int64_t)(k - range.first[1]) * range.count[0] + j - range.first[0];
}

/* A row of a tile or of its ghosts, which lie as in struct window. */
FUNCTION GLOBAL const double *ghosted_row(struct row_range own, struct row_range reach,
                                          GLOBAL const double *body, GLOBAL const double *ghosts,
                                          int64_t length, int j, int k)
{
    if (range_has_row(own, j, k))
        return body + range_row(own, j, k) * length;
    const int y = j - own.first[0], z = k - own.first[1];
    if (z < 0 || z >= own.count[1])
        return ghosts + range_row(reach, j, z < 0 ? k : k - own.count[1]) * length;
    const int below = own.first[0] - reach.first[0], above = reach.count[0] - own.count[0] - below;
    const int64_t planes = (int64_t)(reach.count[1] - own.count[1]) * reach.count[0];
    const int64_t row =
        y < 0 ? z * below + y + below : own.count[1] * below + z * above + y - own.count[0];
    return ghosts + (planes + row) * length;
}

/* See struct element_tile. */
struct launch_tile {
    int32_t dimensions, cells, stride;
    struct row_range own, rows, coarse;
};

/* Where BoxMG's weight lies that vertex i of a row takes from a corner of its coarse cell. */
FUNCTION int64_t transfer_place(const struct launch_tile *tile, int i, int j, int k, int corner)
{
    return (range_row(tile->rows, j, k) * cell_corners(tile->dimensions) + corner) * tile->stride +
           i;
}

struct launch_instruction {
    int32_t opcode, operand;
    double weight;
};

/* Instructions of which only the first may apply A, and only one prolongs. */
struct stage_launch {
    struct launch_tile tile;
    struct row_range reaches[FINE_OPERANDS];
    int32_t first[3], count[3], step; /* its vertices */
    int32_t pivot, frozen, scaled_operand, factor_slot, length;
    struct launch_instruction instructions[MOST_INSTRUCTIONS];
};

struct descent_launch {
    struct launch_tile tile;
    int32_t injects;
};

struct ripple_launch {
    struct launch_tile tile;
    struct row_range own, reach; /* of the fine cells */
    struct row_range above,
        formed; /* the tile's coarse cells, and those that it needs weights in */
    double since, mark;
};

/* A box of cells, in a mesh with so many along a side. */
struct means_block {
    int64_t first[3], count[3], cells;
};

struct means_launch {
    int64_t pixels[3];
    double contrast;
    int32_t kind, dimensions, stage, block_size, cell_count;
};

#endif
