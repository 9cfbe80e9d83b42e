#include "cli/loads.h"

#include <math.h>
#include <stddef.h>

/* sin(pi x) on [0, 1], and exactly 0 at both ends. */
static double arch(double x)
{
    return sin(M_PI * (x < 0.5 ? x : 1 - x));
}

static double arch_in_z(const struct load *load, const double point[3])
{
    return load->dimensions == 3 ? arch(point[2]) : 1;
}

static double edge_boundary(void *context, const double point[3])
{
    return point[1] == 0 ? arch(point[0]) * arch_in_z(context, point) : 0;
}

static double sine_source(void *context, const double point[3])
{
    const struct load *load = context;
    return load->dimensions * M_PI * M_PI * arch(point[0]) * arch(point[1]) *
           arch_in_z(load, point);
}

static double constant_source(void *context, const double point[3])
{
    (void)point;
    return ((const struct load *)context)->constant;
}

starmg_status load_give(struct load *load, starmg_operator *elements)
{
    if (load->kind == LOAD_EDGE)
        return starmg_elements_set_load(elements, NULL, edge_boundary, load);
    return starmg_elements_set_load(
        elements, load->kind == LOAD_SINE ? sine_source : constant_source, NULL, load);
}

void load_integrate(const struct io_box *vertices, double *values)
{
    const int64_t last = vertices->cells[0] - 1;
    const double volume = pow((double)last, -vertices->dimensions);
    for (struct io_walk walk = io_walk_start(vertices, 1, IO_BY_COLUMN); !walk.done;
         io_walk_step(&walk)) {
        bool inner = true;
        for (int axis = 0; axis < vertices->dimensions; axis++) {
            const int64_t at = vertices->first[axis] + walk.axes[axis].at;
            inner = inner && at > 0 && at < last;
        }
        values[walk.in_memory] = inner ? volume * values[walk.in_memory] : 0;
    }
}
