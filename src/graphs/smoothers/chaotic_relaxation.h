/* A smoother with relaxed dependencies, around one that can smooth single tiles. */
#ifndef STARMG_GRAPHS_SMOOTHERS_CHAOTIC_RELAXATION_H
#define STARMG_GRAPHS_SMOOTHERS_CHAOTIC_RELAXATION_H

#include "graphs/smoothers/smoother.h"

struct chaos;

/* Its smoothings need a bound, and return only once this rank has smoothed. */
extern const struct smoother_type chaotic_smoother;

/* NULL if the level has another smoother. */
struct chaos *chaos_of(const struct level *level);

/* Sets the tiles going: for at least the smoothing's sweeps, or with none until chaos_end. Until
 * then, nothing else may be submitted on x or the level.
 *
 * Where only some sweeps must count, x is a prolonged correction and nothing else. No tile then
 * waits for the others' borders: until they come, each ghost takes the value of an unknown beside
 * it, or 0 on a level that cannot name one. */
void chaos_begin(struct chaos *chaos, struct smoothing smoothing, const struct vector *b,
                 struct vector *x);

/* While they go on: each tile takes its residual into `r`, right after a sweep that counts and at
 * least `interval` sweeps after its last time, and its square into partial 0 of `sums`. Returns
 * when those tasks are submitted. */
void chaos_measure(struct chaos *chaos, int interval, struct vector *r, struct scalars *sums);

/* Works until this rank's tiles have finished, or stopped if they had no goal. Their neighbours'
 * last messages may still be on their way, and tasks_wait covers those. */
void chaos_end(struct chaos *chaos);

#endif
