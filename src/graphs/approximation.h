/* The full approximation scheme (FAS): the steps of a cycle that differ on non-linear levels.
 *
 * The coarser level solves for the whole solution, N(x) = R r + N(I x), starting from I x, and what
 * it adds to that start is the correction. Such levels are in double. They need `inject` for I, and
 * their `smooth` and `solve` improve the x that they are given. */
#ifndef STARMG_GRAPHS_APPROXIMATION_H
#define STARMG_GRAPHS_APPROXIMATION_H

#include "graphs/level.h"

/* On the coarser level's layout. */
struct coarse_problem {
    struct vector *b, *x;
    struct vector *start; /* I x; only below a non-linear level */
};

/* After the pre-smoothing: poses the coarse problem. */
void approximation_descend(struct level *level, const struct vector *b, const struct vector *x,
                           struct coarse_problem coarse);

/* Before the post-smoothing: corrects x. It spoils the coarse solution. */
void approximation_ascend(struct level *level, struct coarse_problem coarse, struct vector *x);

#endif
