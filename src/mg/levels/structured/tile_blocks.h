/* Lines and planes under relaxed dependencies. Each tile is a grid of its own, with zero beyond its
 * ends, so its zebra sweep solves the parts of the lines or planes that lie in it and waits for no
 * other tile. */
#ifndef STARMG_MG_LEVELS_STRUCTURED_TILE_BLOCKS_H
#define STARMG_MG_LEVELS_STRUCTURED_TILE_BLOCKS_H

#include "mg/levels/structured/lines_and_planes.h"

struct tile_blocks {
    struct tiled_grid grid; /* on a team of this rank alone */
    struct coefficients coefficients;
    struct box_halo halo;
    struct blocks blocks;
    struct vector *correction; /* NULL for an empty tile */
};

/* For each local tile of the level, as blocks_create and blocks_fill. Collective. */
starmg_status tile_blocks_create(const struct coefficients *level, const struct method *method,
                                 unsigned axes, int size, struct tile_blocks **tiles);
starmg_status tile_blocks_fill(const struct coefficients *level, struct tile_blocks *tiles,
                               const struct stage *stage);
void tile_blocks_destroy(struct tile_blocks *tiles, int count);

/* x += a sweep from zero on the tile's part of A c = r. The vectors are that tile's pieces. */
void tile_blocks_correct(const struct tile_blocks *tile, bool reverse, const struct vector *r,
                         struct vector *x);

#endif
