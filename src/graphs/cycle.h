/* The multiplicative cycles, over the level interface. */
#ifndef STARMG_GRAPHS_CYCLE_H
#define STARMG_GRAPHS_CYCLE_H

#include "graphs/level.h"

/* A sawtooth cycle is a V-cycle without pre-smoothing. SHAPE_FULL is full multigrid. */
enum cycle_shape { SHAPE_V, SHAPE_W, SHAPE_F, SHAPE_FULL };

struct cycle_plan {
    enum cycle_shape shape;
    int pre, post;
    bool mirrored; /* post-smoothing is the adjoint of pre-smoothing */
};

/* Whether a cycle on a symmetric operator is one too. */
static inline bool cycle_is_symmetric(struct cycle_plan plan)
{
    return plan.mirrored && plan.pre == plan.post && plan.shape <= SHAPE_W;
}

/* The coarse vectors of a hierarchy. */
struct cycle;

starmg_status cycle_create(struct level *finest, struct cycle **cycle);
void cycle_destroy(struct cycle *cycle);

/* Submits one cycle for A x = b from x = 0. If `sums` is not NULL, partial 0 is b.x afterwards. */
void cycle_submit(struct cycle *cycle, struct cycle_plan plan, const struct vector *b,
                  struct vector *x, struct scalars *sums);

#endif
