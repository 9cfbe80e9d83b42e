/* Hierarchies on a mesh: rediscretised grid levels for as long as they serve or the
 * caller's stack says, then any Galerkin levels of that stack, then algebraic ones. */
#ifndef STARMG_MG_GRID_HIERARCHY_H
#define STARMG_MG_GRID_HIERARCHY_H

#include "assembly/grid/survey.h"
#include "graphs/level.h"
#include "mg/cost_model.h"

/* For the cost model: measured for a visit by the default smoother. */
static const double SECONDS_PER_CELL = 6e-9;

static inline struct level_load grid_load(int64_t unknowns, int tiles)
{
    return (struct level_load){(double)unknowns, SECONDS_PER_CELL * (double)unknowns, tiles};
}

/* As problem.build and problem.refill, for `gain` times the mesh's operator. */
starmg_status grid_hierarchy_build(struct mesh *mesh, const struct survey *survey, double gain,
                                   struct method *method, struct level **finest);
starmg_status grid_hierarchy_refill(struct mesh *mesh, const struct survey *survey, double gain,
                                    const struct method *method, struct level *finest, bool *done);

#endif
