/* Matrices whose rows are the cells of a box in natural order, coupled across their faces. */
#ifndef STARMG_ASSEMBLY_SPARSE_LATTICE_H
#define STARMG_ASSEMBLY_SPARSE_LATTICE_H

#include "assembly/sparse/intake.h"

/* The points of a row are its low and high neighbour along each axis, and last its diagonal. */
struct lattice {
    int64_t dimensions; /* 2 or 3, or 0 for a matrix of another kind */
    int64_t cells[3];
    int64_t periodic[3];
};

static inline int lattice_points(const struct lattice *lattice)
{
    return 2 * (int)lattice->dimensions + 1;
}

/* The only box that a matrix of `size` rows with this first row can have. */
struct lattice lattice_guess(const struct given_rows *rows, int64_t size);

/* Writes the points of `count` whole lines of cells, which start at row `first` of those given and
 * at row `global` of all. Returns false if there is an entry that is neither one of them nor 0. */
bool lattice_read(const struct lattice *lattice, const struct given_rows *rows, int64_t first,
                  int64_t global, int64_t count, double *points);

#endif
