#ifndef STARMG_CODELETS_FLOW_CELL_SMOOTHER_H
#define STARMG_CODELETS_FLOW_CELL_SMOOTHER_H

#include "codelets/flow/damping.h"

/* One sweep of Vanka's coupled smoother on the copies `b` and `x`. */
void flow_relax_cells(const struct flow_tile *tile, double omega, bool backwards, const double *b,
                      double *x);

enum { CELL_SWEEP_FLOPS = 6 * (MOMENTUM_FLOPS + 16) + CONTINUITY_FLOPS };

#endif
