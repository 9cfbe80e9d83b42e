/* The transpose of a matrix on its own pattern, and the row scaling that makes the two agree. Both
 * calls are collective, and fill lists from rows_arrays_create with arrays of doubles. */
#ifndef STARMG_ASSEMBLY_SPARSE_MIRROR_H
#define STARMG_ASSEMBLY_SPARSE_MIRROR_H

#include "assembly/sparse/rows.h"

/* For each entry a_ij, a_ji, or 0 where that is not stored. */
starmg_status rows_mirror(const struct rows *rows, void **mirrors);

/* Positive weights, for rows and ghosts, with w_i a_ij = w_j a_ji. Clears *found if there are none,
 * or if w times the diagonal would span more than `widest`. */
starmg_status rows_symmetrise(const struct rows *rows, void *const *mirrors, double widest,
                              void **weights, bool *found);

#endif
