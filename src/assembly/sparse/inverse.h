/* The dense inverse of a coarsest level. For use in a phase. */
#ifndef STARMG_ASSEMBLY_SPARSE_INVERSE_H
#define STARMG_ASSEMBLY_SPARSE_INVERSE_H

#include "assembly/sparse/rows.h"

/* The pseudo-inverse of `gain` times a tile without ghosts, by rows. Directions that the matrix
 * maps to rounding noise are left out, however many there are. With a unit diagonal, `noise` is the
 * largest such singular value over the largest of all. */
starmg_status invert_tile(const struct rows_tile *tile, double gain, double noise, double *inverse);

static const double USUAL_NOISE = 1e-13;

#endif
