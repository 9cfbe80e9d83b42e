/* The codelets of convection levels. A tile is a slab of whole planes, and its ghosts are the one
 * plane upstream. The odd planes are the coarser level's: a slab's `coarse` tile holds those that
 * it has, and may be empty. Each call submits a task for one local tile. */
#ifndef STARMG_CODELETS_CONVECTION_SLAB_H
#define STARMG_CODELETS_CONVECTION_SLAB_H

#include "codelets/convection/step.h"
#include "data/vector.h"

struct slab {
    struct plane_step step;
    int local;
    int64_t first, end; /* of its planes */
    /* Plane k has the colour k mod colours. Slabs begin with colour 0. */
    int64_t colours;
};

size_t slab_scratch_bytes(const struct plane_step *step);

/* Solves the planes of colour 0, then those of colour 1, and so on. */
void slab_sweep(struct slab slab, bool from_zero, const struct vector *b,
                const struct vector *ghosts, struct vector *x);

/* Solves the even planes alone. */
void slab_sweep_even(struct slab slab, const struct vector *b, const struct vector *ghosts,
                     struct vector *x);

/* r = scale (b - A x), where a NULL b is 0. */
void slab_residual(struct slab slab, double scale, const struct vector *b,
                   const struct vector *ghosts, const struct vector *x, struct vector *r);

/* A coarse plane takes its own residual, and the one before carried a step. */
void slab_restrict(struct slab slab, const struct vector *ghosts, const struct vector *r,
                   struct vector *coarse);

/* The last two in one, with at least two colours. If x has just been `swept`, only colour 0 has a
 * residual. */
void slab_restrict_residual(struct slab slab, bool swept, const struct vector *b,
                            const struct vector *ghosts, const struct vector *x,
                            struct vector *coarse);

/* An odd plane takes the coarse one, and the next takes it carried a step. With `for_sweep`, only
 * odd planes of the last colour are written, which are all that the next sweep reads. */
void slab_prolong(struct slab slab, bool add, bool for_sweep, const struct vector *coarse_ghosts,
                  const struct vector *coarse, struct vector *x);

#endif
