#include "codelets/denormals.h"
#include "codelets/dispatch.h"
#include "codelets/structured/kernels.h"
#include "runtime/scratch.h"

DEFINE_KERNEL_DISPATCH(stencil_sweep_kernels)
DEFINE_KERNEL_DISPATCH(stencil_transfer_kernels)

static void run_job(void *const data[], const void *arguments)
{
    const struct job *job = arguments;
    stencil_kernel *kernel = stencil_sweep_kernels_for(job->precision)->run[job->kernel];
    if (!kernel)
        kernel = stencil_transfer_kernels_for(job->precision)->run[job->kernel];
    const unsigned before = denormals_flush(job->precision);
    const double sum = kernel(job, data, scratch_get());
    denormals_restore(before);
    if (data[STENCIL_SLOTS])
        *(double *)data[STENCIL_SLOTS] = sum;
}

static struct codelet job_codelet = {.name = "stencil", .run = run_job};

static const char *const names[STENCIL_KERNELS] = {
    "stencil_relax",    "stencil_residual", "stencil_energy", "stencil_correct",
    "stencil_extract",  "stencil_weigh",    "stencil_adopt",  "stencil_galerkin",
    "stencil_restrict", "stencil_prolong",  "lines_factor",   "lines_factor_joins",
    "lines_begin",      "lines_end"};

static double job_flops(const struct job *job)
{
    const double points = set_size(job->points), product = 3 * (points + 1);
    const double per_cell[STENCIL_KERNELS] = {[KERNEL_RELAX] = product + points + 3,
                                              [KERNEL_RESIDUAL] = product,
                                              [KERNEL_ENERGY] = product + 2,
                                              [KERNEL_CORRECT] = 2,
                                              [KERNEL_EXTRACT] = 1 + set_size(job->summed),
                                              [KERNEL_WEIGH] = points + 4,
                                              [KERNEL_ADOPT] = 1,
                                              [KERNEL_GALERKIN] = 2 * product,
                                              [KERNEL_RESTRICT] = 3,
                                              [KERNEL_PROLONG] = 3,
                                              [KERNEL_FACTOR_LINES] = points + 8,
                                              [KERNEL_FACTOR_JOINS] =
                                                  8.0 * job->tiling->count[job->axis] /
                                                  (double)job->box.count[job->axis],
                                              [KERNEL_BEGIN_LINES] = product + 7,
                                              [KERNEL_END_LINES] = 6};
    const double of_row[] = {
        [ROW_EVEN] = 0.5, [ROW_ODD] = 0.5, [ROW_ALL] = 1, [ROW_EVEN_ODD] = 1, [ROW_ODD_EVEN] = 1};
    double share = job->kernel != KERNEL_RELAX;
    for (int row = 0; job->kernel == KERNEL_RELAX && row < 4; row++)
        share += of_row[job->turns[row]] / 4;
    const struct box cells = colour_set_box(job->colour_set, &job->box);
    return share * per_cell[job->kernel] * (double)box_size(&cells);
}

void job_submit_tile(const struct tiled_grid *grid, int local, struct job job,
                     struct operands operands)
{
    struct task task = {.codelet = &job_codelet, .name = names[job.kernel]};
    job.tiling = grid->tiling;
    job.box = tiled_grid_box(grid, local);
    if (operands.halo) {
        job.window = &operands.halo->windows[local];
        operands.read[SLOT_GHOSTS] = halo_peek(operands.halo->halo);
    }
    if (box_size(&job.box) == 0)
        return;
    for (int slot = 0; slot < STENCIL_SLOTS; slot++)
        if (operands.written[slot])
            task_update(&task, operands.written[slot], local);
        else
            task_read(&task, operands.read[slot], local);
    task_sum(&task, operands.sums, local);
    task.flops = job_flops(&job);
    task_submit(&task, &job, sizeof job);
}

void job_submit(const struct tiled_grid *grid, struct job job, struct operands operands)
{
    const struct vector *read = operands.read[operands.halo_slot];
    if (operands.halo)
        halo_fill(operands.halo->halo, read ? read : operands.written[operands.halo_slot]);
    for (int slot = 0; slot < STENCIL_SLOTS; slot++)
        vector_touch(operands.written[slot]);
    for (int local = 0; local < grid->layout->count; local++)
        job_submit_tile(grid, local, job, operands);
}

starmg_status job_store_create(const struct tiled_grid *grid, struct job job,
                               int64_t (*length)(const struct job *job), struct job_store *store)
{
    TRY(layout_create(grid->layout->team, grid->layout->total_tiles, &store->layout));
    job.tiling = grid->tiling;
    for (int local = 0; local < grid->layout->count; local++) {
        job.box = tiled_grid_box(grid, local);
        store->layout->length[local] = length(&job);
    }
    return vector_create(store->layout, job.precision, &store->vector);
}

void job_store_destroy(struct job_store *store)
{
    vector_destroy(store->vector);
    layout_destroy(store->layout);
}

starmg_status job_reserve(const struct tiled_grid *grid)
{
    for (int local = 0; local < grid->layout->count; local++) {
        const struct box box = tiled_grid_box(grid, local);
        const int64_t rows = 3 * (box.count[Y] + 2) + MOST_SCRATCH_ROWS;
        TRY(scratch_reserve((size_t)(rows * padded_pitch(&box)) * sizeof(double)));
    }
    return STARMG_OK;
}
