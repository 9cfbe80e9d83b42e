/* What a cycle does to the patches of one tile. A level is the tree down to some depth. */
#ifndef STARMG_CODELETS_TREE_KERNELS_H
#define STARMG_CODELETS_TREE_KERNELS_H

#include "codelets/tree/patch.h"
#include "data/precision.h"
#include "starmg.h"

struct patch_level {
    const struct patch_tile *tile;
    int depth;
};

static inline int32_t first_deepest(struct patch_level level)
{
    return level.tile->slot_end[level.depth - 1];
}

static inline int32_t slot_count(struct patch_level level)
{
    return level.tile->slot_end[level.depth];
}

/* Of a product with the stencils of so many patches. A transfer takes about a quarter as many. */
static inline double patch_flops(const struct patch_tile *tile, int32_t patches)
{
    return 3.0 * cell_children(tile->dimensions) * cube_size(tile->dimensions, PATCH_SIDE) *
           patches;
}

static inline double deepest_flops(struct patch_level level)
{
    return patch_flops(level.tile, slot_count(level) - first_deepest(level));
}

struct patch_boundary {
    starmg_function function; /* or NULL for 0 */
    void *context;
};

/* `returns` is laid out as the ghosts, and takes what belongs to their owners. */
struct product_kernels {
    /* y = scale (b - A x), where b may be NULL. */
    void (*residual)(struct patch_level level, double scale, const double *b, const double *x,
                     const double *ghosts, double *y, double *returns);

    /* The tile's share of x.Ax. */
    double (*energy)(struct patch_level level, const double *x, const double *ghosts);

    /* The loads, less A times the boundary's values. */
    void (*right_hand_side)(struct patch_level level, struct patch_boundary boundary, double *b,
                            double *returns);

    /* The solution at all 10^d vertices of each patch, but for those that are covered. */
    void (*unfold)(struct patch_level level, struct patch_boundary boundary, const double *x,
                   const double *ghosts, double *closed);
};

struct patch_sweep {
    double omega;
    bool jacobi, reverse, from_zero;
};

/* `feet` has one for each of the deepest patches, and `shallow` is the coarser level's tile that is
 * a prefix of this one, if there is one. */
struct level_kernels {
    /* Relaxes the deepest patches. Jacobi needs `scratch` for their vertices. */
    void (*sweep)(struct patch_level level, struct patch_sweep sweep, const double *b,
                  const double *ghosts, double *x, double *scratch);

    void (*prolong)(struct patch_level level, const double *feet, const double *shallow, bool add,
                    double *x);

    /* The coarse vector is the sum of all feet and `shallow`. */
    void (*coarsen)(struct patch_level level, bool injects, const double *x, double *feet,
                    double *shallow);
};

const struct product_kernels *product_kernels_for(enum precision precision);
const struct level_kernels *level_kernels_for(enum precision precision);

#endif
