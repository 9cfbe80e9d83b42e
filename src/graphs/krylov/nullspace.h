/* Systems whose rows sum to zero. The constants are their null space, and if W A is symmetric, W 1
 * is the direction that A x never has. */
#ifndef STARMG_GRAPHS_KRYLOV_NULLSPACE_H
#define STARMG_GRAPHS_KRYLOV_NULLSPACE_H

#include "graphs/krylov/iteration.h"

/* Whether that direction is known. */
static inline bool has_left_null_vector(const struct system *system)
{
    return system->singularity != SINGULAR_NO && system->symmetric;
}

/* |W 1|. These all wait, and are collective. */
double nullspace_norm(struct iteration *iteration);

/* The signed length of the part of `scale` v along W 1. */
double nullspace_part(struct iteration *iteration, const struct vector *v, double scale);

/* Points the iteration at a copy of b without that part, whose scaled length is `part`. */
starmg_status nullspace_make_consistent(struct iteration *iteration, const struct vector *b,
                                        double part);

void nullspace_remove_mean(struct iteration *iteration);

/* Where the rows sum to zero only nearly, a constant in x does change the residual. Adds the one
 * that removes `part` from it, unless it would dwarf x; *shifted tells which. */
starmg_status nullspace_shift(struct iteration *iteration, double part, bool *shifted);

#endif
