/* Hierarchies on a mesh: rediscretised grid levels for as long as they serve, then algebraic ones.
 */
#ifndef STARMG_MG_GRID_HIERARCHY_H
#define STARMG_MG_GRID_HIERARCHY_H

#include "assembly/grid/survey.h"
#include "graphs/level.h"
#include "mg/method.h"

/* As problem.build and problem.refill, for `gain` times the mesh's operator. */
starmg_status grid_hierarchy_build(struct mesh *mesh, const struct survey *survey, double gain,
                                   struct method *method, struct level **finest);
starmg_status grid_hierarchy_refill(struct mesh *mesh, const struct survey *survey, double gain,
                                    const struct method *method, struct level *finest, bool *done);

#endif
