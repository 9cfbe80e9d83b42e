/* Kernels for a constant stencil with the symmetries of a cube, on one tile of a periodic grid.
 * Coarse cell c lies on fine cell 2 c. */
#ifndef STARMG_CODELETS_PERIODIC_KERNELS_H
#define STARMG_CODELETS_PERIODIC_KERNELS_H

#include "data/box.h"

enum { CUBE_WEIGHTS = 4, CUBE_POINTS = 27 };

/* at[n] is the weight of the neighbours that are one cell away along n axes. */
struct cube {
    double at[CUBE_WEIGHTS];
};

/* Restriction is this times the transpose of prolongation, or four times full weighting. With it a
 * Laplacian keeps the size of its weights from level to level. */
static const double restriction_gain = 0.5;

/* out = scale (base + stencil in) */
struct convolution {
    struct cube stencil;
    double scale;
    bool energy; /* the sum is in.out rather than out.out */
};

/* Views have ghosts one cell deep. `scratch` holds periodic_scratch_length doubles. */
struct periodic_kernels {
    /* `base` may be `out`, or NULL for 0. `sum` may be NULL. */
    void (*convolve)(const struct convolution *how, const struct view *in, const double *base,
                     double *out, double *sum, double *scratch);
    void (*restrict_to)(const struct view *fine, const struct box *coarse_box, double *coarse,
                        double *scratch);
    /* `coarse` holds the cells of periodic_parents. */
    void (*prolong)(const double *coarse, const struct box *box, double *fine, bool add,
                    double *scratch);
};

const struct periodic_kernels *periodic_kernels(void);

static inline int64_t periodic_scratch_length(const struct box *box)
{
    return 2 * box->count[X] + 2;
}

/* The coarse cells from which a box is interpolated. */
static inline struct box periodic_parents(const struct box *box)
{
    struct box parents;
    for (int axis = X; axis < AXES; axis++) {
        parents.first[axis] = box->first[axis] / 2;
        parents.count[axis] = box_end(box, axis) / 2 + 1 - parents.first[axis];
    }
    return parents;
}

#endif
