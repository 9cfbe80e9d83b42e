/* Matrices whose rows are the cells of a box in natural order, coupled across their faces. */
#ifndef STARMG_ASSEMBLY_SPARSE_DETECTED_GRID_H
#define STARMG_ASSEMBLY_SPARSE_DETECTED_GRID_H

#include "assembly/sparse/intake.h"

/* The points of a row are its neighbours and itself, in the order of an inner row's columns. */
struct detected_grid {
    int64_t dimensions; /* 2 or 3, or 0 for a matrix of another kind */
    int64_t cells[3];
    int64_t periodic[3];
};

static inline int detected_grid_points(const struct detected_grid *detected_grid)
{
    return 2 * (int)detected_grid->dimensions + 1;
}

/* Of the neighbour a step of -1 or 1 away. */
static inline int detected_grid_point(const struct detected_grid *detected_grid, int axis, int step)
{
    return (int)detected_grid->dimensions + step * (axis + 1);
}

/* The only box that a matrix of `size` rows with this first row can have. */
struct detected_grid detected_grid_guess(const struct given_rows *rows, int64_t size);

/* Whole lines of cells. */
struct detected_grid_lines {
    int64_t first, count; /* among the given rows */
    int64_t offset;       /* of those rows among all */
    /* Once they have been read: neighbours of equal length have one pattern, moved along. */
    bool is_regular;
};

/* Returns false if there is an entry that is neither a point nor 0. */
bool detected_grid_read(const struct detected_grid *detected_grid, const struct given_rows *rows,
                        struct detected_grid_lines *lines, double *points);

#endif
