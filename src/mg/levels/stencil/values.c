#include "mg/levels/stencil/values.h"
#include "mg/levels/grid/boxes.h"
#include "runtime/memory.h"

static struct window window_of(const struct tiling *tiling, int tile)
{
    const struct box box = tiling_box(tiling, tile);
    const struct box reach = tiling_grow(tiling, &box, 1);
    return window_create(&box, &reach);
}

static int wide_ghosts(const void *context, int tile, struct box boxes[GHOST_REGIONS])
{
    const struct stencil_values *values = context;
    const struct window window = window_of(values->grid->tiling, tile);
    for (int region = 0; region < GHOST_REGIONS; region++)
        boxes[region] = box_widened(window.regions[region], values->input->points);
    return GHOST_REGIONS;
}

static starmg_status widen(const struct tiled_grid *grid, int width, struct tiled_grid *wide)
{
    TRY(tiling_coarsen(grid->tiling, (const bool[AXES]){false}, &wide->tiling));
    wide->tiling->cells[X] *= width;
    for (int place = 0; place <= wide->tiling->count[X]; place++)
        wide->tiling->cut[X][place] *= width;
    TRY(layout_create(grid->layout->team, grid->layout->total_tiles, &wide->layout));
    tiled_grid_measure(wide);
    return STARMG_OK;
}

static struct values_tile describe_tile(const struct stencil_values *values, int local)
{
    const struct stencil_input *input = values->input;
    struct values_tile tile = {
        .input = input,
        .window = window_of(values->grid->tiling, values->grid->layout->first_tile + local)};
    const struct box *box = &tile.window.box;
    tile.size = box_size(box);
    tile.inner = *box;
    for (int axis = X; axis < AXES; axis++)
        if (input->grid.cells[axis] > 1) {
            tile.inner.first[axis]++;
            tile.inner.count[axis] = box->count[axis] > 2 ? box->count[axis] - 2 : 0;
        }
    for (int entry = 0; entry < input->entry_count; entry++) {
        const int *offset = input->entries[entry].offset;
        tile.step[entry] = (offset[Z] * box->count[Y] + offset[Y]) * box->count[X] + offset[X];
    }
    return tile;
}

starmg_status stencil_values_create(const struct stencil_input *input,
                                    const struct tiled_grid *grid, struct stencil_values *values)
{
    values->input = input;
    values->grid = grid;
    TRY(ALLOCATE(values->tiles, grid->layout->count));
    for (int local = 0; local < grid->layout->count; local++)
        values->tiles[local] = describe_tile(values, local);
    TRY(widen(grid, input->points, &values->wide));
    TRY(boxes_port(&input->grid, &values->wide, input->points, &values->port));
    return box_copies_create(&values->wide, values->wide.layout, wide_ghosts, values,
                             PRECISION_DOUBLE, &values->halo);
}

starmg_status stencil_values_load(struct stencil_values *values)
{
    const struct stencil_input *input = values->input;
    if (!input->values && box_size(input_box(&input->grid)) > 0)
        return fail(STARMG_BAD_INPUT, "the stencil has no values: call starmg_stencil_set_values");
    vector_destroy(values->vector);
    values->vector = NULL;
    TRY(port_open(values->port, input->values, &values->vector));
    const struct vector *ghosts = halo_fill(values->halo, values->vector);
    tasks_wait();
    for (int local = 0; local < values->grid->layout->count; local++) {
        values->tiles[local].body = values->vector->tiles[local].data;
        values->tiles[local].ghosts = ghosts->tiles[local].data;
    }
    return STARMG_OK;
}

void stencil_values_destroy(struct stencil_values *values)
{
    halo_destroy(values->halo);
    vector_destroy(values->vector);
    port_destroy(values->port);
    tiled_grid_destroy(&values->wide);
    memory_free(values->tiles);
}

int64_t values_find(const struct values_tile *tile, const int64_t cell[AXES],
                    const int offset[AXES])
{
    const struct window *window = &tile->window;
    const int64_t at[AXES] = {cell[X] + offset[X], cell[Y] + offset[Y], cell[Z] + offset[Z]};
    for (int axis = X; axis < AXES; axis++)
        if (at[axis] < window->reach.first[axis] || at[axis] >= box_end(&window->reach, axis))
            return BEYOND_GRID;
    const int region = at[X] < window->box.first[X]        ? LOW_X
                       : at[X] >= box_end(&window->box, X) ? HIGH_X
                                                           : window_region(window, at[Y], at[Z]);
    if (region < 0)
        return box_offset(&window->box, at[X], at[Y], at[Z]);
    return tile->size + window->offsets[region] +
           box_offset(&window->regions[region], at[X], at[Y], at[Z]);
}
