/* Gives rows their nodes and near-null vectors. All calls are collective. */
#ifndef STARMG_ASSEMBLY_AMG_NEAR_NULL_H
#define STARMG_ASSEMBLY_AMG_NEAR_NULL_H

#include "assembly/amg/transfer.h"
#include "assembly/sparse/intake.h"

/* As given to starmg_matrix_set_near_null. */
struct given_near_null {
    int block_size, count;
    const double *vectors;
};

static inline bool near_null_is_given(const struct given_near_null *given)
{
    return given->block_size > 1 || given->count > 0;
}

/* The translations, and then the caller's vectors, which it checks. Where a node's rows lie in
 * several tiles, each tile's part is a node of its own. */
starmg_status near_null_take(const struct given_near_null *given,
                             const struct row_numbering *numbering, struct port *port,
                             struct rows *rows);

/* Gives the ghosts of connected rows their entries of the vectors. */
starmg_status near_null_share(const struct rows *rows);

/* `factors` has, for each local fine tile, the vectors at the coarse unknowns that it brought. */
starmg_status near_null_pass_down(const struct rows *fine, const struct transfer *transfer,
                                  void *const *factors, struct rows *coarse);

#endif
