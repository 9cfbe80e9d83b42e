/* A grid's interpolation as a sparse matrix, for Galerkin products. */
#ifndef STARMG_ASSEMBLY_GRID_PROLONGATION_H
#define STARMG_ASSEMBLY_GRID_PROLONGATION_H

#include "assembly/amg/transfer.h"
#include "codelets/grid/axis.h"
#include "data/box_halo.h"

/* Linear, from a cell's parent and the parent's neighbour on the cell's side along each axis.
 * `rows` are the cells of `tiling`, and `axes` have been through axis_coarsen. Collective on the
 * rows' team. */
starmg_status grid_prolongation(const struct rows *rows, const struct tiling *tiling,
                                const struct axis axes[AXES], const struct tiled_grid *coarse,
                                struct transfer **transfer);

#endif
