/* The multiplicative cycles, over the level interface. */
#ifndef STARMG_GRAPHS_CYCLE_H
#define STARMG_GRAPHS_CYCLE_H

#include "graphs/chaos.h"

/* A sawtooth cycle is a V-cycle without pre-smoothing. SHAPE_FULL is full multigrid. */
enum cycle_shape { SHAPE_V, SHAPE_W, SHAPE_F, SHAPE_FULL };

struct cycle_plan {
    enum cycle_shape shape;
    int pre, post;
    bool mirrored; /* post-smoothing is the adjoint of pre-smoothing */
    /* If not 0, the cycle has been relaxed, and tiles may run so many sweeps ahead of a neighbour.
     */
    int bound;
    int counted; /* not 0 for the chaotic cycle: only so many of its sweeps must count */
};

/* Whether a cycle on a symmetric operator is one too. */
static inline bool cycle_is_symmetric(struct cycle_plan plan)
{
    return plan.mirrored && plan.bound == 0 && plan.pre == plan.post && plan.shape <= SHAPE_W;
}

/* The coarse vectors of a hierarchy. */
struct cycle;

starmg_status cycle_create(struct level *finest, struct cycle **cycle);
void cycle_destroy(struct cycle *cycle);

/* Readies for relaxed dependencies all levels that have several tiles and operations on single
 * ones. A relaxed cycle returns only once this rank has smoothed. Collective. */
starmg_status cycle_relax(struct cycle *cycle);

/* The finest level's relaxation if that level is the only one, and otherwise NULL. */
struct chaos *cycle_lone_chaos(const struct cycle *cycle);

/* For the finest level, since the last call. */
struct sweep_tally cycle_take_tally(struct cycle *cycle);

/* Submits one cycle for A x = b from x = 0. If `sums` is not NULL, partial 0 is b.x afterwards. */
void cycle_submit(struct cycle *cycle, struct cycle_plan plan, const struct vector *b,
                  struct vector *x, struct scalars *sums);

#endif
