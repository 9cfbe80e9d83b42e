/* The step from a regular mesh to the next coarser: its transfers and its Galerkin cells. */
#ifndef STARMG_ASSEMBLY_ELEMENT_COARSENING_H
#define STARMG_ASSEMBLY_ELEMENT_COARSENING_H

#include "assembly/element/mesh.h"

/* Starts zeroed, but for `coarse`, which the caller lays out. */
struct element_step {
    struct element_mesh coarse;
    struct layout *transfer_layout;
    struct vector *transfer; /* BoxMG's weights for each fine tile, or NULL */
    struct cell_rows above;  /* the coarse cells, where the fine tiles form them */
    struct exchange *moves[CELL_PARTS];
    double rippled; /* the mark up to which all that is current */
};

/* Collective on the fine mesh's team. */
starmg_status element_step_complete(const struct element_mesh *fine, bool boxmg,
                                    struct element_step *step);
void element_step_destroy(struct element_step *step);

/* Submits the transfers, coarse cells and coarse stencils above the fine cells that have changed.
 * The coarse cells get `mark`. */
void element_step_ripple(const struct element_mesh *fine, struct element_step *step, double mark);

#endif
