#ifndef STARMG_DRAFT_CONV_H
#define STARMG_DRAFT_CONV_H

#include <starmg.h>

/* Coarse levels get no explicit cross-characteristic terms. Slower: it shows what they do. */
enum { STARMG_NO_CROSS_TERMS = 16 };

/* slopes[0] du/dx + slopes[1] du/dy + du/dz = f in the unit cube, by first-order differences along
 * the characteristics, with u given where they enter. The three-dimensional cells and boxes are as
 * for starmg_grid_create. `flags` is 0 or a sum of STARMG_PERIODIC_X, STARMG_PERIODIC_Y and the
 * above. Collective. */
STARMG_API starmg_status starmg_convection_create(MPI_Comm comm, const int64_t cells[],
                                                  const int64_t first[], const int64_t count[],
                                                  const double slopes[2], int flags,
                                                  starmg_operator **convection);

/* Its right-hand side on this rank's box: b = f / cells[2] + inflow terms. `source` is f, and
 * `inflow` is u on the faces where the flow enters. Either may be NULL for 0. */
STARMG_API starmg_status starmg_convection_rhs(const starmg_operator *convection,
                                               starmg_function source, starmg_function inflow,
                                               void *context, double *b);

#endif
