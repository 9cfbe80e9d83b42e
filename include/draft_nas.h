#ifndef STARMG_DRAFT_NAS_H
#define STARMG_DRAFT_NAS_H

#include "starmg.h"

/* One stencil of 27 points in every cell of a 3D grid that is periodic along all axes, with cells
 * and boxes as for starmg_grid_create. `weights` are those of the centre, of a neighbour across a
 * face, across an edge and across a corner. A sweep is x += S (b - A x), where S has the weights
 * `smoother`, or with NULL is Jacobi's. Both are copied. Collective. */
STARMG_API starmg_status starmg_periodic_create(MPI_Comm comm, const int64_t cells[3],
                                                const int64_t first[], const int64_t count[],
                                                const double weights[4], const double smoother[4],
                                                starmg_operator **periodic);

#endif
