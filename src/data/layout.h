/* How the entries of a vector are split into tiles, and the tiles among ranks. Members of the team
 * own consecutive tiles, so a tile's owner follows from its number and nobody keeps a table.
 * "Tile" is that global number; "local" counts this rank's tiles from 0. */
#ifndef STARMG_DATA_LAYOUT_H
#define STARMG_DATA_LAYOUT_H

#include "runtime/team.h"

struct layout {
    struct team *team;
    int total_tiles;
    int first_tile; /* this rank's first */
    int count;      /* of local tiles; may be 0 */
    /* Filled by whoever creates the layout. */
    int64_t *length; /* of each local tile; may be 0 */
    int64_t unknowns;
};

/* Ranks left out of `team` get a layout without local tiles. */
starmg_status layout_create(struct team *team, int total_tiles, struct layout **layout);
void layout_destroy(struct layout *layout);

/* The member that owns a tile, and the first tile of a member, in a team of any size. */
static inline int tile_member(int tile, int total_tiles, int team_size)
{
    return (int)((int64_t)tile * team_size / total_tiles);
}

static inline int member_first_tile(int member, int total_tiles, int team_size)
{
    return (int)(((int64_t)member * total_tiles + team_size - 1) / team_size);
}

/* The rank that owns a tile. */
static inline int layout_owner(const struct layout *layout, int tile)
{
    return tile_member(tile, layout->total_tiles, layout->team->size) * layout->team->stride;
}

static inline bool layout_is_local(const struct layout *layout, int tile)
{
    return tile >= layout->first_tile && tile < layout->first_tile + layout->count;
}

/* Of two layouts whose teams are nested, the team that holds both. */
static inline struct team *layout_joint_team(const struct layout *a, const struct layout *b)
{
    return a->team->stride <= b->team->stride ? a->team : b->team;
}

/* An unknown's global name: its tile and its place there. Names sort by tile. */
static inline int64_t unknown_name(int tile, int32_t place)
{
    return (int64_t)tile << 32 | place;
}

static inline int unknown_tile(int64_t name)
{
    return (int)(name >> 32);
}

static inline int32_t unknown_place(int64_t name)
{
    return (int32_t)(name & INT32_MAX);
}

#endif
