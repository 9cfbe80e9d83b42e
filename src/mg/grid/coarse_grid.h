/* The grids of coarse levels: where they lie, and the walk down those of Galerkin levels, which
 * have geometry but no fields. */
#ifndef STARMG_MG_GRID_COARSE_GRID_H
#define STARMG_MG_GRID_COARSE_GRID_H

#include "assembly/grid/survey.h"
#include "mg/sparse/hierarchy.h"

/* Tiles and ranks for the level below `finer`, which would inherit these tiles and takes so long
 * for a visit to a cell. Collective on the finer level's team. */
starmg_status coarse_grid_place(const struct method *method, const struct layout *finer,
                                const struct tiling *inherited, double seconds_per_cell,
                                struct tiled_grid *coarse);

struct galerkin_walk {
    struct grid_guide guide;
    const struct survey *survey;
    bool *uneven;      /* set if some level halves only some of its axes */
    struct mesh *mesh; /* the one that it started from, and later `own` */
    struct mesh own;   /* has only axes and a tiling */
};

/* The guide's function for such a walk. */
starmg_status galerkin_walk_coarsen(struct grid_guide *guide, const struct method *method,
                                    const struct rows *rows, struct layout **coarse,
                                    struct transfer **transfer);

#endif
