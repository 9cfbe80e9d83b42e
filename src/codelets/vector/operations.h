/* Operations on vectors of one layout, a task for each tile. Precisions may be mixed freely. Sums
 * go to the tiles' partials, for scalars_reduce. */
#ifndef STARMG_CODELETS_VECTOR_OPERATIONS_H
#define STARMG_CODELETS_VECTOR_OPERATIONS_H

#include "data/scalars.h"
#include "data/vector.h"

void vector_fill(struct vector *y, double value);

/* Uniform in [-1, 1), a function of the seed and the unknown's name alone. */
void vector_randomise(struct vector *y, uint64_t seed);

void vector_copy(struct vector *y, const struct vector *x);
void vector_scale(struct vector *y, double a);

/* y = a x + b y, where a NULL x is all ones and y is not read if b is the constant 0. If `sums` is
 * not NULL, partial 0 is y.y afterwards. */
void vector_combine(struct vector *y, struct factor a, const struct vector *x, struct factor b,
                    struct scalars *sums);

/* y = a w x entry by entry; `weights` may be NULL. */
void vector_weigh(struct vector *y, double a, const struct vector *weights, const struct vector *x);

/* y = 1 / y where that is positive, and otherwise 0. In double. */
void vector_invert(struct vector *y);

/* Partial i is (scale x).others[i], where a NULL vector is all ones and x itself is scaled too. */
void vector_dots(const struct vector *x, double scale, int count,
                 const struct vector *const others[], struct scalars *sums);

/* Partial 0 is x.y. */
void vector_dot(const struct vector *x, const struct vector *y, struct scalars *sums);

/* Partials 1 and 2 are the sums of the magnitudes and of the squares of scale x / weights, where
 * `weights` may be NULL. Partial 0 stays. */
void vector_norms(const struct vector *x, double scale, const struct vector *weights,
                  struct scalars *sums);

/* y += a (sum of others[i] times the value in slot `slot` + i); then, if `sum` is set, partial 0 is
 * y.y. */
void vector_add_many(struct vector *y, double a, int count, const struct vector *const others[],
                     struct scalars *scalars, int slot, bool sum);

struct extremes {
    double largest;    /* magnitude, among the finite entries */
    int64_t first_bad; /* the name of this rank's first entry that is not finite, or -1 */
};

/* If `sums` is not NULL, partial 0 is x.x, which may be out of range. Collective; waits. */
starmg_status vector_extremes(const struct vector *x, struct scalars *sums,
                              struct extremes *extremes);

#endif
