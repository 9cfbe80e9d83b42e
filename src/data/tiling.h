/* A grid cut into tiles by planes along each axis. Tiles are numbered block by block, so that a
 * rank that owns consecutive tiles owns a compact piece. */
#ifndef STARMG_DATA_TILING_H
#define STARMG_DATA_TILING_H

#include "data/box.h"
#include "runtime/error.h"

struct tiling {
    int64_t cells[AXES];
    bool periodic[AXES];
    int count[AXES];    /* of tiles */
    int64_t *cut[AXES]; /* count + 1 of them, rising strictly from 0 to cells */
    int block[AXES];    /* tiles in a block */
    /* The number of the block at each place, x fastest, and the inverse; NULL for the identity. */
    int *block_number, *block_place;
};

/* With equal cuts, and each tile a block. */
starmg_status tiling_create(const int64_t cells[AXES], const bool periodic[AXES],
                            const int count[AXES], struct tiling **tiling);
void tiling_destroy(struct tiling *tiling);

/* Writes the parts + 1 cuts that divide a range about equally, at multiples of a power of two where
 * that costs little balance, so that they fall between coarse cells too. */
void cut_range(int64_t first, int64_t count, int parts, int64_t *cuts);

/* The same tiles on the grid with half the cells along the chosen axes. A tile keeps the coarse
 * cells whose first child it has, which may be none. */
starmg_status tiling_coarsen(const struct tiling *fine, const bool halved[AXES],
                             struct tiling **coarse);

/* The same for any numbers of cells, with the cuts at the same shares of them. */
starmg_status tiling_resize(const struct tiling *fine, const int64_t cells[AXES],
                            struct tiling **resized);

static inline int tiling_total(const struct tiling *tiling)
{
    return tiling->count[X] * tiling->count[Y] * tiling->count[Z];
}

bool tiling_equal(const struct tiling *a, const struct tiling *b);

int tiling_number(const struct tiling *tiling, const int place[AXES]);
struct box tiling_box(const struct tiling *tiling, int tile);

/* The place along an axis of the tile that holds a cell. */
int tiling_place(const struct tiling *tiling, int axis, int64_t cell);

/* `box` with `depth` more cells on each side, as far as the grid or its periodic images go. */
struct box tiling_grow(const struct tiling *tiling, const struct box *box, int depth);

#endif
