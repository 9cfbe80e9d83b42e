/* The matrix of one d-linear cell, and of a cell from its 3^d children.
 *
 * Bit i of a corner's number is its coordinate along axis i. A matrix is symmetric and its rows sum
 * to zero, so it is kept as a weight for each pair of corners a < b, minus its entry (a, b), in the
 * order (0, 1), (0, 2), ... (1, 2), ... Children, and the 4^d vertices that they have, are numbered
 * with x running fastest. */
#ifndef STARMG_CODELETS_ELEMENT_CELL_H
#define STARMG_CODELETS_ELEMENT_CELL_H

#include "codelets/element/numbering.h"

/* The weights of the unit cell with K = 1. */
static inline const double *cell_reference(int dimensions)
{
    static const double square[] = {1.0 / 6, 1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6, 1.0 / 6};
#define D (1.0 / 12)
    static const double cube[] = {0, 0, D, 0, D, D, D, D, 0, D, 0, D, D, 0,
                                  D, D, 0, D, D, D, D, 0, 0, 0, D, D, 0, 0};
#undef D
    return dimensions == 2 ? square : cube;
}

/* A stored cell. Integrated ones, and coarse ones above a uniform material, are a multiple of the
 * reference, and their `matrix` is never touched. */
struct cell {
    double value; /* that multiple, or 0 where `matrix` holds the weights */
    const double *matrix;
};

static inline double cell_weight(int dimensions, struct cell cell, int pair)
{
    return cell.value == 0 && cell.matrix ? cell.matrix[pair]
                                          : cell.value * cell_reference(dimensions)[pair];
}

/* Prolongation within a cell: what each fine vertex takes from each corner. */
struct cell_transfer {
    double weights[MOST_FINE_VERTICES][MOST_CORNERS];
};

/* The weights between each fine vertex and the points of its stencil, those outside the cell too.
 * The centre's is not read. */
struct cell_stencils {
    double weights[MOST_FINE_VERTICES][MOST_CHILDREN];
};

struct cell_kernels {
    const struct cell_transfer *(*linear)(int dimensions);

    /* BoxMG (Murray, section 3.2.3). Cells that share a face get the same weights there. */
    void (*boxmg)(int dimensions, const struct cell_stencils *stencils,
                  struct cell_transfer *transfer);

    /* P' A P, with NULL for d-linear weights. Returns the new cell's value, and writes `matrix`
     * only if that is 0. */
    double (*galerkin)(int dimensions, const struct cell children[],
                       const struct cell_transfer *transfer, double *matrix);
};

const struct cell_kernels *cell_kernels(void);

#endif
