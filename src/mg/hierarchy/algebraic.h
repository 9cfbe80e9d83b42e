/* Algebraic levels, to which any kind of level can hand over, and the sparse transfer that leads to
 * them. All calls are collective on the level's team. */
#ifndef STARMG_MG_HIERARCHY_ALGEBRAIC_H
#define STARMG_MG_HIERARCHY_ALGEBRAIC_H

#include "assembly/amg/planned_product.h"
#include "assembly/amg/smoothed_aggregation.h"
#include "codelets/sparse/codelets.h"
#include "mg/hierarchy/builder.h"
#include "mg/hierarchy/lag.h"

/* Measured for a visit, as the cost model needs it. */
static const double SECONDS_PER_ENTRY = 2.5e-9;

/* What a level with a sparse transfer has from the one above. All may be 0 for the first. */
struct algebraic_origin {
    int depth; /* among such levels */
    int64_t finest_nonzeros;

    /* So many levels below it are grids too, with their own interpolation. */
    int galerkin_levels;
    struct mesh *mesh; /* only its axes and its tiling count */
    const struct survey *survey;
};

struct algebraic {
    struct algebraic_origin origin;
    double radius; /* of D^-1 A, for a system */

    /* All NULL on the coarsest level. */
    struct layout *coarse_layout;
    struct transfer *transfer;
    struct halo *windows;
    struct mesh *coarse_mesh; /* of a Galerkin level */

    struct tentative tentative; /* on its way to the next level */
    struct rows *coarse_rows;   /* likewise, unless a plan is to renew them */
    struct product_plan *plan;  /* from their first renewal on */
    struct lag lag;
    bool was_symmetric;  /* the rows, at the last renewal */
    double pending_gain; /* of the rows from which the plan has been started, or 0 */
};

/* For the kind of a level whose `algebraic` has its origin. The third forms the coarse operator,
 * unless that may lag. */
starmg_status algebraic_coarsen(struct level *level, struct stage *stage);
starmg_status algebraic_review(struct level *level, struct stage *stage);
starmg_status algebraic_fill(struct level *level, struct stage *stage);
starmg_status algebraic_hand_over(struct level *level, struct stage *next);
void algebraic_clear(struct algebraic *algebraic);

extern const struct transfer_operations algebraic_transfer;

/* `tiles`, `b` and `x` are those of sparse_restrict. */
void algebraic_restrict(struct level *level, const struct sparse_tile *tiles,
                        const struct vector *b, struct operand x, struct vector *coarse_b);

#endif
