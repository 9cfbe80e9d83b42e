/* A regular mesh's stencils as matrix rows, for an algebraic hierarchy. */
#ifndef STARMG_ASSEMBLY_ELEMENT_ROWS_H
#define STARMG_ASSEMBLY_ELEMENT_ROWS_H

#include "assembly/element/mesh.h"

/* A row_source's function, for a struct element_mesh. A row has at most cell_children entries. */
int element_mesh_row(const void *mesh, int local, int32_t place, int64_t *columns, double *values);

#endif
