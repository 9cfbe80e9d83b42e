/* From one tile of the tentative prolongation to the smoothed one. For use in a phase. */
#ifndef STARMG_ASSEMBLY_SPARSE_BLOCK_SMOOTHING_H
#define STARMG_ASSEMBLY_SPARSE_BLOCK_SMOOTHING_H

#include "assembly/sparse/tentative.h"

/* Replaces the blocks of T, which include the ghosts' rows, by those of (I - damping D^-1 A) T for
 * the tile's own rows. Small blocks are cut in a way that keeps what P makes of the coarse
 * near-null vectors. */
starmg_status smooth_blocks(const struct tentative *tentative, int local, double damping,
                            struct prolongation *p);

#endif
