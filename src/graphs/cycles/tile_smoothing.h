/* The smoothing of a level in an additive cycle, for the whole level or as pending corrections of
 * its tiles. */
#ifndef STARMG_GRAPHS_CYCLES_TILE_SMOOTHING_H
#define STARMG_GRAPHS_CYCLES_TILE_SMOOTHING_H

#include "graphs/cycles/asynchronous_additive.h"
#include "graphs/smoothers/smoother.h"

enum { SWEEP_RUNS = 4 };

/* So many sweeps forward, backward, forward and backward. */
struct sweep_runs {
    int count[SWEEP_RUNS];
};

void level_smooth_in_runs(struct level *level, struct sweep_runs runs, bool from_zero,
                          const struct vector *b, struct vector *x);

/* Each tile sweeps from zero on a copy of its right-hand side, and takes its ghosts as zero. For
 * one sweep of Jacobi, that is the level's own smoother. */
struct tile_smoothing {
    struct level *level;
    struct pending *pending;
    struct vector *r, *c, *no_ghosts;
};

/* Leaves it zeroed if the level has several tiles and cannot sweep single ones. */
starmg_status tile_smoothing_create(struct level *level, struct asynchrony *asynchrony,
                                    struct tile_smoothing *smoothing);
void tile_smoothing_destroy(struct tile_smoothing *smoothing);

/* On the tiles that are not still at work. */
void tile_smoothing_start(struct tile_smoothing *smoothing, struct sweep_runs runs,
                          const struct vector *r);

#endif
