#include "codelets/denormals.h"
#include "codelets/dispatch.h"
#include "codelets/grid/pass_task.h"
#include "runtime/scratch.h"

DEFINE_KERNEL_DISPATCH(pass_kernels)

void pass_on_cpu(void *const buffers[], const void *arguments)
{
    const struct pass_arguments *given = arguments;
    struct pass_data data = given->data;
    struct view *const views[] = {&data.x, &data.p, &data.b};
    for (int i = 0; i < 3; i++) {
        views[i]->body = buffers[2 * i];
        views[i]->ghosts = buffers[2 * i + 1];
    }
    data.x_factor = factor_value(given->x_factor, buffers[X_FACTOR]);
    data.p_factor = factor_value(given->p_factor, buffers[P_FACTOR]);
    if (data.p_factor == 0)
        data.p.body = NULL;
    data.stencil = buffers[STENCIL];
    data.coarse = buffers[COARSE];
    data.new_x = buffers[given->in_place ? X_BODY : NEW_X];
    data.out = buffers[OUT];
    data.scratch = scratch_get();
    struct assembly_job job;
    if (data.tile->transient) {
        job = source_open(&given->source, buffers + SOURCE, buffers[STENCIL]);
        data.assemble = assembly_kernels_for(given->precision)->assemble;
        data.assembly = &job;
        data.scratch = (char *)job.scratch + assembly_scratch_bytes(data.tile);
    }
    const unsigned before = denormals_flush(given->precision);
    const double sum = pass_kernels_for(given->precision)->run(&given->pass, &data);
    denormals_restore(before);
    if (buffers[SUMS])
        *(double *)buffers[SUMS] = sum;
}

/* One function, under the names of what it is used for. */
static struct codelet *codelet_for(const struct pass *pass, bool prolongs)
{
    static struct codelet smooth = {
        .name = "grid_smooth", .run = pass_on_cpu, .on_device = pass_on_device};
    static struct codelet ascend = {
        .name = "grid_ascend", .run = pass_on_cpu, .on_device = pass_on_device};
    static struct codelet descend = {
        .name = "grid_descend", .run = pass_on_cpu, .on_device = pass_on_device};
    static struct codelet residual = {
        .name = "grid_residual", .run = pass_on_cpu, .on_device = pass_on_device};
    static struct codelet update_direction = {
        .name = "grid_update_direction", .run = pass_on_cpu, .on_device = pass_on_device};
    static struct codelet fused_cycle = {.name = "grid_fused_cycle", .run = pass_on_cpu};
    if (pass->corrects)
        return &fused_cycle;
    switch (pass->finish) {
    case FINISH_ENERGY:
        return &update_direction;
    case FINISH_RESIDUAL:
        return &residual;
    case FINISH_RESTRICT:
        return &descend;
    default:
        return prolongs ? &ascend : &smooth;
    }
}

static struct view view_of(const struct stencil *stencil, struct pass_input input, int local)
{
    return (struct view){.window = input.halo ? &input.halo->windows[local] : &stencil->bare[local],
                         .precision = input.vector ? input.vector->precision : stencil->precision};
}

/* On the tile's own cells. A face takes a difference, a product and a sum. */
static double pass_flops(const struct stencil_tile *tile, const struct pass *pass,
                         const struct pass_vectors *vectors)
{
    int faces = 0;
    for (int axis = X; axis < AXES; axis++)
        faces += 2 * (tile->reach.count[axis] > 1);
    const double product = 3 * faces + 2, transfer = faces;
    double cell = 1 + (vectors->p.vector ? 2 : 0) + (vectors->coarse ? transfer : 0);
    for (int i = 0; i < pass->step_count; i++)
        cell += (product + faces + 3) / (pass->steps[i].colour == BOTH_COLOURS ? 1 : 2);
    if (pass->finish >= FINISH_ENERGY)
        cell += product;
    if (pass->finish != FINISH_NOTHING)
        cell += pass->finish == FINISH_FUSED_CYCLE ? transfer + 4
                : pass->finish == FINISH_RESTRICT  ? transfer
                                                   : 2;
    return cell * (double)box_size(&tile->box);
}

void pass_submit_tile(const struct stencil *stencil, const struct pass *pass,
                      const struct pass_vectors *vectors, int local)
{
    struct pass_arguments arguments = {.pass = *pass,
                                       .data = {.tile = &stencil->tiles[local],
                                                .x = view_of(stencil, vectors->x, local),
                                                .p = view_of(stencil, vectors->p, local),
                                                .b = view_of(stencil, vectors->b, local)},
                                       .precision = stencil->precision,
                                       .x_factor = vectors->x_factor,
                                       .p_factor = vectors->p_factor,
                                       .in_place =
                                           vectors->new_x && vectors->new_x == vectors->x.vector};
    if (vectors->out)
        arguments.pass.out_precision = vectors->out->precision;
    if (vectors->coarse)
        arguments.data.coarse_box = vectors->coarse_boxes[local];
    if (vectors->out_boxes)
        arguments.data.out_box = vectors->out_boxes[local];

    const struct pass_input inputs[] = {vectors->x, vectors->p, vectors->b};
    struct task task = {.codelet = codelet_for(pass, vectors->coarse != NULL)};
    for (int i = 0; i < 3; i++) {
        if (i == 0 && arguments.in_place)
            task_update(&task, vectors->new_x, local);
        else if (i == 2 && vectors->new_b)
            task_update(&task, vectors->new_b, local);
        else
            task_read(&task, inputs[i].vector, local);
        task_read(&task,
                  inputs[i].vector && inputs[i].halo ? halo_peek(inputs[i].halo->halo) : NULL,
                  local);
    }
    task_use(&task, &stencil->values[local], stencil->transient ? STARPU_W : STARPU_R);
    task_read(&task, vectors->coarse, local);
    (pass->corrects ? task_update : task_write)(&task, arguments.in_place ? NULL : vectors->new_x,
                                                local);
    task_write(&task, vectors->out, local);
    task_factor(&task, vectors->x_factor);
    task_factor(&task, vectors->p_factor);
    task_sum(&task, vectors->sums, local);
    if (stencil->transient) {
        arguments.source = task_read_source(&task, stencil, local);
        task.workers = STARPU_CPU;
    }
    task.flops = pass_flops(&stencil->tiles[local], pass, vectors);
    task_submit(&task, &arguments, sizeof arguments);
}

void pass_submit(const struct stencil *stencil, const struct pass *pass,
                 const struct pass_vectors *vectors)
{
    const struct pass_input inputs[] = {vectors->x, vectors->p, vectors->b};
    for (int i = 0; i < 3; i++)
        if (inputs[i].vector && inputs[i].halo)
            halo_fill(inputs[i].halo->halo, inputs[i].vector);
    if (stencil->transient)
        stencil_fill(stencil);
    vector_touch(vectors->new_x);
    vector_touch(vectors->new_b);
    vector_touch(vectors->out);
    for (int local = 0; local < stencil->grid->layout->count; local++)
        pass_submit_tile(stencil, pass, vectors, local);
}
