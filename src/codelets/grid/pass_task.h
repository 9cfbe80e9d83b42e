/* The buffers and arguments of a pass's task, shared by its CPU and its device form. */
#ifndef STARMG_CODELETS_GRID_PASS_TASK_H
#define STARMG_CODELETS_GRID_PASS_TASK_H

#include "codelets/grid/stencil_fill.h"

/* Each input is followed by its ghosts. */
enum {
    X_BODY = 0,
    P_BODY = 2,
    B_BODY = 4,
    STENCIL = 6,
    COARSE,
    NEW_X,
    OUT,
    X_FACTOR,
    P_FACTOR,
    SUMS,
    SOURCE /* of a transient stencil, as task_read_source has it */
};

struct pass_arguments {
    struct pass pass;
    struct pass_data data; /* without the addresses of buffers */
    enum precision precision;
    struct factor x_factor, p_factor;
    bool in_place;
    struct source_arguments source;
};

codelet_function pass_on_cpu;
device_function pass_on_device;

#endif
