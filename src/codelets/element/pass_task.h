/* The task of a pass, as its CPU and device forms see it. */
#ifndef STARMG_CODELETS_ELEMENT_PASS_TASK_H
#define STARMG_CODELETS_ELEMENT_PASS_TASK_H

#include "codelets/element/pass.h"

enum { ARRAYS, ROW_MAP, TRANSFER, FACTOR, SUMS, BODIES, GHOSTS = BODIES + OPERANDS };

struct pass_task {
    const struct element_tile *tile;
    struct program program;
    const struct window *windows[FINE_OPERANDS]; /* NULL without ghosts */
    struct factor factor;
    int scaled_operand;
};

device_function element_pass_on_device;

#endif
