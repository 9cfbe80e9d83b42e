/* Semicoarsening along some axes, one after another. Each step keeps the even planes and takes its
 * weights from the Galerkin product of the step before. */
#ifndef STARMG_ASSEMBLY_STRUCTURED_SEMICOARSENING_H
#define STARMG_ASSEMBLY_STRUCTURED_SEMICOARSENING_H

#include "assembly/structured/coefficients.h"

struct axis_step {
    int axis;
    const struct tiled_grid *fine;
    struct tiled_grid coarse; /* in the fine one's tiles */
    struct form form;         /* on the fine grid */
    struct job_store weights;
    struct box_halo fine_halo, coarse_halo;
    struct vector *between; /* on the coarse grid, if another step follows */
};

struct semicoarsening {
    int count;
    struct axis_step steps[AXES];
    struct form coarse_form;
};

/* Of at least one axis. Collective. */
starmg_status semicoarsening_create(const struct coefficients *fine, unsigned axes,
                                    struct semicoarsening *coarsening);
void semicoarsening_destroy(struct semicoarsening *coarsening);

/* Coarse vectors and coefficients are on these tiles. */
static inline const struct tiled_grid *semicoarsening_grid(const struct semicoarsening *coarsening)
{
    return &coarsening->steps[coarsening->count - 1].coarse;
}

/* Solves the equations of the odd planes across a halved axis, each plane alone. */
struct plane_solver {
    void (*solve)(const void *context, const struct vector *b, struct vector *x);
    const void *context;
    const struct box_halo *halo; /* along all the operator's axes */
    struct vector *b, *x;        /* to work in */
};

/* Forms the weights and the coarse operator. `solver` may be NULL, and otherwise there is one step.
 * Collective. */
starmg_status semicoarsening_fill(const struct semicoarsening *coarsening,
                                  const struct coefficients *fine,
                                  const struct plane_solver *solver, struct coefficients *coarse);

void semicoarsening_restrict(const struct semicoarsening *coarsening, const struct vector *r,
                             struct vector *coarse_b);
void semicoarsening_prolong(const struct semicoarsening *coarsening, const struct vector *coarse_x,
                            struct vector *x, bool add);

#endif
