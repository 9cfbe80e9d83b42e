#include "assembly/tree/distribution.h"
#include "runtime/memory.h"

/* In vertices. A task on the least takes about 50 microseconds. */
enum { LEAST_TILE = 12 << 10, LARGEST_TILE = 256 << 10, USUAL_TILES_PER_RANK = 4 };

static int choose_tiles(int64_t vertices, int ranks)
{
    const int64_t most = vertices / LEAST_TILE;
    if (most < ranks)
        return most > 1 ? (int)most : 1;
    int tiles = ranks;
    while (2 * tiles <= most &&
           (tiles < USUAL_TILES_PER_RANK * ranks || vertices > (int64_t)tiles * LARGEST_TILE))
        tiles *= 2;
    return tiles;
}

static starmg_status create_layouts(struct distribution *self, struct team *team, int tiles)
{
    const struct tree *tree = self->tree;
    const int64_t size = cube_size(tree->dimensions, PATCH_SIDE), all = size * tree_size(tree);
    tiles = tiles == 0 ? choose_tiles(all, team->size) : tiles;
    tiles = tiles < tree_size(tree) ? tiles : tree_size(tree);
    const int64_t least = all / tiles < LEAST_TILE ? all / tiles : LEAST_TILE;
    for (int depth = tree->depth; depth >= ROOT_DEPTH; depth--) {
        const int finer = tiles;
        while (tiles > 1 && (finer % tiles != 0 || size * tree->end[depth] < tiles * least))
            tiles--;
        TRY(layout_create(team, tiles, &self->layouts[depth]));
        self->layouts[depth]->unknowns = tree->unknowns[depth];
    }
    if (all / finest_layout(self)->total_tiles > INT32_MAX / 8)
        return fail(STARMG_BAD_INPUT, "the mesh has grown too large for so few tiles");
    return STARMG_OK;
}

/* Of the finest level's tiles, to one of this level. */
static int ratio_of(const struct distribution *self, int depth)
{
    return finest_layout(self)->total_tiles / self->layouts[depth]->total_tiles;
}

static starmg_status locate_patches(struct distribution *self)
{
    const struct tree *tree = self->tree;
    const struct layout *finest = finest_layout(self);
    int32_t *filled = NULL;
    TRY(ALLOCATE(self->locations, tree_size(tree)));
    TRY(ALLOCATE_ZEROED(self->tiles, finest->count));
    TRY(ALLOCATE_ZEROED(filled, finest->total_tiles));
    for (int depth = ROOT_DEPTH; depth <= tree->depth; depth++) {
        const int32_t first = tree->end[depth - 1], count = tree->end[depth] - first;
        for (int32_t i = 0; i < count; i++) {
            const int tile =
                tile_member(i, count, self->layouts[depth]->total_tiles) * ratio_of(self, depth);
            self->locations[first + i] = (struct location){tile, filled[tile]++};
        }
        for (int local = 0; local < finest->count; local++)
            self->tiles[local].slot_end[depth] = filled[finest->first_tile + local];
    }
    memory_free(filled);
    return STARMG_OK;
}

static void fill_slot(const struct distribution *self, int32_t number, struct patch_tile *tile)
{
    const struct tree *tree = self->tree;
    const struct patch *patch = &tree->patches[number];
    const struct location location = self->locations[number];
    struct patch_slot *slot = &tile->slots[location.slot];
    int32_t ghosts = tile->ghost_end[tree->depth];
    *slot = (struct patch_slot){.patch = number,
                                .depth = patch->depth,
                                .at = {patch->at[X], patch->at[Y], patch->at[Z]},
                                .inside = patch->inside,
                                .present = patch->present,
                                .foot = patch->inside == patch->present ? -1 : ghosts,
                                .refined = patch->refined};
    ghosts += slot->foot < 0 ? 0 : cube_size(tree->dimensions, FOOT_SIDE);
    for (int direction = 0; direction < cell_children(tree->dimensions); direction++) {
        if (patch->neighbours[direction] < 0)
            continue;
        const struct location other = self->locations[patch->neighbours[direction]];
        const struct box piece = neighbour_piece(tree->dimensions, direction);
        const bool remote = other.tile != location.tile;
        slot->remote |= (uint32_t)remote << direction;
        slot->sources[direction] = remote ? ghosts : other.slot;
        ghosts += remote ? (int32_t)box_size(&piece) : 0;
    }
    for (int depth = patch->depth; depth <= tree->depth; depth++)
        tile->ghost_end[depth] = ghosts;
    if (patch->refined)
        FOR_CUBE (tree->dimensions, -1, 3, i, j, k)
            slot->refined_around |= (uint64_t)(tree_find_child(tree, patch, i, j, k) >= 0)
                                    << rimmed_place(tree->dimensions, 4, i, j, k);
}

starmg_status distribution_create(const struct tree *tree, struct team *team, int tiles,
                                  struct distribution *distribution)
{
    *distribution = (struct distribution){.tree = tree};
    TRY(create_layouts(distribution, team, tiles));
    TRY(locate_patches(distribution));
    const struct layout *finest = finest_layout(distribution);
    for (int local = 0; local < finest->count; local++) {
        struct patch_tile *tile = &distribution->tiles[local];
        tile->dimensions = tree->dimensions;
        TRY(ALLOCATE(tile->slots, tile->slot_end[tree->depth]));
    }
    for (int32_t number = 0; number < tree_size(tree); number++) {
        const int tile = distribution->locations[number].tile;
        if (layout_is_local(finest, tile))
            fill_slot(distribution, number, &distribution->tiles[tile - finest->first_tile]);
    }
    for (int depth = ROOT_DEPTH; depth <= tree->depth; depth++)
        for (int local = 0; local < distribution->layouts[depth]->count; local++)
            distribution->layouts[depth]->length[local] =
                (int64_t)slot_count(distribution_level(distribution, depth, local)) *
                cube_size(tree->dimensions, PATCH_SIDE);
    return STARMG_OK;
}

void distribution_clear(struct distribution *distribution)
{
    for (int local = 0; distribution->tiles && local < finest_layout(distribution)->count; local++)
        memory_free(distribution->tiles[local].slots);
    FREE_ALL(distribution->tiles, distribution->locations);
    for (int depth = 0; depth <= DEEPEST; depth++)
        layout_destroy(distribution->layouts[depth]);
}

struct patch_level distribution_level(const struct distribution *distribution, int depth, int local)
{
    const int tile =
        (distribution->layouts[depth]->first_tile + local) * ratio_of(distribution, depth);
    return (struct patch_level){
        &distribution->tiles[tile - finest_layout(distribution)->first_tile], depth};
}

int distribution_shallow(const struct distribution *distribution, int depth, int local)
{
    const struct layout *fine = distribution->layouts[depth];
    const struct layout *coarse = distribution->layouts[depth - 1];
    const int tile = fine->first_tile + local, ratio = fine->total_tiles / coarse->total_tiles;
    return tile % ratio == 0 ? tile / ratio - coarse->first_tile : -1;
}

/* ---- Links ---- */

struct linking {
    const struct distribution *distribution;
    struct link_request request;
    struct links *links;
    int local;
};

static struct box cube_box(int dimensions, int64_t first, int64_t side)
{
    return (struct box){{first, first, dimensions == 3 ? first : 0},
                        {side, side, dimensions == 3 ? side : 1}};
}

static struct selection widened(const struct box *whole, const struct box *part, int64_t start,
                                int width)
{
    struct selection selection = box_selection(whole, part);
    selection.offset = (selection.offset + start) * width;
    selection.extent[X] *= width;
    selection.stride[0] *= width;
    selection.stride[1] *= width;
    return selection;
}

/* `part` of a patch goes into the array of `target` at `start`. Both count from that patch. */
static starmg_status add_link(const struct linking *linking, int32_t source, const struct box *part,
                              const struct box *target, int64_t start)
{
    const struct distribution *self = linking->distribution;
    const struct box whole = cube_box(self->tree->dimensions, 0, PATCH_SIDE);
    const struct location location = self->locations[source];
    const int width = linking->request.width;
    return links_add(linking->links,
                     (struct link){location.tile / ratio_of(self, linking->request.source_depth),
                                   linking->local,
                                   widened(&whole, part, location.slot * box_size(&whole), width),
                                   widened(target, part, start, width)});
}

static starmg_status link_neighbours(const struct linking *linking, const struct patch_slot *slot)
{
    const struct tree *tree = linking->distribution->tree;
    const int dimensions = tree->dimensions;
    FOR_CUBE (dimensions, linking->request.first, 2, i, j, k) {
        const int direction = rimmed_place(dimensions, 3, i, j, k);
        const struct box piece = neighbour_piece(dimensions, direction);
        if (slot->remote >> direction & 1)
            TRY(add_link(linking, tree->patches[slot->patch].neighbours[direction], &piece, &piece,
                         slot->sources[direction]));
    }
    return STARMG_OK;
}

/* The boundary is left out. */
static starmg_status link_foot(const struct linking *linking, const struct patch_slot *slot,
                               int64_t start)
{
    const struct tree *tree = linking->distribution->tree;
    const int dimensions = tree->dimensions, first = linking->request.first;
    const struct patch *parent = &tree->patches[tree->patches[slot->patch].parent];
    for (int direction = 0; direction < cell_children(dimensions); direction++) {
        const int32_t source = parent->neighbours[direction];
        if (source < 0)
            continue;
        struct box foot = cube_box(dimensions, -1, FOOT_SIDE);
        struct box wanted = cube_box(dimensions, first, FOOT_SIDE - 1 - first);
        struct box inner = cube_box(dimensions, 0, PATCH_SIDE);
        for (int axis = X; axis < dimensions; axis++) {
            const int32_t at = tree->patches[source].at[axis];
            foot.first[axis] += 3 * (int64_t)slot->at[axis] - PATCH_SIDE * (int64_t)at;
            wanted.first[axis] += foot.first[axis] + 1;
            inner.first[axis] += at == 0;
            inner.count[axis] -= at == 0;
        }
        const struct box part = box_intersection(&wanted, &inner);
        if (box_size(&part) > 0)
            TRY(add_link(linking, source, &part, &foot, start));
    }
    return STARMG_OK;
}

static starmg_status link_slot(const struct linking *linking, const struct patch_tile *tile,
                               int64_t index)
{
    const struct patch_slot *slot = &tile->slots[index];
    const enum reading reading = linking->request.reading;
    if (reading == READ_FEET)
        return link_foot(linking, slot,
                         (index - tile->slot_end[slot->depth - 1]) *
                             cube_size(tile->dimensions, FOOT_SIDE));
    if (reading == READ_BLOCKS) {
        struct box block = cube_box(tile->dimensions, 0, 3);
        for (int axis = X; axis < AXES; axis++)
            block.first[axis] = slot->at[axis] % 3 * 3;
        return add_link(linking, linking->distribution->tree->patches[slot->patch].parent, &block,
                        &block, index * box_size(&block));
    }
    if (reading == READ_WINDOWS && slot->foot >= 0)
        TRY(link_foot(linking, slot, slot->foot));
    return link_neighbours(linking, slot);
}

starmg_status distribution_links(const struct distribution *distribution,
                                 struct link_request request, struct links *links)
{
    for (int local = 0; local < distribution->layouts[request.target_depth]->count; local++) {
        const struct linking linking = {distribution, request, links, local};
        const struct patch_tile *tile =
            distribution_level(distribution, request.target_depth, local).tile;
        for (int32_t index = tile->slot_end[request.shallowest - 1];
             index < tile->slot_end[request.deepest]; index++)
            TRY(link_slot(&linking, tile, index));
    }
    return STARMG_OK;
}

/* Off the lower faces, so that it is inner. */
static int32_t nearest_inner(int dimensions, int32_t index, const int64_t at[AXES])
{
    int near[AXES] = {0};
    for (int axis = X; axis <= (dimensions == 3 ? Z : Y); axis++)
        near[axis] = at[axis] < 1 ? 1 : at[axis] < PATCH_SIDE ? (int)at[axis] : PATCH_SIDE - 1;
    return index * cube_size(dimensions, PATCH_SIDE) +
           cube_place(PATCH_SIDE, near[X], near[Y], near[Z]);
}

void distribution_find_adjacent(struct patch_level level, int32_t *places)
{
    const int dimensions = level.tile->dimensions;
    for (int32_t index = first_deepest(level); index < slot_count(level); index++) {
        const struct patch_slot *slot = &level.tile->slots[index];
        if (slot->foot >= 0)
            FOR_CUBE (dimensions, -1, FOOT_SIDE - 1, i, j, k)
                places[slot->foot + rimmed_place(dimensions, FOOT_SIDE, i, j, k)] =
                    nearest_inner(dimensions, index, (int64_t[]){3 * i, 3 * j, 3 * k});
        for (int direction = 0; direction < cell_children(dimensions); direction++) {
            const struct box piece = neighbour_piece(dimensions, direction);
            for (int ghost = 0; slot->remote >> direction & 1 && ghost < box_size(&piece);
                 ghost++) {
                int64_t at[AXES];
                box_cell(&piece, ghost, at);
                for (int axis = X; axis < AXES; axis++)
                    at[axis] += PATCH_SIDE * direction_step(dimensions, direction, axis);
                places[slot->sources[direction] + ghost] = nearest_inner(dimensions, index, at);
            }
        }
    }
}
