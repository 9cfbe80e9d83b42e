/* Lazy, delayed and anarchic stencil integration (Murray, 2021, sections 4.4 to 4.6). Every cell
 * starts from one sample of the material, and is refined until its matrix settles:
 *
 *     lazy       refine all cells to the end when the first cycle needs them
 *     delayed    repeat: a cycle; refine each unsettled cell once
 *     anarchic   refine in the background, and repeat: a cycle; swap in what has arrived */
#include "assembly/element/background_tasks.h"
#include "assembly/element/integration.h"
#include "data/scalars.h"
#include "runtime/memory.h"
#include "runtime/runtime.h"

enum { LEAST_BATCH_CELLS = 512, LEAST_AWAITED = 32 };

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
    background_tasks_start(integration);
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
    const int devices = integration->batch_count > 0 ? device_batch_workers(request) : 0;
    TRY(ALLOCATE_ZEROED(integration->backgrounds, devices + runtime_workers()));
    for (; integration->background_count < devices + runtime_workers();
         integration->background_count++)
        integration->backgrounds[integration->background_count].integration = integration;
    for (int i = 0; i < devices; i++)
        TRY(device_batch_create(request->material, integration->batches, integration->batch_count,
                                &integration->backgrounds[i].device_batch));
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
    for (int i = 0; i < integration->background_count; i++)
        device_batch_destroy(&integration->backgrounds[i].device_batch);
    for (int i = 0; integration->batches && i < integration->batch_count; i++)
        memory_free(integration->batches[i].aside);
    FREE_ALL(integration->batches, integration->blocks, integration->settled_cells,
             integration->backgrounds, integration);
}
