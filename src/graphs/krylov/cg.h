/* The step of conjugate gradients, for the outer iteration and for the Krylov smoother. */
#ifndef STARMG_GRAPHS_KRYLOV_CG_H
#define STARMG_GRAPHS_KRYLOV_CG_H

#include "graphs/krylov/workspace.h"
#include "graphs/level.h"

/* The slots from here on are not the method's. */
enum { CG_SLOTS = SLOT_METHOD + 5 };

/* In the flexible form, `other_r` is the residual before; otherwise it is r. Richardson's iteration
 * needs only r and z. */
struct directions {
    struct vector *r, *other_r, *z, *p;
};

/* From z, whose product with r is partial 0, submits the next direction p and what leads to
 * SLOT_STEP. It leaves r naming the vector for the next residual. */
void cg_submit_direction(struct level *level, struct scalars *scalars,
                         struct directions *directions, bool afresh);

/* Whether the second of two squared norms has come to this share of the first, or is a NaN, which
 * no further work would mend. Waits, unless it is called within a task. */
bool norm_has_fallen(struct scalars *scalars, int first_slot, int slot, double share);

#endif
