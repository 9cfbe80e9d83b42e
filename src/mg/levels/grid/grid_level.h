/* A grid level: the level interface in terms of passes. */
#ifndef STARMG_MG_LEVELS_GRID_GRID_LEVEL_H
#define STARMG_MG_LEVELS_GRID_GRID_LEVEL_H

#include "assembly/grid/coarsening.h"
#include "assembly/grid/stencil.h"
#include "assembly/grid/survey.h"
#include "mg/hierarchy/algebraic.h"

/* For each local tile, the coarse cells from which it and its ghosts interpolate. */
struct sources {
    struct box *boxes;
    struct halo *copies;
};

struct grid_level {
    struct level level;
    struct mesh *mesh;
    const struct survey *survey; /* of the finest mesh */
    struct stencil stencil;
    int most_steps; /* in one pass */
    bool has_odd_wrap;
    int depth; /* of the next two */
    struct box_halo x_halo, b_halo;
    /* One cell deep, for directions and for sweeps of single tiles, where there are any. */
    struct box_halo z_halo, p_halo;

    /* Unless this level is the coarsest: */
    struct mesh_step step;
    int restriction_depth; /* how far outside a tile restriction needs x */
    struct redistribution redistribution;
    struct sources sources;

    /* If it fuses cycles: */
    struct box_halo r_halo;
    struct sources fused_sources;

    /* In place of those, if the step remeshes. */
    struct remap remap;
    struct algebraic algebraic; /* in place of the step, at the end of a stack */
};

extern const struct operator_operations grid_operations;
extern const struct transfer_operations grid_transfer;

/* With the level's own transfers, and without them. */
extern const struct fused_operations grid_passes, grid_operator_passes;

/* The caller may then fill in `step`, and completes the level. That is collective. */
starmg_status grid_level_create(const struct level_kind *kind, bool has_transfer, struct mesh *mesh,
                                const struct survey *survey, struct stage *stage);
starmg_status grid_level_complete(struct grid_level *level, const struct stage *stage);

void grid_level_destroy(struct level *level);

#endif
