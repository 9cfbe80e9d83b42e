/* Which ranks a coarser level lives on. */
#ifndef STARMG_MG_PLACEMENT_H
#define STARMG_MG_PLACEMENT_H

#include "data/layout.h"
#include "mg/method.h"

/* A layout of `tiles` tiles for a level of about `nonzeros` entries, on the finer level's team or a
 * strided part of it. The caller fills in its lengths. Collective on the finer level's team. */
starmg_status place_level(const struct method *method, const struct layout *finer, int tiles,
                          int64_t nonzeros, struct layout **coarse);

#endif
