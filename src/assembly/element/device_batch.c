#include "assembly/element/device_batch.h"
#include "assembly/element/input.h"
#include "codelets/element/means.h"
#include <math.h>
#include <string.h>

/* Enough cells to fill a GPU, but few enough that the CPUs get their share of a small mesh. */
enum { MOST_CELLS = 1 << 18, LEAST_DEVICE_BATCHES = 4 };

int device_batch_workers(const struct integration_request *request)
{
    const enum material_kind kind = request->material->kind;
    if (!request->uses_devices || kind == MATERIAL_FUNCTION || kind == MATERIAL_UNIFORM)
        return 0;
    return (int)((devices_kinds() & STARPU_CUDA ? starpu_cuda_worker_get_count() : 0) +
                 (devices_kinds() & STARPU_OPENCL ? starpu_opencl_worker_get_count() : 0));
}

starmg_status device_batch_create(const struct material *material, const struct batch *batches,
                                  int count, struct device_batch *device_batch)
{
    const struct batch *largest = batches;
    for (int i = 1; i < count; i++)
        largest = batches[i].cell_count > largest->cell_count ? &batches[i] : largest;
    const int fitting = (int)(MOST_CELLS / largest->cell_count),
              share = count / LEAST_DEVICE_BATCHES;
    device_batch->capacity = 1 + (fitting < share ? fitting : share);
    if (material->kind == MATERIAL_IMAGE)
        buffer_register(&device_batch->image, (void *)material->image,
                        (size_t)(material->pixels[X] * material->pixels[Y] * material->pixels[Z]),
                        sizeof(double));
    TRY(buffer_create(&device_batch->blocks,
                      (size_t)device_batch->capacity * (size_t)largest->block_count,
                      sizeof(struct means_block)));
    return buffer_create(&device_batch->means,
                         (size_t)(device_batch->capacity * largest->cell_count), sizeof(double));
}

void device_batch_destroy(struct device_batch *device_batch)
{
    buffer_destroy(&device_batch->blocks);
    buffer_destroy(&device_batch->means);
    buffer_unregister(&device_batch->image);
}

void task_use_device_batch(struct task *task, const struct device_batch *device_batch)
{
    task_use(task, &device_batch->blocks, STARPU_W);
    task_use(task, device_batch->count > 0 ? &device_batch->means : NULL, STARPU_R);
}

void device_batch_send(const struct device_batch *device_batch, const struct round *round)
{
    const struct batch *batches = device_batch->batches;
    struct means_block *described = device_batch->blocks.data;
    struct means_request request = {.material = round->request->material,
                                    .dimensions = round->request->dimensions,
                                    .stage = round->to,
                                    .block_size = batches->cell_count / batches->block_count,
                                    .blocks = &device_batch->blocks,
                                    .image = &device_batch->image,
                                    .means = &device_batch->means,
                                    .workers = devices_kinds()};
    for (const struct batch *batch = batches; batch < batches + device_batch->count; batch++) {
        for (int i = 0; i < batch->block_count; i++, described++) {
            const struct cell_block *block = &batch->blocks[i].block;
            memcpy(described->first, block->box.first, sizeof described->first);
            memcpy(described->count, block->box.count, sizeof described->count);
            described->cells = cells_at_depth(block->depth);
        }
        request.cell_count += batch->cell_count;
    }
    means_submit(&request);
}

void device_batch_receive(const struct device_batch *device_batch, const struct round *round)
{
    const double *means = device_batch->means.data;
    for (int i = 0; i < device_batch->count; i++) {
        batch_integrate(&device_batch->batches[i], round, means, INFINITY);
        means += device_batch->batches[i].cell_count;
    }
}
