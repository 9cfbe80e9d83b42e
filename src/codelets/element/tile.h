/* A tile of a regular element mesh: whole rows along x, and in 2D only the row j = 0 of each plane.
 *
 * Unknowns are the inner vertices, counted from 0, so the boundary lies at -1 and at cells - 1, and
 * cell c has its corners at c - 1 and c. Tiles are cut at multiples of 3. Unknown u is interpolated
 * within coarse cell u / 3, where it has place u % 3 + 1. Within a row, kernels count vertices
 * rather than unknowns: from 0 to `cells`, both ends included. */
#ifndef STARMG_CODELETS_ELEMENT_TILE_H
#define STARMG_CODELETS_ELEMENT_TILE_H

#include "codelets/element/cell.h"
#include "data/box.h"

/* How many rows beyond its own a tile can work on, and how many rows of cells that takes. */
enum { TILE_REACH = 3, CELL_REACH = TILE_REACH + 1 };

struct element_tile {
    int dimensions;
    int64_t cells;     /* along a side of the mesh */
    int64_t stride;    /* between arrays over a row's vertices */
    struct box own;    /* unknowns */
    struct box rows;   /* that have a stencil, the boundary's too; one long along x */
    struct box coarse; /* the coarse unknowns that those rows interpolate from */
};

struct tile_stencil {
    double *arrays;
    int32_t *row_map;
};

static inline int64_t stencil_row_size(const struct element_tile *tile)
{
    return (forward_points(tile->dimensions) + PIVOTS) * tile->stride;
}

static inline const double *stencil_row(const struct element_tile *tile,
                                        struct tile_stencil stencil, int64_t j, int64_t k)
{
    return stencil.arrays +
           stencil.row_map[box_offset(&tile->rows, 0, j, k)] * stencil_row_size(tile);
}

static inline const double *stencil_pivots(const struct element_tile *tile,
                                           struct tile_stencil stencil, int64_t j, int64_t k,
                                           enum pivot pivot)
{
    return stencil_row(tile, stencil, j, k) +
           (forward_points(tile->dimensions) + (int)pivot) * tile->stride;
}

/* The last entry of a row of stencils, which belongs to no vertex, is 1 if all its inner vertices
 * have the same stencil. */
static inline bool stencil_row_is_constant(const struct element_tile *tile,
                                           struct tile_stencil stencil, int64_t j, int64_t k)
{
    return stencil_row(tile, stencil, j, k)[stencil_row_size(tile) - 1] != 0;
}

/* For each vertex of a row, its weight towards a neighbour that is not itself. */
static inline const double *stencil_weights(const struct element_tile *tile,
                                            struct tile_stencil stencil, int64_t j, int64_t k,
                                            int dx, int dy, int dz)
{
    const int from_centre =
        stencil_point(tile->dimensions, dx, dy, dz) - forward_points(tile->dimensions);
    return from_centre > 0 ? stencil_row(tile, stencil, j, k) + (from_centre - 1) * tile->stride
                           : stencil_row(tile, stencil, j + dy, k + dz) +
                                 (-from_centre - 1) * tile->stride + dx;
}

/* Where BoxMG's weights for a row begin: an array for each corner of the coarse cell. */
static inline int64_t transfer_row_offset(const struct element_tile *tile, int64_t j, int64_t k)
{
    return box_offset(&tile->rows, 0, j, k) * cell_corners(tile->dimensions) * tile->stride;
}

/* How far a stencil reaches along y. */
static inline int y_reach(const struct element_tile *tile)
{
    return tile->dimensions == 3;
}

static inline bool box_has_row(const struct box *box, int64_t j, int64_t k)
{
    return j >= box->first[Y] && j < box_end(box, Y) && k >= box->first[Z] && k < box_end(box, Z);
}

/* A box of rows with `margin` more on each side, within a mesh that has `size` along each. */
static inline struct box rows_around(const struct element_tile *tile, struct box rows, int margin,
                                     int64_t size)
{
    for (int axis = Y; axis <= Z; axis++) {
        rows.first[axis] -= margin;
        rows.count[axis] += 2 * margin;
    }
    return box_intersection(&rows, &(struct box){.count = {size, y_reach(tile) ? size : 1, size}});
}

/* Row (j, k) of a tile or of its ghosts. */
static inline const double *element_row(const struct view *view, int64_t j, int64_t k)
{
    return view_row(view, window_region(view->window, j, k), j, k);
}

#endif
