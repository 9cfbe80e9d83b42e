#include "mg/levels/convection/flow.h"
#include <math.h>

/* At the cube's nearest point to where the characteristic through a cell was `back` earlier in z.
 */
static double sample(const struct flow *flow, starmg_function function, void *context,
                     const int64_t cell[AXES], double back)
{
    double point[AXES];
    for (int axis = X; axis < AXES; axis++) {
        const double place = ((double)cell[axis] + 0.5) / (double)flow->grid.cells[axis] -
                             back * (axis == Z ? 1 : flow->slopes[axis]);
        point[axis] =
            axis != Z && flow->periodic[axis] ? place - floor(place) : fmin(fmax(place, 0), 1);
    }
    return function ? function(context, point) : 0;
}

/* The terms of those of the four cells upstream that lie beyond a wall. */
static double from_walls(const struct flow *flow, const struct plane_step *step,
                         const struct flow_data *data, const int64_t cell[AXES])
{
    double sum = 0;
    for (int corner = 0; corner < 4; corner++) {
        int64_t upstream[AXES] = {[Z] = cell[Z] - 1};
        double weight = 1;
        bool outside = false;
        for (int axis = X; axis <= Y; axis++) {
            const struct drift *drift = &step->along[axis];
            const int further = corner >> axis & 1;
            upstream[axis] = cell[axis] - drift->whole - further;
            weight *= further ? drift->fraction : 1 - drift->fraction;
            outside |= !drift->periodic && (upstream[axis] < 0 || upstream[axis] >= drift->cells);
        }
        if (outside && weight > 0)
            sum += weight * sample(flow, data->inflow, data->context, upstream, 0);
    }
    return sum;
}

/* f is integrated along the characteristic by the midpoint rule. The first plane is half a step
 * from the inflow. */
void flow_right_hand_side(const struct flow *flow, const struct flow_data *data, double *b)
{
    const struct box *box = input_box(&flow->grid);
    const struct plane_step step = flow_step(flow, 1);
    for (int64_t place = 0; place < box_size(box); place++) {
        int64_t cell[AXES];
        box_cell(box, place, cell);
        const double length = (cell[Z] == 0 ? 0.5 : 1) / (double)flow->grid.cells[Z];
        b[place] = length * sample(flow, data->source, data->context, cell, length / 2) +
                   (cell[Z] == 0 ? sample(flow, data->inflow, data->context, cell, length)
                                 : from_walls(flow, &step, data, cell));
    }
}
