#include "codelets/flow/codelets.h"
#include "codelets/flow/cell_smoother.h"
#include "runtime/scratch.h"
#include <string.h>

struct residual_job {
    const struct flow_tile *tile;
    double scale;
    enum precision precision;
};

static double cell_residual(const struct flow_tile *tile, const double *x, int component,
                            const int64_t cell[AXES], double b)
{
    if (component == PRESSURE)
        return b - flow_continuity(tile, x, cell);
    if (!axis_has_unknown_face(tile->axes[component], cell[component]))
        return 0;
    struct momentum momentum;
    flow_momentum(tile, x, component, cell, &momentum);
    return b - momentum.value;
}

static void run_residual(void *const data[], const void *arguments)
{
    const struct residual_job *job = arguments;
    const struct box *box = &job->tile->box;
    const double *b = data[0];
    double sum = 0;
    int64_t place = 0, cell[AXES];
    for (cell[Z] = box->first[Z]; cell[Z] < box_end(box, Z); cell[Z]++)
        for (cell[Y] = box->first[Y]; cell[Y] < box_end(box, Y); cell[Y]++)
            for (cell[X] = box->first[X]; cell[X] < box_end(box, X); cell[X]++)
                for (int component = 0; component < FLOW_WIDTH; component++, place++) {
                    const double r =
                        job->scale * cell_residual(job->tile, data[1], component, cell, b[place]);
                    sum += r * r;
                    if (data[2] && job->precision == PRECISION_SINGLE)
                        ((float *)data[2])[place] = (float)r;
                    else if (data[2])
                        ((double *)data[2])[place] = r;
                }
    if (data[3])
        *(double *)data[3] = sum;
}

void flow_submit_residual(const struct flow_tile *tile, int local, const struct vector *b,
                          const struct vector *x_copy, double scale, struct vector *r,
                          struct scalars *sums)
{
    static struct codelet codelet = {.name = "flow_residual", .run = run_residual};
    const struct residual_job job = {tile, scale, r ? r->precision : PRECISION_DOUBLE};
    struct task task = {.codelet = &codelet,
                        .flops = (double)box_size(&tile->box) *
                                 (AXES * MOMENTUM_FLOPS + CONTINUITY_FLOPS)};
    task_read(&task, b, local);
    task_read(&task, x_copy, local);
    task_write(&task, r, local);
    task_sum(&task, sums, local);
    task_submit(&task, &job, sizeof job);
}

static void run_boundary(void *const data[], const void *arguments)
{
    const struct flow_tile *tile = arguments;
    double *x = data[1];
    for (int axis = X; axis < AXES; axis++) {
        struct box layer = tile->box;
        layer.count[axis] = !axis_has_unknown_face(tile->axes[axis], layer.first[axis]);
        for (int64_t place = 0; place < box_size(&layer); place++) {
            int64_t cell[AXES];
            box_cell(&layer, place, cell);
            x[FLOW_WIDTH * box_offset(&tile->box, cell[X], cell[Y], cell[Z]) + axis] =
                flow_through_boundary(tile, data[0], axis, cell);
        }
    }
}

void flow_submit_boundary(const struct flow_tile *tile, int local, const struct vector *x_copy,
                          struct vector *x)
{
    static struct codelet codelet = {.name = "flow_boundary", .run = run_boundary};
    const int64_t *count = tile->box.count;
    struct task task = {
        .codelet = &codelet,
        .flops = 3 * (double)(count[X] * count[Y] + count[Y] * count[Z] + count[Z] * count[X])};
    task_read(&task, x_copy, local);
    task_update(&task, x, local);
    task_submit(&task, tile, sizeof *tile);
}

static void run_cells(void *const data[], const void *arguments)
{
    const struct flow_sweep *sweep = arguments;
    const struct box *box = &sweep->tile->box;
    double *copy = data[1], *x = data[2];
    flow_relax_cells(sweep->tile, sweep->omega, sweep->backwards, data[0], copy);
    for (int64_t k = box->first[Z]; k < box_end(box, Z); k++)
        for (int64_t j = box->first[Y]; j < box_end(box, Y); j++)
            memcpy(x + FLOW_WIDTH * box_offset(box, box->first[X], j, k),
                   copy + tile_place(sweep->tile, (int64_t[AXES]){box->first[X], j, k}),
                   (size_t)box->count[X] * FLOW_WIDTH * sizeof *x);
}

void flow_submit_cells(struct flow_sweep sweep, int local, const struct vector *b_copy,
                       struct vector *x_copy, struct vector *x)
{
    static struct codelet codelet = {.name = "flow_cells", .run = run_cells};
    struct task task = {.codelet = &codelet,
                        .flops = (double)box_size(&sweep.tile->box) * CELL_SWEEP_FLOPS};
    task_read(&task, b_copy, local);
    task_update(&task, x_copy, local);
    task_write(&task, x, local);
    task_submit(&task, &sweep, sizeof sweep);
}

static void run_planes(void *const data[], const void *arguments)
{
    const struct flow_sweep *sweep = arguments;
    flow_relax_planes(sweep->tile, sweep->roles, sweep->colour, sweep->omega, data[0], data[1],
                      data[2], scratch_get());
}

void flow_submit_planes(struct flow_sweep sweep, int local, const struct vector *b_copy,
                        const struct vector *x_copy, struct vector *x)
{
    static struct codelet codelet = {.name = "flow_planes", .run = run_planes};
    struct task task = {.codelet = &codelet,
                        .flops = (double)box_size(&sweep.tile->box) / PLANE_COLOURS *
                                 plane_cell_flops(sweep.tile->axes, sweep.roles)};
    task_read(&task, b_copy, local);
    task_read(&task, x_copy, local);
    task_update(&task, x, local);
    task_submit(&task, &sweep, sizeof sweep);
}

static void run_transfer(void *const data[], const void *arguments)
{
    flow_transfer(arguments, data[0], data[1]);
}

void flow_submit_transfer(const struct flow_transfer *transfer, int local,
                          const struct vector *from, struct vector *to)
{
    static struct codelet codelets[TRANSFER_KINDS] = {
        {.name = "flow_restrict", .run = run_transfer},
        {.name = "flow_inject", .run = run_transfer},
        {.name = "flow_prolong", .run = run_transfer}};
    struct task task = {.codelet = &codelets[transfer->kind],
                        .flops = 4.0 * FLOW_WIDTH * (double)box_size(&transfer->target)};
    for (int axis = X; axis < AXES; axis++)
        task.flops *= transfer->halved[axis] ? 2 : 1;
    task_read(&task, from, local);
    (transfer->add ? task_update : task_write)(&task, to, local);
    task_submit(&task, transfer, sizeof *transfer);
}
