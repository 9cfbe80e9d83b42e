/* A strand is a task that takes batches from the rank's list, and submits itself again after a
 * short while. So no worker is held for long however costly the material is, whether or not the
 * scheduler heeds priorities. There is one for each CPU worker. One for a device sends it
 * many batches at once, and runs again when their results are back. */
#include "assembly/element/integration.h"
#include "assembly/element/consignment.h"
#include "data/scalars.h"
#include "runtime/label.h"
#include "runtime/memory.h"
#include "runtime/runtime.h"
#include "runtime/yield.h"
#include <stdatomic.h>

enum { LEAST_BATCH_CELLS = 512, LEAST_AWAITED = 32 };

/* In seconds: beside a solve, and when the solve waits for them. */
static const double short_turn = 3e-4, long_turn = 1e-2;

struct strand {
    struct integration *integration;
    struct batch *batch; /* begun, or NULL */
    struct consignment consignment;
    _Atomic bool running;
    double flops; /* of its last turn, as a guess at the next */
};

struct integration {
    struct integration_request request;
    struct batch *batches; /* by tile */
    int batch_count;
    struct batch_block *blocks;
    bool *settled_cells;
    struct strand *strands;
    int strand_count;
    struct scalars *scalars;

    struct round round;
    bool in_round, settled;
    _Atomic int taken, finished; /* batches of this round */
    _Atomic bool exclusive;      /* no other task uses the cells */
    _Atomic bool awaited, pausing, out_of_memory;
};

/* ---- Strands ---- */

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
                                                                    : &strand_codelet, .flops = strand->flops};
    task_use_consignment(&task, &strand->consignment);
    task_submit(&task, &strand, sizeof(struct strand *));
}

static void start_strands(struct integration *integration)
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

/* ---- Swapping in ---- */

enum { CHANGED, DRASTIC, UNSETTLED, UNSWAPPED, FAILED, TALLIES };

struct swap {
    struct integration *integration;
    int local;
    double mark;
};

static void run_swap(void *const data[], const void *arguments)
{
    enum { VALUES, MARKS, SUMS };
    const struct swap *swap = arguments;
    struct integration *integration = swap->integration;
    double *tallies = data[SUMS];
    for (int i = 0; i < TALLIES; i++)
        tallies[i] = 0;
    for (int i = 0; i < integration->batch_count; i++) {
        struct batch *batch = &integration->batches[i];
        if (batch->local != swap->local || batch->swapped)
            continue;
        if (!batch->arrived) {
            tallies[UNSWAPPED]++;
            continue;
        }
        tallies[DRASTIC] += batch->drastic;
        tallies[UNSETTLED] += batch->unsettled;
        tallies[FAILED] += batch->quadrature.failed || integration->out_of_memory;
        tallies[CHANGED] += batch_swap_in(batch, swap->mark, data[VALUES], data[MARKS]);
        batch->swapped = true;
    }
}

static struct codelet swap_codelet = {.name = "swap_in", .run = run_swap, .urgency = URGENT};

static const double *swap_in(struct integration *integration, double mark)
{
    const struct cells *cells = &integration->request.cells;
    vector_touch(cells->values);
    vector_touch(cells->marks);
    for (int local = 0; local < cells->marks->layout->count; local++) {
        struct task task = {.codelet = &swap_codelet};
        task_update(&task, cells->values, local);
        task_update(&task, cells->marks, local);
        task_sum(&task, integration->scalars, local);
        task_submit(&task, &(struct swap){integration, local, mark}, sizeof(struct swap));
    }
    scalars_reduce(integration->scalars, 0, TALLIES, NULL);
    return scalars_wait(integration->scalars);
}

static starmg_status find_failure(struct integration *integration)
{
    integration_pause(integration);
    if (integration->out_of_memory)
        return fail(STARMG_FAILURE, "out of memory for integrating the stencils");
    for (int i = 0; i < integration->batch_count; i++) {
        const struct quadrature *found = &integration->batches[i].quadrature;
        if (found->failed)
            return fail(STARMG_BAD_INPUT, "the material is %g at (%g, %g, %g), but " MATERIAL_RULE,
                        found->bad_value, found->bad_point[0], found->bad_point[1],
                        found->bad_point[2]);
    }
    return STARMG_OK;
}

/* ---- Steps ---- */

static void begin_round(struct integration *integration, enum effort effort)
{
    struct round *round = &integration->round;
    integration_pause(integration);
    round->from = round->to;
    const bool one_stage = effort == EFFORT_NEXT_STAGE || (round->from < 0 && effort != EFFORT_ALL);
    round->to = one_stage ? round->from + 1 : LAST_STAGE;
    for (int i = 0; i < integration->batch_count; i++)
        integration->batches[i].swapped = false;
    integration->taken = integration->finished = 0;
    integration->in_round = true;
}

static void work(struct integration *integration, enum effort effort)
{
    const int count = integration->batch_count;
    const bool whole = effort <= EFFORT_ALL || integration->round.from != 0;
    const int half = (integration->finished + count + LEAST_AWAITED) / 2;
    const int goal = whole ? count : effort == EFFORT_HALF ? (half < count ? half : count) : 0;
    integration->exclusive = whole;
    integration->awaited = goal > 0;
    start_strands(integration);
    while (integration->finished < goal)
        runtime_work();
    integration->awaited = false;
    if (whole)
        integration_pause(integration);
}

starmg_status integration_step(struct integration *integration, enum effort effort, double mark,
                               struct integration_news *news)
{
    *news = (struct integration_news){.settled = true};
    if (integration->settled)
        return STARMG_OK;
    tasks_wait();
    if (!integration->in_round)
        begin_round(integration, effort);
    work(integration, effort);
    const double *tallies = swap_in(integration, mark);
    if (tallies[FAILED] > 0)
        return team_agree(integration->scalars->layout->team, find_failure(integration));
    integration->in_round = tallies[UNSWAPPED] > 0;
    integration->settled = !integration->in_round && tallies[UNSETTLED] == 0;
    *news =
        (struct integration_news){tallies[CHANGED] > 0, tallies[DRASTIC] > 0, integration->settled};
    return STARMG_OK;
}

/* ---- The list of batches ---- */

/* Counts the batches, blocks and cells, and fills them in once there is room for them. */
static void list_batches(struct integration *integration, int64_t *blocks, int64_t *cells)
{
    const struct integration_request *request = &integration->request;
    const struct layout *layout = request->cells.marks->layout;
    struct batch counted, *batch = NULL;
    integration->batch_count = 0;
    *blocks = *cells = 0;
    for (int local = 0; local < layout->count; local++, batch = NULL)
        for (int64_t index = 0; index < layout->length[local]; index++) {
            struct cell_block block;
            if (!request->locate(request->context, local, index, &block)) {
                batch = NULL;
                continue;
            }
            const int64_t size = box_size(&block.box);
            const bool fills = integration->batches != NULL;
            if (!batch || batch->cell_count >= LEAST_BATCH_CELLS) {
                batch = fills ? &integration->batches[integration->batch_count] : &counted;
                *batch =
                    (struct batch){.local = local,
                                   .first_block = index,
                                   .first_cell = index * size,
                                   .blocks = fills ? integration->blocks + *blocks : NULL,
                                   .settled = fills ? integration->settled_cells + *cells : NULL};
                integration->batch_count++;
            }
            if (fills)
                batch->blocks[batch->block_count] = (struct batch_block){.block = block};
            batch->block_count++;
            batch->cell_count += size;
            ++*blocks;
            *cells += size;
        }
}

static starmg_status create(const struct integration_request *request, struct integration **created)
{
    TRY(ALLOCATE_ZEROED(*created, 1));
    struct integration *integration = *created;
    int64_t blocks = 0, cells = 0;
    integration->request = *request;
    integration->round = (struct round){&integration->request, -1, -1};
    list_batches(integration, &blocks, &cells);
    TRY(ALLOCATE(integration->blocks, blocks));
    TRY(ALLOCATE_ZEROED(integration->settled_cells, cells));
    TRY(ALLOCATE_ZEROED(integration->batches, integration->batch_count));
    list_batches(integration, &blocks, &cells);
    const int devices = integration->batch_count > 0 ? consignment_takers(request) : 0;
    TRY(ALLOCATE_ZEROED(integration->strands, devices + runtime_workers()));
    for (; integration->strand_count < devices + runtime_workers(); integration->strand_count++)
        integration->strands[integration->strand_count].integration = integration;
    for (int i = 0; i < devices; i++)
        TRY(consignment_create(request->material, integration->batches, integration->batch_count,
                               &integration->strands[i].consignment));
    return scalars_create(request->cells.marks->layout, &integration->scalars);
}

starmg_status integration_create(const struct integration_request *request,
                                 struct integration **integration)
{
    return team_agree(request->cells.marks->layout->team, create(request, integration));
}

void integration_destroy(struct integration *integration)
{
    if (!integration)
        return;
    integration_pause(integration);
    scalars_destroy(integration->scalars);
    for (int i = 0; i < integration->strand_count; i++)
        consignment_destroy(&integration->strands[i].consignment);
    for (int i = 0; integration->batches && i < integration->batch_count; i++)
        memory_free(integration->batches[i].aside);
    memory_free(integration->batches);
    memory_free(integration->blocks);
    memory_free(integration->settled_cells);
    memory_free(integration->strands);
    memory_free(integration);
}
