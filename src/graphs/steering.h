/* Work on a level that looks at its own residual to decide when to stop (Esmaily-Moghadam et al.,
 * algorithm 1). Unlike a level's operations it waits, for sums over the level's team. */
#ifndef STARMG_GRAPHS_STEERING_H
#define STARMG_GRAPHS_STEERING_H

#include "graphs/level.h"

struct steering;

starmg_status steering_create(struct level *level, struct steering **steering);
void steering_destroy(struct steering *steering);

/* Conjugate gradients, preconditioned by one of the level's own sweeps: as many iterations as
 * `smoothing` has sweeps, or fewer once the residual has fallen enough. Returns their number. */
int steering_smooth(struct steering *steering, struct smoothing smoothing, const struct vector *b,
                    struct vector *x);

/* Whether a coarse level's x is good enough for the level above. */
bool steering_is_solved(struct steering *steering, const struct vector *b, const struct vector *x);

#endif
