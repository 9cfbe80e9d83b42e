/* A flow as the caller described it. */
#ifndef STARMG_ASSEMBLY_FLOW_INPUT_H
#define STARMG_ASSEMBLY_FLOW_INPUT_H

#include "assembly/grid/input.h"
#include "codelets/flow/tile.h"

struct flow_wall {
    int64_t first[2], count[2];
    double velocity[AXES];
};

struct flow_face {
    starmg_flow_boundary kind;
    double velocity[AXES];
    starmg_flow_profile profile; /* if not NULL, it replaces the velocity */
    void *context;
    struct flow_wall *walls;
    int wall_count;
};

struct flow_input {
    struct grid_input grid; /* its cells, boxes and widths */
    double viscosity;
    struct flow_face faces[AXES][SIDES];
};

#endif
