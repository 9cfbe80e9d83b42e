#include "mg/grid/coarse_grid.h"
#include "assembly/grid/axes.h"
#include "assembly/grid/prolongation.h"
#include "mg/grid/choice.h"
#include "mg/grid/partition.h"
#include "mg/placement.h"

starmg_status coarse_grid_place(const struct method *method, const struct layout *finer,
                                const struct tiling *inherited, double seconds_per_cell,
                                struct tiled_grid *coarse)
{
    const double cells = (double)(inherited->cells[X] * inherited->cells[Y] * inherited->cells[Z]);
    const struct level_load load = {cells, seconds_per_cell * cells,
                                    partition_coarse_tiles(inherited, method)};
    struct placement placement =
        placement_choose(method, finer, load, partition_least_size(method));
    TRY(partition_coarse(inherited, method, placement.tiles, &coarse->tiling));
    placement.tiles = tiling_total(coarse->tiling);
    TRY(placement_layout(finer, placement, &coarse->layout));
    tiled_grid_measure(coarse);
    return STARMG_OK;
}

static starmg_status step(const struct galerkin_walk *walk, const struct method *method,
                          const struct rows *rows, struct mesh *coarse, struct transfer **transfer)
{
    struct mesh *fine = walk->mesh;
    bool halve[AXES];
    *walk->uneven |= !choose_halving(fine, walk->survey, method->coarsening, halve);
    for (int axis = X; axis < AXES; axis++)
        TRY(axis_coarsen(&fine->axes[axis], halve[axis], walk->survey->typical_k[axis],
                         &coarse->axes[axis]));
    const double row_length = walk->guide.dimensions == 3 ? 33 : 13;
    struct tiling *inherited = NULL;
    starmg_status status = tiling_coarsen(fine->grid.tiling, halve, &inherited);
    if (status == STARMG_OK)
        status = coarse_grid_place(method, rows->layout, inherited, SECONDS_PER_ENTRY * row_length,
                                   &coarse->grid);
    tiling_destroy(inherited);
    TRY(status);
    return grid_prolongation(rows, fine->grid.tiling, fine->axes, &coarse->grid, transfer);
}

starmg_status galerkin_walk_coarsen(struct grid_guide *guide, const struct method *method,
                                    const struct rows *rows, struct layout **coarse,
                                    struct transfer **transfer)
{
    struct galerkin_walk *walk = (struct galerkin_walk *)guide;
    struct mesh next = {0};
    const starmg_status status = step(walk, method, rows, &next, transfer);
    *coarse = next.grid.layout;
    next.grid.layout = NULL;
    mesh_destroy(&walk->own);
    walk->own = next;
    walk->mesh = &walk->own;
    guide->tiling = next.grid.tiling;
    return status;
}
