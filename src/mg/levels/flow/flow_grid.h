/* One level of a flow, cut into tiles. */
#ifndef STARMG_MG_LEVELS_FLOW_FLOW_GRID_H
#define STARMG_MG_LEVELS_FLOW_FLOW_GRID_H

#include "assembly/flow/input.h"
#include "data/box_halo.h"
#include "mg/hierarchy/builder.h"
#include "mg/levels/flow/choice.h"
#include "mg/solver/problem.h"

struct flow_grid {
    const struct flow_axis *axes[AXES];
    bool first_order[AXES];
    struct tiled_grid values; /* which counts each of a cell's values as a cell along x */
    struct tiling *cells;     /* the same tiles */

    /* After flow_grid_equip. */
    struct flow_tile *tiles;
    struct halo *state; /* the tiles' copies of x */
};

/* Chooses the tiles and ranks of a grid that has its axes; `finer` is NULL for the finest.
 * Collective on the finer grid's team. */
starmg_status flow_grid_place(const struct flow_model *model, const struct method *method,
                              const struct flow_scheme *scheme, const struct flow_grid *finer,
                              struct flow_grid *grid);

/* These two are collective on its own team. */
starmg_status flow_grid_equip(const struct flow_model *model, struct flow_grid *grid);
starmg_status flow_grid_copies(const struct flow_grid *grid, struct halo **copies);

void flow_grid_destroy(struct flow_grid *grid);

/* Creates the stage's level on an equipped grid, which it borrows. Collective. */
starmg_status flow_level_create(const struct flow_model *model, const struct flow_scheme *scheme,
                                const struct flow_grid *grid, struct stage *stage);

/* On failure, what is in *problem is still destroyed by the caller. Collective. */
starmg_status flow_problem_create(const void *given, const struct method *method,
                                  struct problem **problem);

#endif
