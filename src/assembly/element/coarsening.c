#include "assembly/element/coarsening.h"
#include "codelets/element/device.h"

starmg_status element_step_complete(const struct element_mesh *fine, bool boxmg,
                                    struct element_step *step)
{
    const struct layout *layout = fine->stencil.grid.layout;
    if (boxmg) {
        TRY(layout_create(layout->team, layout->total_tiles, &step->transfer_layout));
        for (int local = 0; local < layout->count; local++) {
            const struct element_tile *tile = &fine->stencil.tiles[local];
            step->transfer_layout->length[local] =
                box_size(&tile->rows) * cell_corners(fine->dimensions) * tile->stride;
        }
        TRY(vector_create(step->transfer_layout, PRECISION_DOUBLE, &step->transfer));
    }
    TRY(cell_rows_create(fine, 3, &step->above));
    for (int part = 0; part < CELL_PARTS; part++)
        TRY(box_move_create(&step->above.grids[part], &step->coarse.rows.grids[part],
                            PRECISION_DOUBLE, &step->moves[part]));
    return STARMG_OK;
}

void element_step_destroy(struct element_step *step)
{
    for (int part = 0; part < CELL_PARTS; part++)
        exchange_destroy(step->moves[part]);
    cell_rows_destroy(&step->above);
    vector_destroy(step->transfer);
    layout_destroy(step->transfer_layout);
    element_mesh_destroy(&step->coarse);
}

struct ripple_task {
    const struct element_mesh *fine;
    int local;
    struct box above;
    double since, mark;
};

/* On the CPU if `device` is NULL. */
static void ripple_on(struct device *device, void *const data[], const void *arguments)
{
    const struct ripple_task *task = arguments;
    void *const *parts = data + CELL_BUFFERS;
    const struct tile_cells cells = tile_cells_of(task->fine, task->local, data);
    const struct coarse_cells coarse = {task->above, parts[CELL_VALUES], parts[CELL_MATRICES],
                                        parts[CELL_MARKS]};
    const struct element_tile *tile = &task->fine->stencil.tiles[task->local];
    if (device)
        element_coarsen_on_device(device, tile, &cells, task->since, task->mark, parts[CELL_PARTS],
                                  &coarse);
    else
        element_assembly_kernels()->coarsen(tile, &cells, task->since, task->mark,
                                            parts[CELL_PARTS], &coarse);
}

static struct codelet ripple_codelet = {.name = "ripple", .on_device = ripple_on};

void element_step_ripple(const struct element_mesh *fine, struct element_step *step, double mark)
{
    for (int local = 0; local < fine->stencil.grid.layout->count; local++) {
        struct task task = {.codelet = &ripple_codelet};
        const struct ripple_task arguments = {fine, local,
                                              tiled_grid_box(&step->above.grids[CELL_MARKS], local),
                                              step->rippled, mark};
        task_read_cells(&task, fine, local);
        for (int part = 0; part < CELL_PARTS; part++)
            task_update(&task, step->above.parts[part], local);
        task_update(&task, step->transfer, local);
        task.flops =
            element_mesh_flops(fine, local) * cell_corners(fine->stencil.tiles[local].dimensions);
        task_submit(&task, &arguments, sizeof arguments);
    }
    step->rippled = mark;
    for (int part = 0; part < CELL_PARTS; part++)
        exchange_forward(step->moves[part], step->above.parts[part], step->coarse.rows.parts[part]);
    if (team_has_me(step->coarse.stencil.grid.layout->team))
        element_mesh_assemble(&step->coarse, mark);
}
