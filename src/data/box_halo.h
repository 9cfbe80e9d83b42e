/* Halos and exchanges between the tiles of grids. */
#ifndef STARMG_DATA_BOX_HALO_H
#define STARMG_DATA_BOX_HALO_H

#include "data/halo.h"
#include "data/tiling.h"

/* A tiling with owners. */
struct tiled_grid {
    struct tiling *tiling;
    struct layout *layout;
};

/* Fills in the layout's lengths from the tiling. */
void tiled_grid_measure(struct tiled_grid *grid);
void tiled_grid_destroy(struct tiled_grid *grid);

static inline struct box tiled_grid_box(const struct tiled_grid *grid, int local)
{
    return tiling_box(grid->tiling, grid->layout->first_tile + local);
}

/* The ghosts to `depth` cells around each tile, corners included, laid out as in `windows`. */
struct box_halo {
    int depth;
    struct window *windows; /* of each local tile */
    struct halo *halo;
};

/* All are collective. The second takes a depth for each axis, and leaves `depth` at 0. */
starmg_status box_halo_create(const struct tiled_grid *grid, int depth, enum precision precision,
                              struct box_halo *halo);
starmg_status box_halo_create_along(const struct tiled_grid *grid, const int depths[AXES],
                                    enum precision precision, struct box_halo *halo);
void box_halo_destroy(struct box_halo *halo);

/* Writes the boxes that a tile reads, one after another in its array, and returns their number. */
typedef int wanted_boxes(const void *context, int tile, struct box boxes[GHOST_REGIONS]);

/* Each tile of `readers` gets a copy of the boxes of `source` that it wants. */
starmg_status box_copies_create(const struct tiled_grid *source, const struct layout *readers,
                                wanted_boxes *wanted, const void *context, enum precision precision,
                                struct halo **halo);

/* The same into the tiles of any vector on `readers`, which are just as long as those boxes. */
starmg_status box_exchange_create(const struct tiled_grid *source, const struct layout *readers,
                                  wanted_boxes *wanted, const void *context,
                                  enum precision precision, struct exchange **exchange);

/* From one tiling of a grid to another. */
starmg_status box_move_create(const struct tiled_grid *source, const struct tiled_grid *target,
                              enum precision precision, struct exchange **exchange);

/* A growing list of links. */
struct links {
    struct link *items;
    int count, capacity;
};

starmg_status links_add(struct links *links, struct link link);

#endif
