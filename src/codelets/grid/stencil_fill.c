#include "codelets/grid/stencil_fill.h"
#include "codelets/dispatch.h"
#include "runtime/scratch.h"

DEFINE_KERNEL_DISPATCH(assembly_kernels)

struct source_arguments task_read_source(struct task *task, const struct stencil *stencil,
                                         int local)
{
    const struct stencil_fields *source = &stencil->source;
    struct source_arguments arguments = {
        .job = {.tile = &stencil->tiles[local], .gain = source->gain}};
    for (int field = 0; field < FIELDS; field++) {
        const struct pass_input input = source->fields[field];
        int holder = 0;
        while (source->fields[holder].vector != input.vector)
            holder++;
        const bool is_read = input.vector && holder == field;
        task_read(task, is_read ? input.vector : NULL, local);
        task_read(task, is_read ? halo_peek(input.halo->halo) : NULL, local);
        arguments.holder[field] = holder;
        arguments.job.fields[field] = (struct field_view){
            .view = {.window = input.vector ? &input.halo->windows[local] : NULL,
                     .precision = PRECISION_DOUBLE},
            .constant = source->constant[field],
            .at_faces = input.vector && source->at_faces};
    }
    return arguments;
}

struct assembly_job source_open(const struct source_arguments *arguments, void *const buffers[],
                                void *stencil)
{
    struct assembly_job job = arguments->job;
    for (int field = 0; field < FIELDS; field++) {
        job.fields[field].view.body = buffers[2 * arguments->holder[field]];
        job.fields[field].view.ghosts = buffers[2 * arguments->holder[field] + 1];
    }
    job.stencil = stencil;
    job.scratch = scratch_get();
    return job;
}

struct filling {
    struct source_arguments source;
    enum precision precision;
};

static void run_fill(void *const buffers[], const void *arguments)
{
    const struct filling *filling = arguments;
    const struct assembly_job job = source_open(&filling->source, buffers, buffers[2 * FIELDS]);
    assembly_kernels_for(filling->precision)->assemble(&job, &job.tile->reach, true);
}

void stencil_fill(const struct stencil *stencil)
{
    static struct codelet codelet = {.name = "grid_assemble", .run = run_fill};
    for (int field = 0; field < FIELDS; field++) {
        const struct pass_input input = stencil->source.fields[field];
        if (input.vector)
            halo_fill(input.halo->halo, input.vector);
    }
    for (int local = 0; !stencil->transient && local < stencil->grid->layout->count; local++) {
        struct task task = {.codelet = &codelet};
        const struct filling filling = {task_read_source(&task, stencil, local),
                                        stencil->precision};
        task_use(&task, &stencil->values[local], STARPU_W);
        task.flops = 6.0 * AXES * (double)box_size(&stencil->tiles[local].reach);
        task_submit(&task, &filling, sizeof filling);
    }
}
