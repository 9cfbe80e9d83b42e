/* How grids are cut: among ranks, into tiles, and again on coarser levels. */
#ifndef STARMG_MG_LEVELS_GRID_PARTITION_H
#define STARMG_MG_LEVELS_GRID_PARTITION_H

#include "data/tiling.h"
#include "mg/solver/method.h"
#include "runtime/team.h"

/* The boxes that starmg chooses for `ranks` ranks. Some are empty if the grid is too small. */
starmg_status partition_default_boxes(const int64_t cells[AXES], int ranks, struct box *boxes);

/* The method's tiles whatever the ranks, or as many as fit. By default, tiles that subdivide the
 * ranks' boxes, if those form a process grid and no other decomposition was asked for. `boxes` may
 * be NULL for starmg's own. */
starmg_status partition_finest(const int64_t cells[AXES], const bool periodic[AXES],
                               const struct method *method, const struct box *boxes,
                               const struct team *team, struct tiling **tiling);

/* Of a tile on a coarse level, in cells. */
int partition_least_size(const struct method *method);

/* How many of the tiles that a coarse level would inherit suit its size. */
int partition_coarse_tiles(const struct tiling *inherited, const struct method *method);

/* So many tiles for it, or as many as fit. */
starmg_status partition_coarse(const struct tiling *inherited, const struct method *method,
                               int tiles, struct tiling **tiling);

#endif
