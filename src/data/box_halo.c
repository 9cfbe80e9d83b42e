#include "data/box_halo.h"
#include "runtime/memory.h"
#include <string.h>

void tiled_grid_measure(struct tiled_grid *grid)
{
    const int64_t *cells = grid->tiling->cells;
    grid->layout->unknowns = cells[X] * cells[Y] * cells[Z];
    for (int local = 0; local < grid->layout->count; local++) {
        const struct box box = tiled_grid_box(grid, local);
        grid->layout->length[local] = box_size(&box);
    }
}

void tiled_grid_destroy(struct tiled_grid *grid)
{
    tiling_destroy(grid->tiling);
    layout_destroy(grid->layout);
    *grid = (struct tiled_grid){0};
}

starmg_status links_add(struct links *links, struct link link)
{
    TRY(RESERVE(links->items, links->capacity, links->count + 1));
    links->items[links->count++] = link;
    return STARMG_OK;
}

/* A box that a local tile wants, at some offset in its array. */
struct wish {
    const struct tiling *source;
    struct box box;
    int local;
    int64_t offset;
};

/* Cuts the wish at the source's tile borders and periodic wraps, one axis at a time. `part` is the
 * piece so far, and `image` the same cells inside the grid. */
static starmg_status add_pieces(struct links *links, const struct wish *wish, int axis,
                                struct box part, struct box image, int place[AXES])
{
    const struct tiling *source = wish->source;
    if (axis < X) {
        const int tile = tiling_number(source, place);
        const struct box owner = tiling_box(source, tile);
        struct link link = {tile, wish->local, box_selection(&owner, &image),
                            box_selection(&wish->box, &part)};
        link.to.offset += wish->offset;
        return links_add(links, link);
    }
    const int64_t end = box_end(&wish->box, axis);
    for (int64_t position = wish->box.first[axis]; position < end; position += part.count[axis]) {
        part.first[axis] = position;
        image.first[axis] = wrap(position, source->cells[axis]);
        place[axis] = tiling_place(source, axis, image.first[axis]);
        const int64_t available = source->cut[axis][place[axis] + 1] - image.first[axis];
        part.count[axis] = image.count[axis] =
            available < end - position ? available : end - position;
        TRY(add_pieces(links, wish, axis - 1, part, image, place));
    }
    return STARMG_OK;
}

struct reading {
    const struct tiled_grid *source;
    const struct layout *readers;
    wanted_boxes *wanted;
    const void *context;
    enum precision precision;
};

/* Adds the links of a tile, under the local number given, and tells the length of its array. */
static starmg_status add_links(const struct reading *reading, int tile, int local,
                               struct links *links, int64_t *length)
{
    struct box boxes[GHOST_REGIONS];
    int place[AXES];
    const int count = reading->wanted(reading->context, tile, boxes);
    *length = 0;
    for (int i = 0; i < count; *length += box_size(&boxes[i++]))
        if (box_size(&boxes[i]) > 0)
            TRY(add_pieces(links, &(struct wish){reading->source->tiling, boxes[i], local, *length},
                           Z, boxes[i], boxes[i], place));
    return STARMG_OK;
}

/* An exchange sends one message for each pair of tiles on different ranks. */
static void count_links(const struct reading *reading, int tile, const struct links *links,
                        struct exchange_census *census)
{
    const int owner = layout_owner(reading->readers, tile);
    for (const struct link *link = links->items; link < links->items + links->count; link++) {
        const int64_t bytes =
            selection_size(&link->from) * (int64_t)precision_bytes(reading->precision);
        census->bytes += bytes;
        if (layout_owner(reading->source->layout, link->source_tile) == owner)
            continue;
        const struct link *first = links->items;
        while (first->source_tile != link->source_tile)
            first++;
        census->traffic.messages += first == link;
        census->traffic.bytes += bytes;
    }
}

/* Only a plan walks the tiles of all ranks. */
static starmg_status take_census(const struct reading *reading, struct links *links,
                                 struct exchange_census *census)
{
    for (int tile = 0; reading->readers->team->planned && tile < reading->readers->total_tiles;
         tile++) {
        int64_t length = 0;
        links->count = 0;
        TRY(add_links(reading, tile, 0, links, &length));
        count_links(reading, tile, links, census);
    }
    return STARMG_OK;
}

/* Makes a halo if `halo` is not NULL, and otherwise an exchange. */
static starmg_status connect(const struct reading *reading, struct links *links, int64_t *lengths,
                             struct halo **halo, struct exchange **exchange)
{
    const struct layout *source = reading->source->layout;
    const struct layout *readers = reading->readers;
    for (int local = 0; local < readers->count; local++)
        TRY(add_links(reading, readers->first_tile + local, local, links, &lengths[local]));
    if (halo)
        TRY(halo_create(source, readers, lengths, reading->precision, links->items, links->count,
                        halo));
    else
        TRY(exchange_create(source, readers, reading->precision, links->items, links->count,
                            exchange));
    return take_census(reading, links, halo ? halo_census(*halo) : exchange_census(*exchange));
}

static starmg_status create(struct reading reading, struct halo **halo, struct exchange **exchange)
{
    struct links links = {0};
    int64_t *lengths = NULL;
    TRY(ALLOCATE(lengths, reading.readers->count));
    const starmg_status status = connect(&reading, &links, lengths, halo, exchange);
    FREE_ALL(links.items, lengths);
    return status;
}

starmg_status box_copies_create(const struct tiled_grid *source, const struct layout *readers,
                                wanted_boxes *wanted, const void *context, enum precision precision,
                                struct halo **halo)
{
    return create((struct reading){source, readers, wanted, context, precision}, halo, NULL);
}

starmg_status box_exchange_create(const struct tiled_grid *source, const struct layout *readers,
                                  wanted_boxes *wanted, const void *context,
                                  enum precision precision, struct exchange **exchange)
{
    return create((struct reading){source, readers, wanted, context, precision}, NULL, exchange);
}

struct surroundings {
    const struct tiling *tiling;
    const int *depths;
};

static struct window window_of(const struct surroundings *around, int tile)
{
    const struct box box = tiling_box(around->tiling, tile);
    struct box reach;
    for (int axis = X; axis < AXES; axis++) {
        const struct box grown = tiling_grow(around->tiling, &box, around->depths[axis]);
        reach.first[axis] = grown.first[axis];
        reach.count[axis] = grown.count[axis];
    }
    return window_create(&box, &reach);
}

static int ghost_boxes(const void *context, int tile, struct box boxes[GHOST_REGIONS])
{
    const struct window window = window_of(context, tile);
    memcpy(boxes, window.regions, sizeof window.regions);
    return GHOST_REGIONS;
}

starmg_status box_halo_create(const struct tiled_grid *grid, int depth, enum precision precision,
                              struct box_halo *halo)
{
    halo->depth = depth;
    return box_halo_create_along(grid, (int[AXES]){depth, depth, depth}, precision, halo);
}

starmg_status box_halo_create_along(const struct tiled_grid *grid, const int depths[AXES],
                                    enum precision precision, struct box_halo *halo)
{
    const struct surroundings around = {grid->tiling, depths};
    TRY(ALLOCATE(halo->windows, grid->layout->count));
    for (int local = 0; local < grid->layout->count; local++)
        halo->windows[local] = window_of(&around, grid->layout->first_tile + local);
    return box_copies_create(grid, grid->layout, ghost_boxes, &around, precision, &halo->halo);
}

void box_halo_destroy(struct box_halo *halo)
{
    halo_destroy(halo->halo);
    memory_free(halo->windows);
    *halo = (struct box_halo){0};
}

static int own_box(const void *tiling, int tile, struct box boxes[GHOST_REGIONS])
{
    boxes[0] = tiling_box(tiling, tile);
    return 1;
}

starmg_status box_move_create(const struct tiled_grid *source, const struct tiled_grid *target,
                              enum precision precision, struct exchange **exchange)
{
    return box_exchange_create(source, target->layout, own_box, target->tiling, precision,
                               exchange);
}
