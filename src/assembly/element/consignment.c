#include "assembly/element/consignment.h"
#include "assembly/element/input.h"
#include "codelets/element/means.h"
#include <math.h>
#include <string.h>

/* Enough cells to fill a GPU, but few enough that the CPUs get their share of a small mesh. */
enum { MOST_CELLS = 1 << 18, LEAST_CONSIGNMENTS = 4 };

int consignment_takers(const struct integration_request *request)
{
    const enum material_kind kind = request->material->kind;
    if (!request->uses_devices || kind == MATERIAL_FUNCTION || kind == MATERIAL_UNIFORM)
        return 0;
    return (int)((devices_kinds() & STARPU_CUDA ? starpu_cuda_worker_get_count() : 0) +
                 (devices_kinds() & STARPU_OPENCL ? starpu_opencl_worker_get_count() : 0));
}

starmg_status consignment_create(const struct material *material, const struct batch *batches,
                                 int count, struct consignment *consignment)
{
    const struct batch *largest = batches;
    for (int i = 1; i < count; i++)
        largest = batches[i].cell_count > largest->cell_count ? &batches[i] : largest;
    const int fitting = (int)(MOST_CELLS / largest->cell_count), share = count / LEAST_CONSIGNMENTS;
    consignment->capacity = 1 + (fitting < share ? fitting : share);
    if (material->kind == MATERIAL_IMAGE)
        buffer_register(&consignment->image, (void *)material->image,
                        (size_t)(material->pixels[X] * material->pixels[Y] * material->pixels[Z]),
                        sizeof(double));
    TRY(buffer_create(&consignment->blocks,
                      (size_t)consignment->capacity * (size_t)largest->block_count,
                      sizeof(struct means_block)));
    return buffer_create(&consignment->means, (size_t)(consignment->capacity * largest->cell_count),
                         sizeof(double));
}

void consignment_destroy(struct consignment *consignment)
{
    buffer_destroy(&consignment->blocks);
    buffer_destroy(&consignment->means);
    buffer_unregister(&consignment->image);
}

void task_use_consignment(struct task *task, const struct consignment *consignment)
{
    task_use(task, &consignment->blocks, STARPU_W);
    task_use(task, consignment->count > 0 ? &consignment->means : NULL, STARPU_R);
}

void consignment_send(const struct consignment *consignment, const struct round *round)
{
    const struct batch *batches = consignment->batches;
    struct means_block *described = consignment->blocks.data;
    struct means_request request = {.material = round->request->material,
                                    .dimensions = round->request->dimensions,
                                    .stage = round->to,
                                    .block_size = batches->cell_count / batches->block_count,
                                    .blocks = &consignment->blocks,
                                    .image = &consignment->image,
                                    .means = &consignment->means,
                                    .workers = devices_kinds()};
    for (const struct batch *batch = batches; batch < batches + consignment->count; batch++) {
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

void consignment_receive(const struct consignment *consignment, const struct round *round)
{
    const double *means = consignment->means.data;
    for (int i = 0; i < consignment->count; i++) {
        batch_integrate(&consignment->batches[i], round, means, INFINITY);
        means += consignment->batches[i].cell_count;
    }
}
