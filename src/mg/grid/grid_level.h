/* A grid level: the level interface in terms of passes. */
#ifndef STARMG_MG_GRID_GRID_LEVEL_H
#define STARMG_MG_GRID_GRID_LEVEL_H

#include "assembly/grid/coarsening.h"
#include "assembly/grid/stencil.h"
#include "graphs/level.h"
#include "mg/method.h"

/* For each local tile, the coarse cells from which it and its ghosts interpolate. */
struct sources {
    struct box *boxes;
    struct halo *copies;
};

struct grid_level {
    struct level level;
    struct mesh *mesh;
    struct stencil stencil;
    enum smoother smoother;
    double omega;
    int most_steps; /* in one pass */
    bool has_seam;
    int depth; /* of the next two */
    struct box_halo x_halo, b_halo;
    struct box_halo z_halo,
        p_halo; /* one cell deep, for directions and for sweeps of single tiles */

    /* Unless this level is the coarsest: */
    struct mesh_step step;
    int restriction_depth; /* how far outside a tile restriction needs x */
    struct landing landing;
    struct sources sources;

    /* If it rebounds: */
    struct box_halo r_halo;
    struct sources rebound_sources;

    /* In place of those, if the step remeshes. */
    struct remap remap;
    struct vector *defect;
};

extern const struct level_operations grid_level_operations;

/* NULL for a level of another kind. Sub-domains replace some operations, but not the residual. */
static inline struct grid_level *grid_level_of(struct level *level)
{
    return level->operations->residual == grid_level_operations.residual
               ? (struct grid_level *)level
               : NULL;
}

/* The caller may then fill in `step`, and completes the level. */
starmg_status grid_level_create(struct mesh *mesh, const struct method *method,
                                struct level **level);

/* Collective. */
starmg_status grid_level_complete(struct grid_level *level, const struct method *method,
                                  bool finest);

void grid_level_destroy(struct level *level);

#endif
