/* What all levels of a flow are discretised from: its axes and its boundary. */
#ifndef STARMG_ASSEMBLY_FLOW_MODEL_H
#define STARMG_ASSEMBLY_FLOW_MODEL_H

#include "assembly/flow/input.h"

struct flow_model {
    const struct flow_input *input;
    struct flow_axis *axes[AXES]; /* the finest */
    struct flow_scales scales;
    double crossing;    /* the highest speed on the boundary, less its parts along periodic axes */
    double drift[AXES]; /* the flux along each axis through its two faces */
    /* In a box without an outflow face, given velocities that leave are scaled by this so that as
     * much leaves as enters. */
    double balance;
};

/* Checks the input too. Collective. */
starmg_status flow_model_create(const struct flow_input *input, struct flow_model *model);
void flow_model_destroy(struct flow_model *model);

/* The tile of this box on the level with these axes. It is destroyed after a failure too. */
starmg_status flow_tile_create(const struct flow_model *model,
                               const struct flow_axis *const axes[AXES], const struct box *box,
                               struct flow_tile *tile);
void flow_tile_destroy(struct flow_tile *tile);

/* A box with its ghosts, of which it has none along an axis that it spans. */
struct box flow_reach(const struct flow_axis *const axes[AXES], const struct box *box);

#endif
