/* Transfers between two grids of the same box whose cells need not nest: a product of three maps,
 * one along each axis. Their tiles need not be related either. */
#ifndef STARMG_CODELETS_GRID_REMAP_H
#define STARMG_CODELETS_GRID_REMAP_H

#include "data/box_halo.h"

/* Fine cell i takes weights[i taps + t] of coarse cell first[i] + t, which may lie beyond a
 * periodic end. `first` never falls. */
struct axis_map {
    int taps;
    bool is_identity;
    int64_t *first;
    double *weights;
};

struct remap_kernels {
    /* `coarse` holds the box `window`. The first adds to `fine`, and the second is its transpose.
     * Scratch is for the window's rows, as long as the tile's. */
    void (*spread)(const struct axis_map maps[AXES], const struct box *tile,
                   const struct box *window, const void *coarse, bool add, void *fine,
                   void *scratch);
    void (*gather)(const struct axis_map maps[AXES], const struct box *tile,
                   const struct box *window, const void *fine, void *coarse, void *scratch);
};

/* Starts zeroed. */
struct remap {
    const struct axis_map *maps;
    const struct tiled_grid *fine;
    struct halo *windows;
    char (*device_keys)[4]; /* of each tile; see device_table */
};

/* Collective on the fine grid's team. */
starmg_status remap_create(const struct axis_map maps[AXES], const struct tiled_grid *fine,
                           const struct tiled_grid *coarse, enum precision precision,
                           struct remap *remap);
void remap_destroy(struct remap *remap);

void remap_spread(const struct remap *remap, const struct vector *coarse, struct vector *fine,
                  bool add);
void remap_gather(const struct remap *remap, const struct vector *fine, struct vector *coarse);

#endif
