#ifndef STARMG_ASSEMBLY_FLOW_AXES_H
#define STARMG_ASSEMBLY_FLOW_AXES_H

#include "assembly/flow/input.h"

/* The finest level's axis, with only its cells, ends and faces so far. */
starmg_status flow_axis_create(const struct flow_input *input, int which, struct flow_axis **axis);

/* Makes its tables and all its coarser axes, for a flow of about this speed. */
starmg_status flow_axis_complete(struct flow_axis *axis, double viscosity, double speed);

/* Between an axis and its coarser one. Residuals and solutions go down as means that conserve mass
 * and momentum, and corrections come up linearly in the true distances. */
starmg_status flow_taps_create(struct flow_axis *fine);

/* With the coarser ones. Accepts NULL. */
void flow_axis_destroy(struct flow_axis *axis);

/* Of any face, and of any cell's centre, periodic images included. */
static inline double axis_face(const struct flow_axis *axis, int64_t face)
{
    return axis->faces[wrap(face, axis->cells)] +
           (double)floor_divide(face, axis->cells) * axis->faces[axis->cells];
}

static inline double axis_centre(const struct flow_axis *axis, int64_t cell)
{
    return (axis_face(axis, cell) + axis_face(axis, cell + 1)) / 2;
}

#endif
