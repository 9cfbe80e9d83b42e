/* Matrices whose rows are the cells of a box in natural order, coupled across their faces. */
#ifndef STARMG_ASSEMBLY_SPARSE_LATTICE_H
#define STARMG_ASSEMBLY_SPARSE_LATTICE_H

#include "assembly/sparse/intake.h"

/* The points of a row are its neighbours and itself, in the order of an inner row's columns. */
struct lattice {
    int64_t dimensions; /* 2 or 3, or 0 for a matrix of another kind */
    int64_t cells[3];
    int64_t periodic[3];
};

static inline int lattice_points(const struct lattice *lattice)
{
    return 2 * (int)lattice->dimensions + 1;
}

/* Of the neighbour a step of -1 or 1 away. */
static inline int lattice_point(const struct lattice *lattice, int axis, int step)
{
    return (int)lattice->dimensions + step * (axis + 1);
}

/* The only box that a matrix of `size` rows with this first row can have. */
struct lattice lattice_guess(const struct given_rows *rows, int64_t size);

/* Whole lines of cells. */
struct lattice_lines {
    int64_t first, count; /* among the given rows */
    int64_t offset;       /* of those rows among all */
    /* Once they have been read: neighbours of equal length have one pattern, moved along. */
    bool is_regular;
};

/* Returns false if there is an entry that is neither a point nor 0. */
bool lattice_read(const struct lattice *lattice, const struct given_rows *rows,
                  struct lattice_lines *lines, double *points);

#endif
