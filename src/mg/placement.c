#include "mg/placement.h"

starmg_status place_level(const struct method *method, const struct layout *finer, int tiles,
                          int64_t nonzeros, struct layout **coarse)
{
    (void)method, (void)nonzeros;
    struct team *team = NULL;
    TRY(team_subset(finer->team, (finer->team->size + tiles - 1) / tiles, &team));
    return layout_create(team, tiles, coarse);
}
