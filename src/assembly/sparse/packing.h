/* Turns rows into the form that a cycle smooths with. For use in a phase. */
#ifndef STARMG_ASSEMBLY_SPARSE_PACKING_H
#define STARMG_ASSEMBLY_SPARSE_PACKING_H

#include "assembly/sparse/rows.h"
#include "data/precision.h"

static inline enum pivot_rule sweep_pivot_rule(bool symmetric)
{
    return symmetric ? PIVOT_SYMMETRIC_SWEEP : PIVOT_UNSYMMETRIC_SWEEP;
}

/* `packed` is zeroed, or holds an earlier result for the same pattern, whose slices stay. `review`
 * may be NULL. If it has arrays, the tile's row sums are not read. */
starmg_status pack_tile(const struct rows_tile *tile, const struct packing *packing,
                        enum precision precision, struct review *review,
                        struct sparse_tile *packed);

starmg_status pack_weights(const struct weight_rows *rows, enum precision precision,
                           struct sparse_tile *packed);

/* Leaves it zeroed. */
void packed_tile_clear(struct sparse_tile *packed);

#endif
