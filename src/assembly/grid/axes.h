/* The geometry of grid levels. */
#ifndef STARMG_ASSEMBLY_GRID_AXES_H
#define STARMG_ASSEMBLY_GRID_AXES_H

#include "codelets/grid/axis.h"
#include "runtime/error.h"

/* Of the finest level; `widths` are copied. An axis of one cell is its own periodic neighbour,
 * which is the same as closed ends. */
starmg_status axis_create(int64_t cells, const double *widths, bool periodic, const double leak[2],
                          struct axis *axis);
void axis_destroy(struct axis *axis);

/* Makes `coarse`, and gives `fine` its interpolation weights. Those at a Robin end depend on a
 * typical K. */
starmg_status axis_coarsen(struct axis *fine, bool halve, double typical_k, struct axis *coarse);

/* For coarse axes of other kinds. The first leaves all arrays zero. */
starmg_status axis_allocate(int64_t cells, bool periodic, const double leak[2], struct axis *axis);

/* Sets the widths and borders of cells that each join a run of fine ones. Without `parents`, those
 * are the pairs of a halved axis. */
void axis_join(const struct axis *fine, const int64_t *parents, struct axis *coarse);

/* For a point at `offset` from a coarse cell's centre, towards its low or high `end`. */
void axis_linear_weights(const struct axis *coarse, int64_t parent, int end, double offset,
                         double typical_k, double *own, double *side);

struct width_range {
    double least, mean, most;
};

struct width_range axis_widths(const struct axis *axis);

#endif
