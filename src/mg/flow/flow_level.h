#ifndef STARMG_MG_FLOW_FLOW_LEVEL_H
#define STARMG_MG_FLOW_FLOW_LEVEL_H

#include "graphs/level.h"
#include "mg/flow/flow_grid.h"

/* The level on an equipped grid, which it borrows, and all coarser ones. Collective. */
starmg_status flow_levels_build(const struct flow_model *model, const struct method *method,
                                const struct flow_scheme *scheme, const struct flow_grid *grid,
                                struct level **level);

#endif
