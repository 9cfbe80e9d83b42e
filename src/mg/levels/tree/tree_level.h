/* The levels of an adaptive mesh. Each is the tree down to some depth, with the Galerkin cells
 * there, and relaxes only its deepest patches: the rest of it is the coarser level's to relax. */
#ifndef STARMG_MG_LEVELS_TREE_TREE_LEVEL_H
#define STARMG_MG_LEVELS_TREE_TREE_LEVEL_H

#include "assembly/tree/mesh.h"
#include "mg/hierarchy/builder.h"

/* Creates the stage's level, for the tree down to this depth. */
starmg_status tree_level_create(struct tree_mesh *mesh, int depth, struct stage *stage);

/* For mg/hierarchy/rippling.h. */
void tree_level_ripple(struct level *level, double mark);

#endif
