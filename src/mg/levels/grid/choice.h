/* The automatic choices for grids. */
#ifndef STARMG_MG_LEVELS_GRID_CHOICE_H
#define STARMG_MG_LEVELS_GRID_CHOICE_H

#include "assembly/grid/survey.h"
#include "mg/hierarchy/builder.h"

/* The axes to halve: all with `COARSENING_FULL`, and otherwise those along which cells are about
 * as strongly coupled as along any, which is where a point smoother smooths. Returns whether that
 * is all of those with several cells. */
bool choose_coarsened_axes(const struct mesh *mesh, const struct survey *survey,
                           enum coarsening coarsening, bool halve[AXES]);

/* Whether point smoothing can be expected to converge well on levels that halve their axes. */
bool suits_rediscretising(const struct mesh *mesh, const struct survey *survey);

/* The same for fitted levels, which must also be cheaper than algebraic ones. Collective. */
starmg_status suits_fitting(const struct mesh *mesh, const struct survey *survey, bool *suits);

/* The same for Galerkin levels with transfers that follow the operator. */
bool suits_boxmg(const struct mesh *mesh, const struct survey *survey);

/* Whether algebraic levels take over from fitted ones here. */
bool fitting_ends(const struct axis axes[AXES], const struct survey *survey);

/* Whether a mesh that was remeshed for the first typical K still suits the second. */
bool same_anisotropy(const double before[AXES], const double now[AXES]);

/* Replaces "auto" for the smoother, its sweeps and omega. */
void choose_grid_smoother(const struct mesh *mesh, const struct survey *survey,
                          struct stage *stage);

#endif
