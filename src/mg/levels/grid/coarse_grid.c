#include "mg/levels/grid/coarse_grid.h"
#include "assembly/grid/axes.h"
#include "assembly/grid/prolongation.h"
#include "mg/hierarchy/agglomeration.h"
#include "mg/levels/grid/choice.h"
#include "mg/levels/grid/partition.h"
#include "runtime/memory.h"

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

starmg_status coarse_grid_interpolate(struct algebraic *algebraic, const struct stage *stage)
{
    TRY(ALLOCATE_ZEROED(algebraic->coarse_mesh, 1));
    const struct survey *survey = algebraic->origin.survey;
    struct mesh *fine = algebraic->origin.mesh, *coarse = algebraic->coarse_mesh;
    bool halve[AXES];
    stage->setup->found.is_semi |=
        !choose_coarsened_axes(fine, survey, stage->method.coarsening, halve);
    coarse->dimensions = fine->dimensions;
    for (int axis = X; axis < AXES; axis++)
        TRY(axis_coarsen(&fine->axes[axis], halve[axis], survey->typical_k[axis],
                         &coarse->axes[axis]));
    const double row_length = fine->dimensions == 3 ? 33 : 13;
    struct tiling *inherited = NULL;
    starmg_status status = tiling_coarsen(fine->grid.tiling, halve, &inherited);
    if (status == STARMG_OK)
        status = coarse_grid_place(&stage->method, stage->rows->layout, inherited,
                                   SECONDS_PER_ENTRY * row_length, &coarse->grid);
    tiling_destroy(inherited);
    if (status == STARMG_OK)
        status = grid_prolongation(stage->rows, fine->grid.tiling, fine->axes, &coarse->grid,
                                   &algebraic->transfer);
    algebraic->coarse_layout = coarse->grid.layout;
    coarse->grid.layout = NULL;
    return status;
}
