#include "mg/levels/flow/flow_grid.h"
#include "codelets/flow/cell_smoother.h"
#include "mg/hierarchy/agglomeration.h"
#include "mg/levels/grid/boxes.h"
#include "mg/levels/grid/coarse_grid.h"
#include "runtime/memory.h"
#include <string.h>

/* A cell costs a hundred times what a scalar one does, so small tiles are worth their tasks. */
enum { LEAST_TILE_CELLS = 2 << 10, LEAST_PLANES = 2 * PLANE_COLOURS, TILES_PER_RANK = 4 };

/* Of a visit with six sweeps, for the cost model. */
static const double seconds_per_flop = 2e-9;

static int64_t smaller(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

/* How many slabs, up to `most`, are worth the plane that each solves for its neighbour. */
static int count_slabs(const int64_t cells[AXES], int normal, const struct method *method, int most)
{
    const bool asked = method->least_size > 0;
    const int64_t by_size = cells[X] * cells[Y] * cells[Z] /
                            (asked ? (method->least_size - 1) / FLOW_WIDTH + 1 : LEAST_TILE_CELLS);
    const int64_t slabs =
        smaller(smaller(by_size, cells[normal] / (asked ? 1 : LEAST_PLANES)), most);
    return slabs > 1 ? (int)slabs : 1;
}

static starmg_status place_slabs(const struct flow_model *model, const struct method *method,
                                 struct plane_axes roles, const struct flow_grid *finer,
                                 const int64_t cells[AXES], struct flow_grid *grid)
{
    struct team *team = model->input->grid.team;
    const int64_t planes = cells[roles.normal];
    int count[AXES] = {1, 1, 1};
    if (finer) {
        const struct layout *above = finer->values.layout;
        const double size = (double)(cells[X] * cells[Y] * cells[Z]);
        const struct level_load load = {
            FLOW_WIDTH * size, size * plane_cell_flops(grid->axes, roles) * seconds_per_flop,
            count_slabs(cells, roles.normal, method, above->total_tiles)};
        struct placement placement = placement_choose(method, above, load, LEAST_TILE_CELLS);
        placement.tiles = (int)smaller(placement.tiles, planes);
        TRY(placement_layout(above, placement, &grid->values.layout));
    } else {
        const int each =
            count_slabs(cells, roles.normal, method, TILES_PER_RANK * team->size) / team->size;
        const int tiles = method->tiles > 0 ? method->tiles : team->size * (each > 1 ? each : 1);
        TRY(layout_create(team, (int)smaller(tiles, planes), &grid->values.layout));
    }
    count[roles.normal] = grid->values.layout->total_tiles;
    return tiling_create(cells, (bool[AXES]){0}, count, &grid->values.tiling);
}

static starmg_status place_blocks(const struct flow_model *model, const struct method *method,
                                  const struct flow_grid *finer, const int64_t cells[AXES],
                                  struct flow_grid *grid)
{
    if (!finer)
        return boxes_tile(&model->input->grid, (bool[AXES]){0}, method, &grid->values);
    struct tiling *inherited = NULL;
    starmg_status status = tiling_resize(finer->cells, cells, &inherited);
    if (status == STARMG_OK)
        status = coarse_grid_place(method, finer->values.layout, inherited,
                                   CELL_SWEEP_FLOPS * seconds_per_flop, &grid->values);
    tiling_destroy(inherited);
    return status;
}

starmg_status flow_grid_place(const struct flow_model *model, const struct method *method,
                              const struct flow_scheme *scheme, const struct flow_grid *finer,
                              struct flow_grid *grid)
{
    const int64_t cells[AXES] = {grid->axes[X]->cells, grid->axes[Y]->cells, grid->axes[Z]->cells};
    TRY(scheme->by_planes ? place_slabs(model, method, scheme->roles, finer, cells, grid)
                          : place_blocks(model, method, finer, cells, grid));
    for (int axis = X; axis < AXES; axis++)
        grid->first_order[axis] = flow_is_first_order(model, axis, grid->axes[axis]);
    struct tiling *wide = grid->values.tiling;
    TRY(tiling_coarsen(wide, (bool[AXES]){0}, &grid->cells));
    wide->cells[X] *= FLOW_WIDTH;
    for (int place = 0; place <= wide->count[X]; place++)
        wide->cut[X][place] *= FLOW_WIDTH;
    tiled_grid_measure(&grid->values);
    for (int local = 0; local < grid->values.layout->count; local++)
        if (grid->values.layout->length[local] > INT32_MAX / 2)
            return fail(STARMG_BAD_INPUT,
                        "a tile would have more than 2^30 unknowns: ask for more tiles");
    return STARMG_OK;
}

static int want_reach(const void *context, int tile, struct box boxes[GHOST_REGIONS])
{
    const struct flow_grid *grid = context;
    const struct box box = tiling_box(grid->cells, tile);
    boxes[0] = box_widened(flow_reach(grid->axes, &box), FLOW_WIDTH);
    return 1;
}

starmg_status flow_grid_copies(const struct flow_grid *grid, struct halo **copies)
{
    return box_copies_create(&grid->values, grid->values.layout, want_reach, grid, PRECISION_DOUBLE,
                             copies);
}

starmg_status flow_grid_equip(const struct flow_model *model, struct flow_grid *grid)
{
    const struct layout *layout = grid->values.layout;
    TRY(ALLOCATE_ZEROED(grid->tiles, layout->count));
    for (int local = 0; local < layout->count; local++) {
        const struct box box = tiling_box(grid->cells, layout->first_tile + local);
        TRY(flow_tile_create(model, grid->axes, &box, &grid->tiles[local]));
        memcpy(grid->tiles[local].first_order, grid->first_order, sizeof grid->first_order);
    }
    return flow_grid_copies(grid, &grid->state);
}

void flow_grid_destroy(struct flow_grid *grid)
{
    halo_destroy(grid->state);
    for (int local = 0; grid->tiles && local < grid->values.layout->count; local++)
        flow_tile_destroy(&grid->tiles[local]);
    memory_free(grid->tiles);
    tiling_destroy(grid->cells);
    tiled_grid_destroy(&grid->values);
}
