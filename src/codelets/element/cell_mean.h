/* One entry of what means.h computes, on CPUs and devices. */
#ifndef STARMG_CODELETS_ELEMENT_CELL_MEAN_H
#define STARMG_CODELETS_ELEMENT_CELL_MEAN_H

#include "codelets/element/launches.h"
#include "codelets/element/quadrature.h"

FUNCTION double cell_mean(const struct means_launch *launch,
                          GLOBAL const struct means_block *blocks, GLOBAL const double *image,
                          int index)
{
    GLOBAL const struct means_block *block = &blocks[index / launch->block_size];
#ifdef ON_HOST
    struct material material = {0};
#else
    struct material material;
#endif
    struct quadrature quadrature;
    material.kind = (enum material_kind)launch->kind;
    material.contrast = launch->contrast;
    material.image = image;
    quadrature.material = &material;
    quadrature.dimensions = launch->dimensions;
    quadrature.cells = block->cells;
    quadrature.samples = 0;
    quadrature.failed = false;
    for (int axis = 0, rest = index % launch->block_size; axis < 3; axis++) {
        material.pixels[axis] = launch->pixels[axis];
        quadrature.cell[axis] = block->first[axis] + rest % (int)block->count[axis];
        rest /= (int)block->count[axis];
    }
    double value = quadrature_centre(&quadrature);
    const bool settled = launch->stage > 0 && quadrature_refine(&quadrature, launch->stage, &value);
    return quadrature.failed ? 0 : settled ? value : -value;
}

#endif
