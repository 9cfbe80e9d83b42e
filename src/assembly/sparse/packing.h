/* Turns rows into the form that a cycle smooths with. For use in a phase. */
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

#endif
