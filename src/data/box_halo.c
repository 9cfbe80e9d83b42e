#include "data/box_halo.h"
#include "runtime/memory.h"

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
    if (links->count == links->capacity) {
        const int capacity = 2 * links->capacity + 32;
        struct link *items = memory_resize(links->items, (size_t)capacity, sizeof *items);
        if (!items)
            return STARMG_FAILURE;
        links->items = items;
        links->capacity = capacity;
    }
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

/* Cuts the wish at the source's tile borders and periodic seams, one axis at a time. `part` is the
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

static starmg_status add_wish(struct links *links, struct wish wish)
{
    int place[AXES];
    return box_size(&wish.box) > 0 ? add_pieces(links, &wish, Z, wish.box, wish.box, place)
                                   : STARMG_OK;
}

/* Each reader wants `each` boxes, one after another in its ghosts. */
static starmg_status create_halo(const struct tiled_grid *source, const struct layout *readers,
                                 const struct box *boxes, size_t stride, int each,
                                 enum precision precision, struct halo **halo)
{
    struct links links = {0};
    int64_t *lengths = NULL;
    starmg_status status = ALLOCATE_ZEROED(lengths, readers->count);
    for (int local = 0; status == STARMG_OK && local < readers->count; local++) {
        const struct box *wanted =
            (const struct box *)((const char *)boxes + stride * (size_t)local);
        for (int i = 0; status == STARMG_OK && i < each; i++) {
            status =
                add_wish(&links, (struct wish){source->tiling, wanted[i], local, lengths[local]});
            lengths[local] += box_size(&wanted[i]);
        }
    }
    if (status == STARMG_OK)
        status = halo_create(source->layout, readers, lengths, precision, links.items, links.count,
                             halo);
    memory_free(links.items);
    memory_free(lengths);
    return status;
}

starmg_status box_halo_create(const struct tiled_grid *grid, int depth, enum precision precision,
                              struct box_halo *halo)
{
    halo->depth = depth;
    TRY(ALLOCATE(halo->windows, grid->layout->count));
    for (int local = 0; local < grid->layout->count; local++) {
        const struct box box = tiled_grid_box(grid, local);
        const struct box reach = tiling_grow(grid->tiling, &box, depth);
        halo->windows[local] = window_create(&box, &reach);
    }
    return create_halo(grid, grid->layout, halo->windows->regions, sizeof(struct window),
                       GHOST_REGIONS, precision, &halo->halo);
}

void box_halo_destroy(struct box_halo *halo)
{
    halo_destroy(halo->halo);
    memory_free(halo->windows);
    *halo = (struct box_halo){0};
}

starmg_status box_copies_create(const struct tiled_grid *source, const struct layout *readers,
                                const struct box *boxes, enum precision precision,
                                struct halo **halo)
{
    return create_halo(source, readers, boxes, sizeof *boxes, 1, precision, halo);
}

starmg_status box_move_create(const struct tiled_grid *source, const struct tiled_grid *target,
                              enum precision precision, struct exchange **exchange)
{
    struct links links = {0};
    starmg_status status = STARMG_OK;
    for (int local = 0; status == STARMG_OK && local < target->layout->count; local++)
        status = add_wish(&links,
                          (struct wish){source->tiling, tiled_grid_box(target, local), local, 0});
    if (status == STARMG_OK)
        status = exchange_create(source->layout, target->layout, precision, links.items,
                                 links.count, exchange);
    memory_free(links.items);
    return status;
}
