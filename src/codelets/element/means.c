#include "codelets/element/means.h"
#include "codelets/element/cell_mean.h"

enum { BLOCKS, IMAGE, MEANS };

static void run_means(void *const data[], const void *arguments)
{
    const struct means_launch *launch = arguments;
    for (int index = 0; index < launch->cell_count; index++)
        ((double *)data[MEANS])[index] = cell_mean(launch, data[BLOCKS], data[IMAGE], index);
}

static void means_on_device(struct device *device, void *const data[], const void *arguments)
{
    const struct device_kernel kernel = {"element_means", "integrate", sizeof(double)};
    const struct means_launch *launch = arguments;
    DEVICE_LAUNCH(device, kernel, launch->cell_count, *launch, data[BLOCKS], data[IMAGE],
                  data[MEANS]);
}

static struct codelet means_codelet = {.name = "integrate_cells",
                                       .run = run_means,
                                       .on_device = means_on_device,
                                       .urgency = IN_BACKGROUND};

void means_submit(const struct means_request *request)
{
    /* A sample at the centre, and from stage 1 on at the corners. Few cells need more. */
    const double flops_per_sample = 2 * request->dimensions + 2;
    const int samples = 1 + (request->stage > 0) * cell_corners(request->dimensions);
    const struct material *material = request->material;
    const struct means_launch launch = {
        {material->pixels[0], material->pixels[1], material->pixels[2]},
        material->contrast,
        (int32_t)material->kind,
        request->dimensions,
        request->stage,
        (int32_t)request->block_size,
        (int32_t)request->cell_count};
    struct task task = {.codelet = &means_codelet,
                        .flops = flops_per_sample * samples * (double)request->cell_count,
                        .workers = request->workers};
    task_use(&task, request->blocks, STARPU_R);
    task_use(&task, request->image, STARPU_R);
    task_use(&task, request->means, STARPU_W);
    task_submit(&task, &launch, sizeof launch);
}
