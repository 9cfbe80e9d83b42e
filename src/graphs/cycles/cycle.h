/* A cycle of any shape or variant: the vectors that it needs on each level, and the way to the
 * method that its plan names. */
#ifndef STARMG_GRAPHS_CYCLES_CYCLE_H
#define STARMG_GRAPHS_CYCLES_CYCLE_H

#include "graphs/cycles/additive.h"

/* On one level and all coarser ones. */
struct cycle {
    struct level *level;
    struct cycle *coarser; /* NULL where the level has none on this rank */
    struct vector *coarse_b, *coarse_x;
    struct vector *coarse_start; /* only below a non-linear level */
    bool is_tail;
    int64_t sweeps; /* asked of the finest level since the last tally */

    /* For a dynamic cycle: */
    struct scalars *norms;
    int most_visits; /* in a row */

    struct additive *additive; /* in place of the vectors and the coarser stages */
};

/* For plans of this variant alone. */
starmg_status cycle_create(struct level *finest, enum variant variant, struct cycle **cycle);
void cycle_destroy(struct cycle *cycle);

/* NULL but for an additive cycle that has been relaxed. */
static inline struct asynchrony *cycle_asynchrony(const struct cycle *cycle)
{
    return cycle->additive ? cycle->additive->asynchrony : NULL;
}

/* Readies a multiplicative cycle for plans that are dynamic, and for smoothers that wait. */
starmg_status cycle_allow_waiting(struct cycle *cycle);

/* For the finest level, since the last call. */
struct sweep_tally cycle_take_tally(struct cycle *cycle);

/* Submits one cycle for A x = b from x = 0, or on non-linear levels from x as it is. If `sums` is
 * not NULL, partial 0 is b.x afterwards. A chaotic cycle returns only once this rank has smoothed.
 */
void cycle_submit(struct cycle *cycle, struct cycle_plan plan, const struct vector *b,
                  struct vector *x, struct scalars *sums);

/* ---- For the multiplicative methods ---- */

/* A visit to a level and to all below it. */
typedef void cycle_method(struct cycle *stage, struct cycle_plan plan, const struct vector *b,
                          struct vector *x, bool from_zero, struct scalars *sums);

cycle_method multiplicative_cycle, fas_cycle, full_multigrid, dynamic_cycle;

/* By the method that the plan and the level call for. */
cycle_method cycle_visit;

/* coarse_x from coarse_b, by as many visits as the shape says, or by one. */
void cycle_solve_coarse(struct cycle *stage, struct cycle_plan plan, bool once);

static inline struct smoothing pre_smoothing(struct cycle_plan plan, bool from_zero)
{
    return (struct smoothing){plan.pre, from_zero, false, plan.bound, plan.counted};
}

static inline struct smoothing post_smoothing(struct cycle_plan plan, bool from_zero)
{
    return (struct smoothing){plan.post, from_zero && plan.pre == 0, plan.mirrored, plan.bound,
                              plan.counted};
}

#endif
