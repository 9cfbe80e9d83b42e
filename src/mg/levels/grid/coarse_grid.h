/* The grids of coarse levels: where they lie, and those of Galerkin levels, which have geometry but
 * no fields. */
#ifndef STARMG_MG_LEVELS_GRID_COARSE_GRID_H
#define STARMG_MG_LEVELS_GRID_COARSE_GRID_H

#include "assembly/grid/survey.h"
#include "mg/hierarchy/algebraic.h"

/* Tiles and ranks for the level below `finer`, which would inherit these tiles and takes so long
 * for a visit to a cell. Collective on the finer level's team. */
starmg_status coarse_grid_place(const struct method *method, const struct layout *finer,
                                const struct tiling *inherited, double seconds_per_cell,
                                struct tiled_grid *coarse);

/* Makes the coarse mesh and its layout from the origin's mesh, and the grid's interpolation from it
 * as a sparse transfer. Collective. */
starmg_status coarse_grid_interpolate(struct algebraic *algebraic, const struct stage *stage);

#endif
