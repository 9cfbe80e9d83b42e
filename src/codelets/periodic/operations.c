#include "codelets/periodic/operations.h"
#include "codelets/dispatch.h"
#include "runtime/scratch.h"

DEFINE_DOUBLE_KERNEL_DISPATCH(periodic_kernels)

starmg_status periodic_halo_create(const struct tiled_grid *grid, struct box_halo *halo)
{
    for (int local = 0; local < grid->layout->count; local++) {
        const struct box box = tiled_grid_box(grid, local);
        TRY(scratch_reserve((size_t)periodic_scratch_length(&box) * sizeof(double)));
    }
    return box_halo_create(grid, 1, PRECISION_DOUBLE, halo);
}

static int parents_of(const void *tiling, int tile, struct box boxes[GHOST_REGIONS])
{
    const struct box box = tiling_box(tiling, tile);
    boxes[0] = periodic_parents(&box);
    return 1;
}

starmg_status periodic_parents_create(const struct tiled_grid *fine,
                                      const struct tiled_grid *coarse, struct halo **parents)
{
    return box_copies_create(coarse, fine->layout, parents_of, fine->tiling, PRECISION_DOUBLE,
                             parents);
}

struct convolving {
    struct convolution how;
    const struct window *window;
    bool in_place;
};

static void run_convolve(void *const data[], const void *arguments)
{
    enum { IN, GHOSTS, BASE, OUT, SUM };
    const struct convolving *job = arguments;
    const struct view in = {job->window, data[IN], data[GHOSTS], PRECISION_DOUBLE};
    periodic_kernels()->convolve(&job->how, &in, data[job->in_place ? OUT : BASE], data[OUT],
                                 data[SUM], scratch_get());
}

static struct codelet convolve_codelet = {.name = "periodic_convolve", .run = run_convolve};

void periodic_convolve_tile(const struct box_halo *halo, int local, struct convolution how,
                            const struct vector *in, const struct vector *base, struct vector *out,
                            struct scalars *sums)
{
    const struct convolving job = {how, &halo->windows[local], base == out};
    struct task task = {.codelet = &convolve_codelet,
                        .flops = (sums ? 22 : 20) * (double)out->layout->length[local]};
    task_read(&task, in, local);
    task_read(&task, halo_peek(halo->halo), local);
    task_read(&task, job.in_place ? NULL : base, local);
    (job.in_place ? task_update : task_write)(&task, out, local);
    task_sum(&task, sums, local);
    task_submit(&task, &job, sizeof job);
}

void periodic_convolve(const struct box_halo *halo, struct convolution how, const struct vector *in,
                       const struct vector *base, struct vector *out, struct scalars *sums)
{
    halo_fill(halo->halo, in);
    vector_touch(out);
    for (int local = 0; local < out->layout->count; local++)
        periodic_convolve_tile(halo, local, how, in, base, out, sums);
}

struct restricting {
    const struct window *window;
    struct box coarse_box;
};

static void run_restrict(void *const data[], const void *arguments)
{
    const struct restricting *job = arguments;
    const struct view fine = {job->window, data[0], data[1], PRECISION_DOUBLE};
    periodic_kernels()->restrict_to(&fine, &job->coarse_box, data[2], scratch_get());
}

static struct codelet restrict_codelet = {.name = "periodic_restrict", .run = run_restrict};

void periodic_restrict(const struct box_halo *halo, const struct vector *fine,
                       const struct tiled_grid *aligned, struct vector *coarse)
{
    const struct vector *ghosts = halo_fill(halo->halo, fine);
    vector_touch(coarse);
    for (int local = 0; local < coarse->layout->count; local++) {
        const struct restricting job = {&halo->windows[local], tiled_grid_box(aligned, local)};
        struct task task = {.codelet = &restrict_codelet,
                            .flops = 34 * (double)box_size(&job.coarse_box)};
        if (box_size(&job.coarse_box) == 0)
            continue;
        task_read(&task, fine, local);
        task_read(&task, ghosts, local);
        task_write(&task, coarse, local);
        task_submit(&task, &job, sizeof job);
    }
}

struct prolonging {
    struct box box;
    bool add;
};

static void run_prolong(void *const data[], const void *arguments)
{
    const struct prolonging *job = arguments;
    periodic_kernels()->prolong(data[0], &job->box, data[1], job->add, scratch_get());
}

static struct codelet prolong_codelet = {.name = "periodic_prolong", .run = run_prolong};

void periodic_prolong(struct halo *parents, const struct vector *coarse,
                      const struct tiled_grid *grid, struct vector *fine, bool add)
{
    const struct vector *copies = halo_fill(parents, coarse);
    vector_touch(fine);
    for (int local = 0; local < grid->layout->count; local++) {
        const struct prolonging job = {tiled_grid_box(grid, local), add};
        struct task task = {.codelet = &prolong_codelet, .flops = 4 * (double)box_size(&job.box)};
        task_read(&task, copies, local);
        (add ? task_update : task_write)(&task, fine, local);
        task_submit(&task, &job, sizeof job);
    }
}
