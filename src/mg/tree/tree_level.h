/* The levels of an adaptive mesh. Each is the tree down to some depth, with the Galerkin cells
 * there, and relaxes only its deepest patches: the rest of it is the coarser level's to relax. */
#ifndef STARMG_MG_TREE_TREE_LEVEL_H
#define STARMG_MG_TREE_TREE_LEVEL_H

#include "assembly/tree/mesh.h"
#include "graphs/level.h"
#include "mg/method.h"

/* On failure, what is in *finest is still destroyed by the caller. */
starmg_status tree_levels_create(struct tree_mesh *mesh, const struct method *method,
                                 struct level **finest);

/* For mg/element/rippling.h. */
void tree_level_ripple(struct level *level, double mark);

#endif
