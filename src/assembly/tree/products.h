/* Tasks that apply the composite operator of the tree down to some depth. */
#ifndef STARMG_ASSEMBLY_TREE_PRODUCTS_H
#define STARMG_ASSEMBLY_TREE_PRODUCTS_H

#include "assembly/tree/mesh.h"
#include "data/scalars.h"

/* r = scale (b - A x), where b may be NULL. */
void tree_residual(const struct tree_mesh *mesh, int depth, double scale, const struct vector *b,
                   const struct vector *x, struct vector *r);

/* Partial 0 is x.Ax. */
void tree_energy(const struct tree_mesh *mesh, int depth, const struct vector *x,
                 struct scalars *sums);

/* These two are for the finest level. The second fills FIELD_SOLUTION. */
void tree_right_hand_side(const struct tree_mesh *mesh, const struct element_load *load,
                          struct vector *b);
void tree_unfold(const struct tree_mesh *mesh, const struct element_load *load,
                 const struct vector *x);

#endif
