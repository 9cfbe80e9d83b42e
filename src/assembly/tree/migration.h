/* From a mesh to the one that its tree has grown into, whose tiles are cut anew. */
#ifndef STARMG_ASSEMBLY_TREE_MIGRATION_H
#define STARMG_ASSEMBLY_TREE_MIGRATION_H

#include "assembly/tree/mesh.h"

/* Old patches keep their cells, loads and transfers, so nothing of the old mesh may be stale. x,
 * on the new mesh, is the old FIELD_SOLUTION interpolated d-linearly. Collective. */
starmg_status tree_migrate(const struct tree_mesh *old, struct tree_mesh *mesh, struct vector *x);

#endif
