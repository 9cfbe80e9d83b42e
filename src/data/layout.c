#include "data/layout.h"
#include "runtime/memory.h"

starmg_status layout_create(struct team *team, int total_tiles, struct layout **layout)
{
    TRY(ALLOCATE_ZEROED(*layout, 1));
    struct layout *created = *layout;
    created->team = team;
    created->total_tiles = total_tiles;
    if (team_has_me(team)) {
        created->first_tile = member_first_tile(team->member, total_tiles, team->size);
        created->count =
            member_first_tile(team->member + 1, total_tiles, team->size) - created->first_tile;
    }
    return ALLOCATE_ZEROED(created->length, created->count);
}

void layout_destroy(struct layout *layout)
{
    if (layout)
        memory_free(layout->length);
    memory_free(layout);
}
