/* For the pass kernel: its state while it moves through a tile. */
#ifndef STARMG_CODELETS_GRID_WAVEFRONT_H
#define STARMG_CODELETS_GRID_WAVEFRONT_H

#include "codelets/grid/kernels.h"
#include "codelets/grid/split_rows.h"

/* A scratch row is its even half, and `gap` entries further its odd half. Both end in zeros, which
 * also serve as the entries before the halves that follow. */
struct wavefront {
    const struct pass *pass;
    const struct pass_data *data;
    const struct stencil_tile *tile;
    ptrdiff_t length; /* of a half, in whole registers */
    ptrdiff_t gap;
    ptrdiff_t start; /* the tile's first cell, counted from the start of a row */

    real *zeros, *mask; /* the mask is 1 on the tile's own cells */
    real *own, *side;   /* the weights of interpolation along x */
    real *work, *line;  /* a split row, and one in natural order */
};

KERNEL_INLINE struct split halves(const struct wavefront *wave, real *row)
{
    return (struct split){{row, row + wave->gap}};
}

#endif
