/* The additive cycles, over the level interface. */
#ifndef STARMG_GRAPHS_CYCLES_ADDITIVE_H
#define STARMG_GRAPHS_CYCLES_ADDITIVE_H

#include "graphs/cycles/plan.h"
#include "graphs/cycles/tile_smoothing.h"

/* The vectors that one variant needs on a level and on all coarser ones. */
struct additive {
    struct level *level;
    struct additive *coarser;
    int depth;
    bool is_tail;
    struct buffer token; /* orders the tasks of a tail */

    struct vector *coarse_r, *coarse_e;
    struct vector *damping;      /* what the level takes off the coarser ones' correction */
    struct vector *auxiliary_r;  /* the right-hand side of that */
    struct vector *lumped;       /* 1 / P'P 1, on a level that cannot inject */
    struct vector *work, *other; /* on the level itself */
    int64_t cycles, sweeps;      /* on the finest level, for the tally: the latter in a cycle */

    /* Under relaxed dependencies, above the tail: */
    struct asynchrony *asynchrony; /* the finest level's */
    struct tile_smoothing smoothing;
    struct pending *below;                      /* for coarse_e and damping */
    struct vector *arrived_e, *arrived_damping; /* what a cycle gets of those */
};

starmg_status additive_create(struct level *finest, enum variant variant,
                              struct additive **additive);
void additive_destroy(struct additive *additive);

/* Lets levels and tiles add their corrections whenever they are done; see asynchronous_additive.h.
 */
starmg_status additive_relax(struct additive *additive);

/* As cycle_take_tally. All tasks must be done. */
struct sweep_tally additive_take_tally(struct additive *additive);

/* Once the levels have values, and whenever they have new ones. Accepts NULL. */
void additive_renew(struct additive *additive);

/* As cycle_submit. */
void additive_submit(struct additive *additive, struct cycle_plan plan, const struct vector *r,
                     struct vector *e, struct scalars *sums);

/* Whether the finest level can do its part of a cycle in one pass. */
bool additive_can_fuse(const struct additive *additive, struct cycle_plan plan);

/* For such a cycle. The first asks `pass` for what the coarser levels will need. The second
 * submits their work on that, and puts the correction into the terms of the next pass. */
void additive_ask(struct additive *additive, struct cycle_plan plan, struct fused_additive *pass);
void additive_answer(struct additive *additive, struct cycle_plan plan,
                     struct fused_additive *pass);

#endif
