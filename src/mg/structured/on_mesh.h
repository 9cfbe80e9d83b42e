/* Structured hierarchies for `gain` times a mesh's operator, as in mg/structured/hierarchy.h. */
#ifndef STARMG_MG_STRUCTURED_ON_MESH_H
#define STARMG_MG_STRUCTURED_ON_MESH_H

#include "assembly/grid/mesh.h"
#include "graphs/level.h"
#include "mg/structured/choice.h"

starmg_status structured_mesh_build(struct mesh *mesh, double gain, struct method *method,
                                    struct level **finest);
starmg_status structured_mesh_refill(struct mesh *mesh, double gain, struct level *finest,
                                     bool *done);

#endif
