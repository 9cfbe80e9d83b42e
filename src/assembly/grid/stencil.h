/* A mesh's operator in the form that passes read. */
#ifndef STARMG_ASSEMBLY_GRID_STENCIL_H
#define STARMG_ASSEMBLY_GRID_STENCIL_H

#include "assembly/grid/mesh.h"
#include "codelets/grid/pass.h"

/* Lays it out to `depth` cells around each tile, and reserves scratch for passes of up to `steps`
 * steps. Collective. */
starmg_status stencil_create(struct mesh *mesh, int depth, int steps, bool both_colours,
                             enum precision precision, struct stencil *stencil);

/* The same for residuals in double. */
starmg_status stencil_create_exact(struct mesh *mesh, bool transient, struct stencil *stencil);
void stencil_destroy(struct stencil *stencil);

/* Submits the tasks that fill it with `gain` times the operator of the mesh's present fields. */
void stencil_assemble(struct stencil *stencil, const struct mesh *mesh, double gain);

#endif
