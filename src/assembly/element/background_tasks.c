#include "assembly/element/background_tasks.h"
#include "data/scalars.h"
#include "runtime/label.h"
#include "runtime/memory.h"
#include "runtime/runtime.h"
#include "runtime/yield.h"
#include <stdatomic.h>

/* In seconds: beside a solve, and when the solve waits for them. */
static const double short_turn = 3e-4, long_turn = 1e-2;

static void make_room(struct integration *integration, struct batch *batch)
{
    if (!integration->exclusive && ALLOCATE(batch->aside, batch->cell_count) != STARMG_OK)
        integration->out_of_memory = true;
}

static bool take_batch(struct background_task *background)
{
    struct integration *integration = background->integration;
    const int index = integration->taken++;
    if (index >= integration->batch_count)
        return false;
    background->batch = &integration->batches[index];
    make_room(integration, background->batch);
    return true;
}

static void submit_background(struct background_task *background);

static void run_integrate(void *const data[], const void *arguments)
{
    (void)data;
    struct background_task *background = *(struct background_task *const *)arguments;
    struct integration *integration = background->integration;
    const double deadline = runtime_seconds() + (integration->awaited ? long_turn : short_turn);
    while (!integration->pausing && (background->batch || take_batch(background))) {
        background->batch->flops = 0;
        const bool done = integration->out_of_memory ||
                          batch_integrate(background->batch, &integration->round, NULL, deadline);
        background->flops = (double)background->batch->flops;
        label_count_flops(background->flops);
        if (!done) {
            if (integration->scalars->layout->team->size > 1 && !integration->awaited)
                let_messages_move(true);
            submit_background(background);
            return;
        }
        background->batch->arrived = true;
        background->batch = NULL;
        integration->finished++;
    }
    background->running = false;
}

static struct codelet integrate_codelet = {
    .name = "integrate", .run = run_integrate, .urgency = IN_BACKGROUND};

static void run_device_batch(void *const data[], const void *arguments)
{
    (void)data;
    struct background_task *background = *(struct background_task *const *)arguments;
    struct integration *integration = background->integration;
    struct device_batch *device_batch = &background->device_batch;
    if (!integration->out_of_memory)
        device_batch_receive(device_batch, &integration->round);
    for (int i = 0; i < device_batch->count; i++)
        device_batch->batches[i].arrived = true;
    integration->finished += device_batch->count;
    device_batch->count = 0;
    const int first = integration->pausing
                          ? integration->batch_count
                          : atomic_fetch_add(&integration->taken, device_batch->capacity);
    const int left = integration->batch_count - first;
    if (left <= 0) {
        background->running = false;
        return;
    }
    device_batch->batches = &integration->batches[first];
    device_batch->count = left < device_batch->capacity ? left : device_batch->capacity;
    for (int i = 0; i < device_batch->count; i++)
        make_room(integration, &device_batch->batches[i]);
    device_batch_send(device_batch, &integration->round);
    /* Each cell is compared with what it was. */
    background->flops = 2.0 * device_batch->count * (double)device_batch->batches->cell_count;
    submit_background(background);
}

static struct codelet device_batch_codelet = {
    .name = "device_batch", .run = run_device_batch, .urgency = IN_BACKGROUND};

static void submit_background(struct background_task *background)
{
    struct task task = {.codelet = background->device_batch.capacity > 0 ? &device_batch_codelet
                                                                         : &integrate_codelet,
                        .flops = background->flops};
    task_use_device_batch(&task, &background->device_batch);
    task_submit(&task, &background, sizeof(struct background_task *));
}

void background_tasks_start(struct integration *integration)
{
    for (int i = 0; i < integration->background_count; i++) {
        struct background_task *background = &integration->backgrounds[i];
        if (!background->running &&
            (background->batch || integration->taken < integration->batch_count)) {
            background->running = true;
            submit_background(background);
        }
    }
}

void integration_pause(struct integration *integration)
{
    if (!integration)
        return;
    integration->pausing = true;
    for (int i = 0; i < integration->background_count; i++)
        while (integration->backgrounds[i].running)
            runtime_work();
    integration->pausing = false;
}
