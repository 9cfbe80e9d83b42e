/* The periodic kernels as tasks, one for each tile. All vectors are in double. */
#ifndef STARMG_CODELETS_PERIODIC_OPERATIONS_H
#define STARMG_CODELETS_PERIODIC_OPERATIONS_H

#include "codelets/periodic/kernels.h"
#include "data/box_halo.h"
#include "data/scalars.h"

/* The halo that the operations below take, and their scratch. Collective. */
starmg_status periodic_halo_create(const struct tiled_grid *grid, struct box_halo *halo);

/* For each fine tile, a copy of the coarse cells that it interpolates. Collective on the fine
 * grid's team. */
starmg_status periodic_parents_create(const struct tiled_grid *fine,
                                      const struct tiled_grid *coarse, struct halo **parents);

/* `base` may be `out`, or NULL. If `sums` is not NULL, partial 0 is the convolution's sum. */
void periodic_convolve(const struct box_halo *halo, struct convolution how, const struct vector *in,
                       const struct vector *base, struct vector *out, struct scalars *sums);

/* The same on one tile, with the halo as it is. */
void periodic_convolve_tile(const struct box_halo *halo, int local, struct convolution how,
                            const struct vector *in, const struct vector *base, struct vector *out,
                            struct scalars *sums);

/* To the tiles that tiling_coarsen gives. */
void periodic_restrict(const struct box_halo *halo, const struct vector *fine,
                       const struct tiled_grid *aligned, struct vector *coarse);

void periodic_prolong(struct halo *parents, const struct vector *coarse,
                      const struct tiled_grid *grid, struct vector *fine, bool add);

#endif
