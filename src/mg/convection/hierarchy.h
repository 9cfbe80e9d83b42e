/* Which levels a convection problem gets, with how many slabs, ranks and colours. */
#ifndef STARMG_MG_CONVECTION_HIERARCHY_H
#define STARMG_MG_CONVECTION_HIERARCHY_H

#include "graphs/level.h"
#include "mg/convection/flow.h"
#include "mg/convection/slabs.h"
#include "mg/method.h"

/* For a settled method. Collective. */
starmg_status convection_hierarchy_build(const struct flow *flow, const struct tiled_grid *grid,
                                         const struct method *method, struct level **finest);

#endif
