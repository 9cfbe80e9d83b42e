/* How a mesh's fields change across each plane between its cells. */
#ifndef STARMG_ASSEMBLY_GRID_BORDERS_H
#define STARMG_ASSEMBLY_GRID_BORDERS_H

#include "assembly/grid/survey.h"

/* Sets the axes' borders, and the survey's part on them. Between two calls a border never becomes
 * alike, so that stencils are laid out anew only a few times as fields move. Collective. */
starmg_status mesh_survey_borders(struct mesh *mesh, bool again, struct survey *survey);

#endif
