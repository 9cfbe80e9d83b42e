/* Which blocks to refine (Murray, section 7.1.2), and when to stop.
 *
 * A leaf block's roughness is the largest second difference of the solution along an axis within
 * it, which bounds the error of interpolation. It falls by 9 with each depth, so the largest that
 * the regular mesh would have is known, and the tolerance is a share of that. Refinement ends once
 * every block that could be refined is within the tolerance, and has no boundary value beyond it.
 * Until then each round takes the roughest tenth of the blocks, and those on such a boundary. */
#ifndef STARMG_ASSEMBLY_TREE_CRITERION_H
#define STARMG_ASSEMBLY_TREE_CRITERION_H

#include "assembly/tree/mesh.h"

/* From FIELD_SOLUTION. Leaves a bit for each chosen block in the mesh's tallies, or else sets
 * *finished. Collective. */
starmg_status tree_choose_blocks(struct tree_mesh *mesh, int deepest, bool *finished);

#endif
