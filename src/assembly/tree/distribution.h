/* A tree's patches in tiles, and the exchanges between them.
 *
 * Each depth is cut along the tree's curve into pieces of equal size, one for each tile of its
 * level, so every level's work is balanced by itself. A level's number of tiles divides that of the
 * next finer one, and its tile t is the start of that one's tile t times their ratio, on the same
 * rank. So all levels share the finest one's cells, and nothing but feet moves between levels. */
#ifndef STARMG_ASSEMBLY_TREE_DISTRIBUTION_H
#define STARMG_ASSEMBLY_TREE_DISTRIBUTION_H

#include "assembly/tree/tree.h"
#include "codelets/tree/kernels.h"
#include "data/box_halo.h"

struct location {
    int32_t tile, slot; /* on the finest level */
};

struct distribution {
    const struct tree *tree;
    struct layout *layouts[DEEPEST + 1]; /* of the level of each depth */
    struct location *locations;          /* of all patches */
    struct patch_tile *tiles;            /* the finest level's local ones, without their arrays */
};

/* `tiles` is 0 for a number that suits the size and the ranks. */
starmg_status distribution_create(const struct tree *tree, struct team *team, int tiles,
                                  struct distribution *distribution);
void distribution_clear(struct distribution *distribution);

static inline const struct layout *finest_layout(const struct distribution *distribution)
{
    return distribution->layouts[distribution->tree->depth];
}

/* A local tile of the level of some depth. */
struct patch_level distribution_level(const struct distribution *distribution, int depth,
                                      int local);

/* The local tile one level up that starts this one, or -1. */
int distribution_shallow(const struct distribution *distribution, int depth, int local);

/* What the patches of some depths read. */
enum reading {
    READ_WINDOWS, /* remote neighbours' pieces, and the feet of patches with hanging vertices */
    READ_FEET,    /* a foot for every patch, in an array of their own */
    READ_CELLS,   /* as windows, without feet */
    READ_BLOCKS   /* the cells that a patch refines, in an array with a block for every slot */
};

struct link_request {
    enum reading reading;
    int shallowest, deepest;
    int source_depth, target_depth; /* of the levels whose tiles are meant */
    int first;                      /* of a window or a foot: -1 or 0 */
    int width;                      /* entries for each cell */
};

/* Appends to `links`. */
starmg_status distribution_links(const struct distribution *distribution,
                                 struct link_request request, struct links *links);

/* For each ghost of the deepest patches' windows, a vertex of the tile that is near it. */
void distribution_find_adjacent(struct patch_level level, int32_t *places);

#endif
