/* The multiplicative cycles, over the level interface, and the way to the additive ones. */
#ifndef STARMG_GRAPHS_CYCLE_H
#define STARMG_GRAPHS_CYCLE_H

#include "graphs/additive.h"
#include "graphs/chaos.h"

/* The coarse vectors of a hierarchy. */
struct cycle;

/* For plans of this variant alone. */
starmg_status cycle_create(struct level *finest, enum variant variant, struct cycle **cycle);
void cycle_destroy(struct cycle *cycle);

/* NULL for a multiplicative cycle. */
struct additive *cycle_additive(const struct cycle *cycle);

/* NULL but for an additive cycle that has been relaxed. */
struct pace *cycle_pace(const struct cycle *cycle);

/* Readies for relaxed dependencies all levels that have several tiles and operations on single
 * ones. A relaxed cycle returns only once this rank has smoothed. Collective. */
starmg_status cycle_relax(struct cycle *cycle);

/* Readies a multiplicative cycle for plans that are dynamic or smooth by a Krylov method. */
starmg_status cycle_steer(struct cycle *cycle);

/* The finest level's relaxation if that level is the only one, and otherwise NULL. */
struct chaos *cycle_lone_chaos(const struct cycle *cycle);

/* For the finest level, since the last call. */
struct sweep_tally cycle_take_tally(struct cycle *cycle);

/* Submits one cycle for A x = b from x = 0, or on non-linear levels from x as it is. If `sums` is
 * not NULL, partial 0 is b.x afterwards. */
void cycle_submit(struct cycle *cycle, struct cycle_plan plan, const struct vector *b,
                  struct vector *x, struct scalars *sums);

/* One of a run of cycles on a finest level that rebounds. Fills in the sweeps and the coarse
 * vectors. The coarse right-hand side is left from the one before, unless it starts afresh. */
void cycle_rebound(struct cycle *cycle, struct cycle_plan plan, bool afresh,
                   struct rebound rebound);

#endif
