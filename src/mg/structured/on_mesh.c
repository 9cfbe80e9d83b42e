#include "mg/structured/on_mesh.h"
#include "assembly/structured/mesh_source.h"
#include "mg/structured/hierarchy.h"

starmg_status structured_mesh_build(struct mesh *mesh, double gain, struct method *method,
                                    struct level **finest)
{
    struct mesh_source stencil;
    starmg_status status = mesh_source_create(mesh, gain, &stencil);
    if (status == STARMG_OK)
        status = structured_hierarchy_build(&stencil.source, method, finest);
    mesh_source_destroy(&stencil);
    return status;
}

starmg_status structured_mesh_refill(struct mesh *mesh, double gain, struct level *finest,
                                     bool *done)
{
    struct mesh_source stencil;
    starmg_status status = mesh_source_create(mesh, gain, &stencil);
    if (status == STARMG_OK)
        status = structured_hierarchy_refill(&stencil.source, finest, done);
    mesh_source_destroy(&stencil);
    return status;
}
