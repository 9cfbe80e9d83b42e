/* Which unknowns of a level form which sub-domain, and the ranks that those live on. */
#ifndef STARMG_ASSEMBLY_SPARSE_SUBDOMAIN_MAP_H
#define STARMG_ASSEMBLY_SPARSE_SUBDOMAIN_MAP_H

#include "data/box_halo.h"

struct subdomain_request {
    int axes;          /* 0 for the level's own tiles, 1 for a number, or else those of a shape */
    const int *counts; /* along each */
    struct tiling *tiling; /* of the level, or NULL if its unknowns are not the cells of a grid */
    int dimensions;        /* of the grid that the hierarchy is for */
    bool finest;
};

/* Sub-domains are the level's own tiles, or boxes, or runs of rows in the order of the tiles. */
struct subdomain_map {
    const struct layout *level, *layout;
    struct exchange *move; /* from the first to the second; NULL if they are the same */
    struct tiled_grid own; /* without a tiling for runs */
    struct box *boxes;     /* of the level's local tiles; for runs, their rows lie along x */
};

/* Reads only the counts and the dimensions, which are 0 for a matrix. */
starmg_status subdomain_request_check(const struct subdomain_request *request);

/* `map` is zeroed. Collective on the level's team. */
starmg_status subdomain_map_create(const struct layout *level, enum precision precision,
                                   const struct subdomain_request *request,
                                   struct subdomain_map *map);
void subdomain_map_destroy(struct subdomain_map *map);

/* The name among the sub-domains of each unknown in a local tile of the level. */
void subdomain_map_names(const struct subdomain_map *map, int local, int64_t *names);

#endif
