/* Declarations on their way to starmg.h. */
#ifndef STARMG_DRAFT_FLOW_H
#define STARMG_DRAFT_FLOW_H

#include "starmg.h"

/* Steady incompressible flow, (u . grad) u + grad p - viscosity div grad u = f and div u = q, by
 * staggered finite volumes in 3 dimensions. Cells and boxes are as for starmg_grid_create, and
 * starmg_grid_box and starmg_grid_set_widths apply. It starts as the unit box with a viscosity of 1
 * and walls at rest. Collective.
 *
 * A solve's arrays have four values for each cell of this rank's box. x holds u, v and w on the
 * cell's low faces, and then p. b holds f and q at the same places, per volume. Residuals are
 * relative to that of x = 0. */
STARMG_API starmg_status starmg_flow_create(MPI_Comm comm, const int64_t cells[3],
                                            const int64_t first[], const int64_t count[],
                                            starmg_operator **flow);

/* Kinematic, and positive. Every rank makes the same starmg_flow_set_ calls. */
STARMG_API starmg_status starmg_flow_set_viscosity(starmg_operator *flow, double viscosity);

typedef enum starmg_flow_boundary {
    STARMG_FLOW_VELOCITY = 0, /* it is given: a wall, an inlet or a known outlet */
    STARMG_FLOW_OUTFLOW = 1,  /* p = 0, and the velocity does not change across the face */
    STARMG_FLOW_SYMMETRY = 2, /* no flow through the face, and no friction */
    STARMG_FLOW_PERIODIC = 3  /* on both faces of an axis */
} starmg_flow_boundary;

/* Replaces all that was set for a face, or for STARMG_ALL. Only STARMG_FLOW_VELOCITY reads
 * `velocity`, which may be NULL for 0. */
STARMG_API starmg_status starmg_flow_set_boundary(starmg_operator *flow, int face,
                                                  starmg_flow_boundary kind,
                                                  const double velocity[3]);

/* Writes the velocity at a point; the box starts at the origin. It is called during setups, on any
 * rank for any point of its face, and must not call starmg. */
typedef void (*starmg_flow_profile)(void *context, const double point[3], double velocity[3]);

/* As STARMG_FLOW_VELOCITY, for a velocity that varies over the face. */
STARMG_API starmg_status starmg_flow_set_profile(starmg_operator *flow, int face,
                                                 starmg_flow_profile profile, void *context);

/* Gives the velocity (NULL for 0) on part of a symmetry or velocity face: `count` cells from
 * `first` along the two other axes, the lower one first. Later parts cover earlier ones. */
STARMG_API starmg_status starmg_flow_add_wall(starmg_operator *flow, int face,
                                              const int64_t first[2], const int64_t count[2],
                                              const double velocity[3]);

#endif
