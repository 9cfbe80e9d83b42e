/* Turns rows into the forms that a cycle uses. For use in a phase. */
#ifndef STARMG_ASSEMBLY_SPARSE_PACKING_H
#define STARMG_ASSEMBLY_SPARSE_PACKING_H

#include "assembly/sparse/rows.h"
#include "data/precision.h"

static inline enum pivot_rule sweep_pivot_rule(bool symmetric)
{
    return symmetric ? PIVOT_SYMMETRIC_SWEEP : PIVOT_UNSYMMETRIC_SWEEP;
}

/* `packed` is zeroed, or holds an earlier result for the same pattern, whose memory is reused. */
starmg_status pack_tile(const struct rows_tile *tile, const struct packing *packing,
                        enum precision precision, struct sparse_tile *packed);

/* The pseudo-inverse of `gain` times a tile without ghosts, by rows. Directions that the matrix
 * maps to rounding noise are left out, however many there are. With a unit diagonal, `noise` is the
 * largest such singular value over the largest of all. */
starmg_status invert_tile(const struct rows_tile *tile, double gain, double noise, double *inverse);

static const double USUAL_NOISE = 1e-13;

#endif
