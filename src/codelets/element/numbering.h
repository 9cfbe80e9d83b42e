/* How the parts of cells and stencils are counted, on CPUs and devices; see cell.h and tile.h. */
#ifndef STARMG_CODELETS_ELEMENT_NUMBERING_H
#define STARMG_CODELETS_ELEMENT_NUMBERING_H

#include "runtime/device/portable.h"

enum {
    MOST_CORNERS = 8,
    MOST_CHILDREN = 27, /* and points of a stencil, which are numbered alike */
    MOST_FINE_VERTICES = 64
};

FUNCTION int cell_corners(int dimensions)
{
    return dimensions == 2 ? 4 : 8;
}

FUNCTION int cell_pairs(int dimensions)
{
    return dimensions == 2 ? 6 : 28;
}

FUNCTION int cell_children(int dimensions)
{
    return dimensions == 2 ? 9 : 27;
}

FUNCTION int cell_fine_vertices(int dimensions)
{
    return dimensions == 2 ? 16 : 64;
}

FUNCTION int corner_pair(int corners, int a, int b)
{
    const int low = a < b ? a : b, high = a < b ? b : a;
    return low * (2 * corners - low - 1) / 2 + high - low - 1;
}

/* A stencil's points are numbered with x running fastest. */
FUNCTION int stencil_point(int dimensions, int dx, int dy, int dz)
{
    return dimensions == 2 ? 3 * dz + dx + 4 : 9 * dz + 3 * dy + dx + 13;
}

/* A row of stencils is an array for the weight towards each point after the centre, and then these
 * two. The weights before the centre are those of the neighbours. A row that equals an earlier one
 * is not stored: `row_map` tells for each row which holds its values. */
enum pivot {
    PIVOT_DIAGONAL, /* its inverse */
    PIVOT_SAFE,     /* smaller where negative weights could lift an eigenvalue above 2 */
    PIVOTS
};

FUNCTION int forward_points(int dimensions)
{
    return cell_children(dimensions) / 2;
}

/* What a vertex at `place`, from 0 to 3, takes d-linearly from the low or high end of its cell. */
FUNCTION int thirds_from(int place, int high)
{
    return high ? place : 3 - place;
}

#endif
