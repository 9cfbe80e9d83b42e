/* Chaotic relaxation of a level (Hawkes et al., sections 2 and 3.2). A tile's sweep depends on no
 * other tile's: it reads the newest halo that has arrived, and when it ends it submits the next.
 *
 * A sweep counts if every neighbour's halo had at least the tile's own count, so that it used
 * nothing older than a strict sweep would have. Smoothing ends on a rank when all its tiles have
 * enough that count, and until then a tile that is waiting for a halo goes on sweeping. */
#ifndef STARMG_GRAPHS_CHAOS_H
#define STARMG_GRAPHS_CHAOS_H

#include "data/relay.h"
#include "graphs/level.h"

struct chaos;

struct relaxation {
    struct smoothing smoothing; /* its sweeps are the least for each tile */
    int counted;                /* the least of them that count; 0 to go on until chaos_end */
    /* x is a prolonged correction and nothing else. No tile then waits for the others' borders:
     * until they come, each ghost takes the value of an unknown beside it. */
    bool guesses_ghosts;
    int bound; /* how many sweeps a tile may run ahead of a neighbour's halo */
};

/* For a level with the operations on single tiles. Collective on its team. */
starmg_status chaos_create(struct level *level, struct chaos **chaos);
void chaos_destroy(struct chaos *chaos);

/* Sets the tiles going. Until chaos_end, nothing else may be submitted on x or the level. */
void chaos_begin(struct chaos *chaos, struct relaxation relaxation, const struct vector *b,
                 struct vector *x);

/* While they go on: each tile takes its residual into `r`, right after a sweep that counts and at
 * least `interval` sweeps after its last time, and its square into partial 0 of `sums`. Returns
 * when those tasks are submitted. */
void chaos_measure(struct chaos *chaos, int interval, struct vector *r, struct scalars *sums);

/* Works until this rank's tiles have finished, or stopped if they had no goal. Their neighbours'
 * last messages may still be on their way, and tasks_wait covers those. */
void chaos_end(struct chaos *chaos);

/* Over this rank's tiles. */
struct sweep_tally {
    int64_t least, most;
    struct staleness staleness;
};

/* Since the last call. */
struct sweep_tally chaos_take_tally(struct chaos *chaos);

#endif
