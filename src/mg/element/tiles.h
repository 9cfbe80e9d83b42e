/* How regular element meshes are cut into tiles, and which ranks hold them. */
#ifndef STARMG_MG_ELEMENT_TILES_H
#define STARMG_MG_ELEMENT_TILES_H

#include "assembly/element/input.h"
#include "assembly/element/mesh.h"
#include "mg/method.h"

/* Both lay the mesh out, and are collective on the team that they are given. */
starmg_status element_tiles_finest(const struct element_input *input, const struct method *method,
                                   struct element_mesh *mesh);
starmg_status element_tiles_coarse(const struct element_mesh *fine, const struct method *method,
                                   struct element_mesh *coarse);

#endif
