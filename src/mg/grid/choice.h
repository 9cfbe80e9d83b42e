/* The automatic choices for grids. */
#ifndef STARMG_MG_GRID_CHOICE_H
#define STARMG_MG_GRID_CHOICE_H

#include "assembly/grid/survey.h"
#include "mg/method.h"

/* The axes to halve: all with `COARSENING_FULL`, and otherwise those along which cells are about
 * as strongly coupled as along any, which is where a point smoother smooths. Returns whether that
 * is all of those with several cells. */
bool choose_halving(const struct mesh *mesh, const struct survey *survey,
                    enum coarsening coarsening, bool halve[AXES]);

/* Whether point smoothing and geometric coarsening can be expected to converge well. */
bool suits_geometry(const struct mesh *mesh, const struct survey *survey);

/* Replaces "auto" for the smoother, its sweeps and omega. */
void choose_grid_smoother(const struct mesh *mesh, struct method *method);

#endif
