#ifndef STARMG_ASSEMBLY_SPARSE_BLOCK_INTERPOLATION_H
#define STARMG_ASSEMBLY_SPARSE_BLOCK_INTERPOLATION_H

#include "assembly/sparse/tentative.h"

/* Gives a new transfer the blocks of P = (I - 4 D^-1 A / (3 radius)) T, ghosts included, where
 * `radius` is that of D^-1 A. Collective on the fine level's team. */
starmg_status interpolate_blocks(const struct tentative *tentative, double radius,
                                 struct transfer *transfer);

#endif
