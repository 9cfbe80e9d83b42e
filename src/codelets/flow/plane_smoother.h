#ifndef STARMG_CODELETS_FLOW_PLANE_SMOOTHER_H
#define STARMG_CODELETS_FLOW_PLANE_SMOOTHER_H

#include "codelets/flow/damping.h"
#include "codelets/flow/plane.h"

/* A plane moves its two faces and QUICK reads two further, so planes 4 apart are independent. */
enum { PLANE_COLOURS = 4 };

/* Which axes of the grid play which part. Lines cannot be rings. */
struct plane_axes {
    int along, across, normal;
};

size_t plane_scratch_bytes(const struct flow_axis *const axes[AXES], struct plane_axes roles);

/* The flops for each cell of a relaxed plane. */
double plane_cell_flops(const struct flow_axis *const axes[AXES], struct plane_axes roles);

/* Relaxes the planes of one colour from the copies `b` and `old`, and adds their changes to the
 * tile `x`, which holds whole planes. `omega` weighs those of the velocities. */
void flow_relax_planes(const struct flow_tile *tile, struct plane_axes roles, int colour,
                       double omega, const double *b, const double *old, double *x, void *scratch);

#endif
