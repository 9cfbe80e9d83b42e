/* The finest mesh's operator in double precision. */
#ifndef STARMG_MG_LEVELS_GRID_GRID_SYSTEM_H
#define STARMG_MG_LEVELS_GRID_GRID_SYSTEM_H

#include "assembly/grid/stencil.h"
#include "assembly/grid/survey.h"
#include "graphs/level.h"
#include "graphs/system.h"

struct grid_system {
    struct system system;
    struct mesh *mesh;
    struct stencil stencil;
    bool is_assembled; /* from the present fields */
    struct box_halo x_halo, p_halo;
    enum precision p_precision;
    bool negated; /* A is minus the mesh's operator */
    double gain;  /* for the operator integrated over cells */

    double least_held; /* the row sum from which a row holds its value, or 0 if none does */

    bool per_volume;    /* set before the first load */
    double unit_volume; /* of the system's weights */
    struct vector *inverse_weights, *rest;
};

/* Takes up the mesh's present fields; the first call, on a zeroed structure, also allocates.
 * Collective. */
starmg_status grid_system_load(struct grid_system *system, struct mesh *mesh,
                               const struct survey *survey);

/* Makes it ready for residuals, after a load or a new hierarchy. Collective. */
starmg_status grid_system_assemble(struct grid_system *system, const struct level *finest);
void grid_system_destroy(struct grid_system *system);

#endif
