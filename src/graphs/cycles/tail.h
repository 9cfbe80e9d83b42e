/* A task costs too much for a small level, so that and all below it are visited within one task,
 * the tail. It runs the same graph, with submission turned into a direct call. */
#ifndef STARMG_GRAPHS_CYCLES_TAIL_H
#define STARMG_GRAPHS_CYCLES_TAIL_H

#include "graphs/cycles/plan.h"
#include "graphs/level.h"

static inline bool level_is_small(const struct level *level)
{
    enum { TAIL_UNKNOWNS = 48 << 10 };
    return level->layout->total_tiles == 1 && level->layout->unknowns <= TAIL_UNKNOWNS;
}

struct tail {
    void (*work)(void *stage, struct cycle_plan plan, const struct vector *b, struct vector *x,
                 bool from_zero);
    void *stage;
    struct cycle_plan plan;
    bool from_zero;
};

/* Everything else that the work touches is its alone. Tails are ordered by `token`, and then write
 * x; or without one they update x, which orders them. */
void tail_submit(struct tail tail, const struct level *level, const struct buffer *token,
                 const struct vector *b, struct vector *x);

#endif
