/* A mesh's operator as a stencil of 7 points. */
#ifndef STARMG_ASSEMBLY_STRUCTURED_MESH_SOURCE_H
#define STARMG_ASSEMBLY_STRUCTURED_MESH_SOURCE_H

#include "assembly/grid/mesh.h"
#include "assembly/structured/source.h"

struct mesh_source {
    struct stencil_source source;
    const struct mesh *mesh;
    double gain;
    struct field_view (*fields)[FIELDS]; /* of each local tile */
};

/* Of `gain` times the operator of the mesh's present fields. Collective. */
starmg_status mesh_source_create(struct mesh *mesh, double gain, struct mesh_source *source);
void mesh_source_destroy(struct mesh_source *source);

#endif
