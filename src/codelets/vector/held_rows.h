/* Operations with a system's `held`: for a row that holds a value the magnitude of its diagonal,
 * and for any other 0. All vectors are in double. */
#ifndef STARMG_CODELETS_VECTOR_HELD_ROWS_H
#define STARMG_CODELETS_VECTOR_HELD_ROWS_H

#include "data/vector.h"

/* Makes it from row sums: those below `least` in magnitude become 0. */
void held_from_sums(struct vector *sums, double least);

/* `values` is x in the held rows, and 0 elsewhere. */
void held_take_values(const struct vector *held, const struct vector *x, struct vector *values);

/* Turns A times those values into the right-hand side of the other rows, with 0 in the held ones.
 * What cancels to less than `noise` times its entry of b counts as that much. */
void held_move_values(const struct vector *held, const struct vector *b, double noise,
                      struct vector *image);

/* Turns A x into b - A x, with 0 in the held rows whose value is off by at most `error`. */
void held_drop_settled(const struct vector *held, const struct vector *b, double error,
                       struct vector *image);

#endif
