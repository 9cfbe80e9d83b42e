#include "assembly/element/strands.h"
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

static bool take_batch(struct strand *strand)
{
    struct integration *integration = strand->integration;
    const int index = integration->taken++;
    if (index >= integration->batch_count)
        return false;
    strand->batch = &integration->batches[index];
    make_room(integration, strand->batch);
    return true;
}

static void submit_strand(struct strand *strand);

static void run_strand(void *const data[], const void *arguments)
{
    (void)data;
    struct strand *strand = *(struct strand *const *)arguments;
    struct integration *integration = strand->integration;
    const double deadline = runtime_seconds() + (integration->awaited ? long_turn : short_turn);
    while (!integration->pausing && (strand->batch || take_batch(strand))) {
        strand->batch->flops = 0;
        const bool done = integration->out_of_memory ||
                          batch_integrate(strand->batch, &integration->round, NULL, deadline);
        strand->flops = (double)strand->batch->flops;
        label_count_flops(strand->flops);
        if (!done) {
            if (integration->scalars->layout->team->size > 1 && !integration->awaited)
                let_messages_move(true);
            submit_strand(strand);
            return;
        }
        strand->batch->arrived = true;
        strand->batch = NULL;
        integration->finished++;
    }
    strand->running = false;
}

static struct codelet strand_codelet = {
    .name = "integrate", .run = run_strand, .urgency = IN_BACKGROUND};

static void run_consigning(void *const data[], const void *arguments)
{
    (void)data;
    struct strand *strand = *(struct strand *const *)arguments;
    struct integration *integration = strand->integration;
    struct consignment *consignment = &strand->consignment;
    if (!integration->out_of_memory)
        consignment_receive(consignment, &integration->round);
    for (int i = 0; i < consignment->count; i++)
        consignment->batches[i].arrived = true;
    integration->finished += consignment->count;
    consignment->count = 0;
    const int first = integration->pausing
                          ? integration->batch_count
                          : atomic_fetch_add(&integration->taken, consignment->capacity);
    const int left = integration->batch_count - first;
    if (left <= 0) {
        strand->running = false;
        return;
    }
    consignment->batches = &integration->batches[first];
    consignment->count = left < consignment->capacity ? left : consignment->capacity;
    for (int i = 0; i < consignment->count; i++)
        make_room(integration, &consignment->batches[i]);
    consignment_send(consignment, &integration->round);
    /* Each cell is compared with what it was. */
    strand->flops = 2.0 * consignment->count * (double)consignment->batches->cell_count;
    submit_strand(strand);
}

static struct codelet consigning_codelet = {
    .name = "consign", .run = run_consigning, .urgency = IN_BACKGROUND};

static void submit_strand(struct strand *strand)
{
    struct task task = {.codelet = strand->consignment.capacity > 0 ? &consigning_codelet
                                                                    : &strand_codelet,
                        .flops = strand->flops};
    task_use_consignment(&task, &strand->consignment);
    task_submit(&task, &strand, sizeof(struct strand *));
}

void strands_start(struct integration *integration)
{
    for (int i = 0; i < integration->strand_count; i++) {
        struct strand *strand = &integration->strands[i];
        if (!strand->running && (strand->batch || integration->taken < integration->batch_count)) {
            strand->running = true;
            submit_strand(strand);
        }
    }
}

void integration_pause(struct integration *integration)
{
    if (!integration)
        return;
    integration->pausing = true;
    for (int i = 0; i < integration->strand_count; i++)
        while (integration->strands[i].running)
            runtime_work();
    integration->pausing = false;
}
