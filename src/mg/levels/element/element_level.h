/* A level on a regular element mesh: the level interface in terms of passes. */
#ifndef STARMG_MG_LEVELS_ELEMENT_ELEMENT_LEVEL_H
#define STARMG_MG_LEVELS_ELEMENT_ELEMENT_LEVEL_H

#include "assembly/element/coarsening.h"
#include "assembly/element/input.h"
#include "assembly/element/mesh.h"
#include "mg/hierarchy/builder.h"
#include "mg/solver/method.h"

/* The places of a pass's operands. Each of the first three has a halo of its own. */
enum { AT_X, AT_B, AT_OTHER, AT_RESULT, DEEP_HALOS = AT_RESULT };
enum { AT_OUTER = FINE_OPERANDS, AT_RESTRICTED, AT_INNER, AT_AUXILIARY };

struct element_level {
    struct level level;

    struct element_mesh *mesh;

    /* Without `halo` on a mesh of one tile. */
    struct box_halo halos[DEEP_HALOS];
    struct box_halo tile_halo; /* one row deep, for relaxed dependencies */

    /* Unless this level is the coarsest: */
    struct element_step step;
    struct halo
        *windows[OPERANDS - FINE_OPERANDS]; /* only a fused additive cycle needs more than one */
};

extern const struct operator_operations element_operations;
extern const struct transfer_operations element_transfer;
extern const struct fused_operations element_passes;

/* With bounded pivots the spectrum ends at 2, and coarsening by 3 leaves what starts here. */
static const double ELEMENT_LOWEST = 0.375;

/* Replaces "auto" in the setup's choices and the stage's, unless the levels are algebraic. */
void element_choose(const struct element_input *input, struct stage *stage);

/* Creates the stage's level, without an operator. Collective, like the next. */
starmg_status element_level_create(struct element_mesh *mesh, struct stage *stage);
starmg_status element_rows(const struct element_mesh *mesh, struct rows **rows);

/* For struct rippling. */
void element_level_ripple(struct level *base, double mark);

/* Halos for the first `count` places. Collective. */
starmg_status element_halos_create(const struct element_mesh *mesh, int depth, int count,
                                   struct box_halo *halos);

/* Both lay the mesh out, and are collective on the team that they are given. */
starmg_status element_tiles_finest(const struct element_input *input, const struct method *method,
                                   struct element_mesh *mesh);
starmg_status element_tiles_coarse(const struct element_mesh *fine, const struct method *method,
                                   struct element_mesh *coarse);

#endif
