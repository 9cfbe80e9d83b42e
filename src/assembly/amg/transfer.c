#include "assembly/amg/transfer.h"
#include "assembly/sparse/packing.h"
#include "assembly/sparse/sharing.h"
#include "runtime/memory.h"

struct naming {
    struct transfer *transfer;
    struct layout *coarse;
    struct mail *requests, *replies;
};

static starmg_status post_number(struct mail *mail, int local, int receiver, int64_t number)
{
    return mail_copy(mail, local, receiver, &number, sizeof number);
}

/* Each fine tile tells its coarse tile how many unknowns it brings, and is told where they go. */
static starmg_status name_unknowns(struct naming *naming)
{
    const struct layout *fine = naming->transfer->fine;
    struct layout *coarse = naming->coarse;
    struct coarse_window *windows = naming->transfer->windows;
    TRY(mail_create(fine, coarse, &naming->requests));
    TRY(mail_create(coarse, fine, &naming->replies));
    for (int local = 0; local < fine->count; local++) {
        const int64_t tile = fine->first_tile + local;
        const int receiver = (int)(tile * coarse->total_tiles / fine->total_tiles);
        TRY(post_number(naming->requests, local, receiver, windows[local].own));
    }
    TRY(mail_deliver(naming->requests));
    for (int local = 0; local < coarse->count; local++) {
        const struct mailbox *inbox = &naming->requests->inbox[local];
        int64_t length = 0;
        for (int i = 0; i < inbox->count; i++) {
            const int64_t name = unknown_name(coarse->first_tile + local, 0) + length;
            TRY(post_number(naming->replies, local, inbox->parcels[i].from, name));
            length += *(const int64_t *)inbox->parcels[i].data;
        }
        coarse->length[local] = length;
    }
    TRY(mail_deliver(naming->replies));
    for (int local = 0; local < fine->count; local++)
        windows[local].first_name = *(const int64_t *)naming->replies->inbox[local].parcels->data;
    return STARMG_OK;
}

starmg_status transfer_begin(const struct layout *fine, const struct layout *coarse,
                             struct transfer **transfer)
{
    TRY(ALLOCATE_ZEROED(*transfer, 1));
    struct transfer *created = *transfer;
    created->fine = fine;
    created->coarse = coarse;
    TRY(ALLOCATE_ZEROED(created->prolongations, fine->count));
    TRY(ALLOCATE_ZEROED(created->windows, fine->count));
    for (int local = 0; local < fine->count; local++)
        created->prolongations[local].rows = (int32_t)fine->length[local];
    return STARMG_OK;
}

starmg_status transfer_create(const struct splitting *splitting, struct layout *coarse,
                              struct transfer **transfer)
{
    const struct layout *fine = splitting->rows->layout;
    TRY(transfer_begin(fine, coarse, transfer));
    struct transfer *created = *transfer;
    for (int local = 0; local < fine->count; local++) {
        created->prolongations[local].window = splitting->count[local];
        created->windows[local].own = splitting->count[local];
    }
    coarse->unknowns = splitting->total;
    struct naming naming = {.transfer = created, .coarse = coarse};
    const starmg_status status = name_unknowns(&naming);
    mail_destroy(naming.requests);
    mail_destroy(naming.replies);
    return status;
}

starmg_status block_weights_begin(struct block_weights *blocks, int size,
                                  const struct rows_tile *tile, int64_t count)
{
    *blocks = (struct block_weights){.size = size};
    TRY(ALLOCATE_ZEROED(blocks->start, (int64_t)tile->csr.rows + tile->ghosts + 1));
    TRY(ALLOCATE(blocks->node, count));
    return ALLOCATE(blocks->value, count * size);
}

starmg_status block_weights_resize(struct block_weights *blocks, int64_t count)
{
    TRY(RESIZE(blocks->node, count));
    return RESIZE(blocks->value, count * blocks->size);
}

void block_weights_free(struct block_weights *blocks)
{
    FREE_ALL(blocks->start, blocks->node, blocks->value);
}

void transfer_destroy(struct transfer *transfer)
{
    if (!transfer)
        return;
    for (int local = 0; transfer->windows && local < transfer->fine->count; local++) {
        memory_free(transfer->prolongations[local].weights);
        packed_tile_clear(&transfer->prolongations[local].sliced);
        packed_tile_clear(&transfer->prolongations[local].sliced_transpose);
        block_weights_free(&transfer->prolongations[local].blocks);
        names_destroy(&transfer->windows[local].foreign);
    }
    transfer_drop_transpose(transfer);
    FREE_ALL(transfer->prolongations, transfer->windows, transfer);
}

static void write_row(void *context, int local, int32_t row, void *record)
{
    const struct transfer *transfer = context;
    const struct prolongation *p = &transfer->prolongations[local];
    const struct weight *weight = p->weights + (int64_t)row * p->width;
    struct named_weight *named = record;
    for (int w = 0; w < p->width; w++) {
        named[w] = (struct named_weight){.value = weight[w].value};
        if (weight[w].value != 0)
            named[w].name = window_name(&transfer->windows[local], weight[w].column);
    }
}

starmg_status transfer_set_row(const struct transfer *transfer, int local, int32_t row,
                               const struct named_weight *named)
{
    struct prolongation *p = &transfer->prolongations[local];
    struct coarse_window *window = &transfer->windows[local];
    struct weight *weight = p->weights + (int64_t)row * p->width;
    int32_t column = 0;
    for (int w = 0; w < p->width; w++) {
        const int64_t offset = named[w].name - window->first_name;
        if (named[w].value != 0 && offset >= 0 && offset < window->own) {
            column = (int32_t)offset;
        } else if (named[w].value != 0) {
            TRY(names_find(&window->foreign, named[w].name, &column));
            column += window->own;
        }
        weight[w] = (struct weight){column, (float)named[w].value};
    }
    p->window = window->own + window->foreign.count;
    return STARMG_OK;
}

static starmg_status read_row(void *context, int local, int32_t row, const void *record)
{
    return transfer_set_row(context, local, row, record);
}

starmg_status transfer_share(struct transfer *transfer, const struct rows *fine)
{
    const int width = fine->layout->count > 0 ? transfer->prolongations[0].width : 0;
    const size_t size = (size_t)width * sizeof(struct named_weight);
    return rows_share(fine, &(struct sharing){size, write_row, read_row, transfer});
}

struct window_plan {
    int64_t *lengths;
    int32_t *places, *columns; /* of the foreign unknowns: in their tiles, and in the windows */
    int64_t listed;
    struct link *links;
    int link_count;
};

static starmg_status link_window(const struct coarse_window *window, int local,
                                 struct window_plan *plan)
{
    if (window->own > 0)
        plan->links[plan->link_count++] =
            (struct link){.source_tile = unknown_tile(window->first_name),
                          .target_local = local,
                          .from = selection_run(unknown_place(window->first_name), window->own),
                          .to = selection_run(0, window->own)};
    struct numbered_name *sorted = NULL;
    TRY(names_sort(&window->foreign, &sorted));
    for (int32_t first = 0, end = 0; first < window->foreign.count; first = end) {
        const int tile = unknown_tile(sorted[first].name);
        int32_t *places = plan->places + plan->listed, *columns = plan->columns + plan->listed;
        for (; end < window->foreign.count && unknown_tile(sorted[end].name) == tile; end++) {
            places[end - first] = unknown_place(sorted[end].name);
            columns[end - first] = window->own + sorted[end].number;
        }
        plan->listed += end - first;
        plan->links[plan->link_count++] = (struct link){.source_tile = tile,
                                                        .target_local = local,
                                                        .from = selection_list(places, end - first),
                                                        .to = selection_list(columns, end - first)};
    }
    memory_free(sorted);
    return STARMG_OK;
}

static starmg_status plan_halo(const struct transfer *transfer, struct window_plan *plan,
                               enum precision precision, struct halo **halo)
{
    const int count = transfer->fine->count, sources = transfer->coarse->total_tiles;
    int64_t foreign = 0, most_links = 0;
    TRY(ALLOCATE(plan->lengths, count));
    for (int local = 0; local < count; local++) {
        const int32_t names = transfer->windows[local].foreign.count;
        plan->lengths[local] = transfer->prolongations[local].window;
        foreign += names;
        most_links += 1 + (names < sources ? names : sources);
    }
    TRY(ALLOCATE(plan->places, foreign));
    TRY(ALLOCATE(plan->columns, foreign));
    TRY(ALLOCATE(plan->links, most_links));
    for (int local = 0; local < count; local++)
        TRY(link_window(&transfer->windows[local], local, plan));
    return halo_create(transfer->coarse, transfer->fine, plan->lengths, precision, plan->links,
                       plan->link_count, halo);
}

starmg_status transfer_halo(const struct transfer *transfer, enum precision precision,
                            struct halo **halo)
{
    struct window_plan plan = {0};
    const starmg_status status = plan_halo(transfer, &plan, precision, halo);
    FREE_ALL(plan.lengths, plan.places, plan.columns, plan.links);
    return status;
}
