/* Keeps the stencils, transfers and Galerkin cells of a mesh in step with its leaves. A patch that
 * changes marks its neighbours' stencils and its own product, and that product marks the parent. */
#ifndef STARMG_ASSEMBLY_TREE_OPERATORS_H
#define STARMG_ASSEMBLY_TREE_OPERATORS_H

#include "assembly/tree/mesh.h"

/* All collective. */

/* Marks every product if that is another kind of transfer. */
void tree_choose_transfers(struct tree_mesh *mesh, bool boxmg);

/* Takes in the patches to which integration has given `mark`. */
starmg_status tree_absorb(struct tree_mesh *mesh, double mark);

/* Carries the changes of one depth to the next one up. */
void tree_ripple(struct tree_mesh *mesh, int depth);

/* Integrates the source over the patches that the tree did not have before. */
starmg_status tree_integrate_load(struct tree_mesh *mesh, const struct element_load *load);

#endif
