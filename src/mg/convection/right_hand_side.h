/* The right-hand side of a convection problem, from functions. */
#ifndef STARMG_MG_CONVECTION_RIGHT_HAND_SIDE_H
#define STARMG_MG_CONVECTION_RIGHT_HAND_SIDE_H

#include "mg/convection/flow.h"

struct flow_data {
    starmg_function source, inflow; /* may be NULL */
    void *context;
};

/* On this rank's box. The functions are asked only about points of the unit cube. */
void flow_right_hand_side(const struct flow *flow, const struct flow_data *data, double *b);

#endif
