/* Hierarchies on a mesh: rediscretised grid levels for as long as they serve or the
 * caller's stack says, then any Galerkin levels of that stack, then algebraic ones. */
#ifndef STARMG_MG_LEVELS_GRID_HIERARCHY_H
#define STARMG_MG_LEVELS_GRID_HIERARCHY_H

#include "assembly/grid/input.h"
#include "assembly/grid/survey.h"
#include "mg/hierarchy/builder.h"
#include "mg/hierarchy/cost_model.h"
#include "mg/solver/problem.h"

/* For the cost model: measured for a visit by the default smoother. */
static const double SECONDS_PER_CELL = 6e-9;

static inline struct level_load grid_load(int64_t unknowns, int tiles)
{
    return (struct level_load){(double)unknowns, SECONDS_PER_CELL * (double)unknowns, tiles};
}

/* As a problem's `descend`, for the stage's gain times the mesh's operator. The levels keep the
 * mesh and the survey. */
starmg_status grid_hierarchy_descend(struct mesh *mesh, const struct survey *survey,
                                     struct stage *stage);

/* As matrix_problem_create. The input's shape is fixed from here on: its widths, its kinds of
 * boundary, and which fields are arrays. */
starmg_status grid_problem_create(const void *given, const struct method *method,
                                  struct problem **problem);

#endif
