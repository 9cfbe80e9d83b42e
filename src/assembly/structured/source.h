/* An operator on a tiled grid, as structured levels take it in. */
#ifndef STARMG_ASSEMBLY_STRUCTURED_SOURCE_H
#define STARMG_ASSEMBLY_STRUCTURED_SOURCE_H

#include "codelets/structured/points.h"
#include "data/box_halo.h"

/* It has a positive diagonal and is already scaled for the cycle. An inactive cell has no
 * couplings, and no cell has one to it. */
struct stencil_source {
    const struct tiled_grid
        *grid;       /* outlives the levels; its tiling says which axes are periodic */
    int dimensions;  /* a plane grid is one cell thick in Y */
    uint32_t points; /* bit point_at(dx, dy, dz) for each, CENTRE included */
    bool symmetric;
    const void *context;
    /* Writes the cells (all i, j, k) of a local tile, j and k being positions in the whole grid.
     * rows[point][i], with i from 0, is the coupling to that neighbour: minus the matrix entry, and
     * 0 beyond an end that is not periodic. rows[CENTRE][i] is the sum of the matrix row, exactly 0
     * where it is meant to be. Called from tasks, after all earlier ones have finished. */
    void (*row)(const void *context, int local, int64_t j, int64_t k, double *const rows[POINTS]);
};

#endif
