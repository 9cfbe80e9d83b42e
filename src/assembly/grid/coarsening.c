#include "assembly/grid/coarsening.h"
#include "assembly/grid/axes.h"
#include "runtime/memory.h"
#include "runtime/scratch.h"
#include <string.h>

static void begin_step(struct mesh *fine, struct mesh_step *step)
{
    step->fine = fine;
    step->coarse.dimensions = fine->dimensions;
    memcpy(step->coarse.holder, fine->holder, sizeof fine->holder);
    memcpy(step->coarse.constant, fine->constant, sizeof fine->constant);
}

starmg_status mesh_step_remesh(struct mesh *fine, remesher *remesh, const double typical_k[AXES],
                               struct mesh_step *step)
{
    const struct axis *axes = step->coarse.axes;
    begin_step(fine, step);
    step->remeshes = true;
    memcpy(step->typical_k, typical_k, sizeof step->typical_k);
    TRY(remesh(fine->axes, typical_k, step->coarse.axes, &step->remeshing));
    return tiling_resize(fine->grid.tiling,
                         (int64_t[]){axes[X].cells, axes[Y].cells, axes[Z].cells},
                         &step->aligned.tiling);
}

starmg_status mesh_step_create(struct mesh *fine, const bool halve[AXES],
                               const double typical_k[AXES], struct mesh_step *step)
{
    const struct layout *layout = fine->grid.layout;
    begin_step(fine, step);
    for (int axis = X; axis < AXES; axis++)
        TRY(axis_coarsen(&fine->axes[axis], halve[axis], typical_k[axis],
                         &step->coarse.axes[axis]));
    TRY(tiling_coarsen(fine->grid.tiling, halve, &step->aligned.tiling));
    TRY(layout_create(layout->team, layout->total_tiles, &step->aligned.layout));
    tiled_grid_measure(&step->aligned);
    TRY(ALLOCATE(step->boxes, layout->count));
    for (int local = 0; local < layout->count; local++)
        step->boxes[local] = tiled_grid_box(&step->aligned, local);
    return STARMG_OK;
}

starmg_status mesh_step_place(struct mesh_step *step)
{
    struct mesh *coarse = &step->coarse;
    const struct layout *layout = coarse->grid.layout;
    bool varies = false;
    for (int field = 0; field < FIELDS; field++)
        if (coarse->holder[field] == field) {
            TRY(vector_create(layout, PRECISION_DOUBLE, &coarse->values[field]));
            varies = true;
        }
    if (step->remeshes)
        return varies ? remap_create(step->remeshing.means, &step->fine->grid, &coarse->grid,
                                     PRECISION_DOUBLE, &step->means)
                      : STARMG_OK;
    return varies ? redistribution_create(&step->aligned, &coarse->grid, PRECISION_DOUBLE,
                                          &step->fields)
                  : STARMG_OK;
}

void mesh_step_destroy(struct mesh_step *step)
{
    redistribution_destroy(&step->fields);
    remap_destroy(&step->means);
    remeshing_destroy(&step->remeshing);
    memory_free(step->boxes);
    mesh_destroy(&step->coarse);
    tiled_grid_destroy(&step->aligned);
}

starmg_status redistribution_create(const struct tiled_grid *aligned,
                                    const struct tiled_grid *placed, enum precision precision,
                                    struct redistribution *redistribution)
{
    if (placed->layout->team == aligned->layout->team &&
        tiling_equal(placed->tiling, aligned->tiling))
        return STARMG_OK;
    TRY(vector_create(aligned->layout, precision, &redistribution->aligned));
    return box_move_create(aligned, placed, precision, &redistribution->move);
}

void redistribution_destroy(struct redistribution *redistribution)
{
    exchange_destroy(redistribution->move);
    vector_destroy(redistribution->aligned);
}

struct averaging {
    const struct axis *axes;
    struct view fine;
    struct box coarse_box;
};

/* The arithmetic mean overestimates the conductance of mixed cells, so a coarse correction falls
 * short where it is wrong, and never overshoots. */
static void run_average(void *const data[], const void *arguments)
{
    struct averaging averaging = *(const struct averaging *)arguments;
    averaging.fine.body = data[0];
    averaging.fine.ghosts = data[1];
    if (data[2])
        assembly_kernels_for(PRECISION_DOUBLE)
            ->average(averaging.axes, &averaging.fine, &averaging.coarse_box, data[2],
                      scratch_get());
}

static struct codelet average_codelet = {.name = "grid_average", .run = run_average};

void mesh_step_average(struct mesh_step *step)
{
    const struct mesh *fine = step->fine;
    memcpy(step->coarse.constant, fine->constant, sizeof fine->constant);
    mesh_share(fine);
    for (int field = 0; field < FIELDS; field++) {
        if (fine->holder[field] != field)
            continue;
        if (step->remeshes) {
            remap_gather(&step->means, fine->values[field], step->coarse.values[field]);
            continue;
        }
        struct vector *means = redistribution_begin(&step->fields, step->coarse.values[field]);
        vector_touch(means);
        for (int local = 0; local < fine->grid.layout->count; local++) {
            struct task task = {.codelet = &average_codelet};
            const struct averaging averaging = {fine->axes, mesh_view(fine, field, local).view,
                                                step->boxes[local]};
            task_read_field(&task, fine, field, local);
            task_write(&task, means, local);
            task.flops = 2 * (double)fine->grid.layout->length[local];
            task_submit(&task, &averaging, sizeof averaging);
        }
        redistribution_end(&step->fields, step->coarse.values[field]);
    }
}
