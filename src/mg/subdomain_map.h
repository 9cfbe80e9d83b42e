/* Which unknowns of a level form which sub-domain, and the ranks that those live on. */
#ifndef STARMG_MG_SUBDOMAIN_MAP_H
#define STARMG_MG_SUBDOMAIN_MAP_H

#include "data/box_halo.h"
#include "graphs/level.h"
#include "mg/method.h"

struct subdomain_request {
    const struct method *method;
    struct tiling *tiling; /* of the level, or NULL if its unknowns are not the cells of a grid */
    int dimensions;        /* of the grid that the hierarchy is for */
    bool finest;
    bool is_grid_level;
};

/* Sub-domains are the level's own tiles, or boxes, or runs of rows in the order of the tiles. */
struct subdomain_map {
    const struct layout *level, *layout;
    struct exchange *move; /* from the first to the second; NULL if they are the same */
    struct tiled_grid own; /* without a tiling for runs */
    struct box *boxes;     /* of the level's local tiles; for runs, their rows lie along x */
};

/* `map` is zeroed. Collective on the level's team. */
starmg_status subdomain_map_create(const struct level *level,
                                   const struct subdomain_request *request,
                                   struct subdomain_map *map);
void subdomain_map_destroy(struct subdomain_map *map);

/* The name among the sub-domains of each unknown in a local tile of the level. */
void subdomain_map_names(const struct subdomain_map *map, int local, int64_t *names);

#endif
