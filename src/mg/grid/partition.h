/* How grids are cut: among ranks, into tiles, and again on coarser levels. */
#ifndef STARMG_MG_GRID_PARTITION_H
#define STARMG_MG_GRID_PARTITION_H

#include "data/tiling.h"

/* Deals the prime factors of `parts`, largest first, each to the axis whose pieces are longest
 * (Esmaily-Moghadam et al., algorithm 2). Rows are kept whole until they are `row_bias` times
 * longer than the rest. Returns false if some factor fitted no axis; it is then left out. */
bool partition_by_primes(const int64_t cells[AXES], int parts, double row_bias, int count[AXES]);

/* The boxes that starmg chooses for `ranks` ranks. Some are empty if the grid is too small. */
starmg_status partition_default_boxes(const int64_t cells[AXES], int ranks, struct box *boxes);

/* `tiles` tiles whatever the ranks, or as many as fit; or for 0, tiles that subdivide the boxes
 * where those form a lattice. */
starmg_status partition_finest(const int64_t cells[AXES], const bool periodic[AXES], int tiles,
                               const struct box *boxes, int ranks, struct tiling **tiling);

/* The tiles of a coarse level, from those it would inherit. */
starmg_status partition_coarse(const struct tiling *inherited, struct tiling **tiling);

#endif
