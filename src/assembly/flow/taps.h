#ifndef STARMG_ASSEMBLY_FLOW_TAPS_H
#define STARMG_ASSEMBLY_FLOW_TAPS_H

#include "codelets/flow/axis.h"

/* Between an axis and its coarser one. Residuals and solutions go down as means that conserve mass
 * and momentum, and corrections come up linearly in the true distances. */
starmg_status flow_taps_create(struct flow_axis *fine);

#endif
