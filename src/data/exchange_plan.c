/* Builds an exchange: each target tile tells the owners of its sources what it takes. */
#include "data/exchange_plan.h"
#include "data/mail.h"
#include "runtime/memory.h"
#include <stdlib.h>
#include <string.h>

struct planning {
    const struct link **links; /* by target, then source */
    int link_count;
    struct mail *requests;
};

static int compare(int64_t a, int64_t b)
{
    return (a > b) - (a < b);
}

static int by_target_and_source(const void *a, const void *b)
{
    const struct link *x = *(const struct link *const *)a;
    const struct link *y = *(const struct link *const *)b;
    if (x->target_local != y->target_local)
        return compare(x->target_local, y->target_local);
    return x->source_tile != y->source_tile ? compare(x->source_tile, y->source_tile)
                                            : compare(x - y, 0);
}

static int by_end(const void *a, const void *b, int end)
{
    const struct channel *x = *(struct channel *const *)a;
    const struct channel *y = *(struct channel *const *)b;
    return x->tile[end] != y->tile[end] ? compare(x->tile[end], y->tile[end])
                                        : compare(x->tile[!end], y->tile[!end]);
}

static int by_source(const void *a, const void *b)
{
    return by_end(a, b, SOURCE);
}

static int by_target(const void *a, const void *b)
{
    return by_end(a, b, TARGET);
}

static const struct selection *end_of(const struct link *link, int end)
{
    return end == SOURCE ? &link->from : &link->to;
}

/* Pieces are kept, and sent, as one block: the selections, then their index lists. */
static size_t block_bytes(const struct link *const *links, int count, int end)
{
    size_t bytes = (size_t)count * sizeof(struct selection);
    for (int i = 0; i < count; i++)
        if (end_of(links[i], end)->index)
            bytes += (size_t)end_of(links[i], end)->extent[0] * sizeof(int32_t);
    return bytes;
}

static void write_block(const struct link *const *links, int count, int end,
                        struct selection *pieces)
{
    int32_t *lists = (int32_t *)(pieces + count);
    for (int i = 0; i < count; i++) {
        pieces[i] = *end_of(links[i], end);
        if (pieces[i].index) {
            pieces[i].index =
                memcpy(lists, pieces[i].index, (size_t)pieces[i].extent[0] * sizeof *lists);
            lists += pieces[i].extent[0];
        }
    }
}

/* Finds the number of pieces in a block from another rank, and points them at their lists. */
static int read_block(struct selection *pieces, size_t bytes)
{
    int count = 0;
    for (size_t used = 0; used < bytes; count++)
        used += sizeof *pieces +
                (pieces[count].index ? (size_t)pieces[count].extent[0] * sizeof(int32_t) : 0);
    const int32_t *lists = (const int32_t *)(pieces + count);
    for (int i = 0; i < count; i++)
        if (pieces[i].index) {
            pieces[i].index = lists;
            lists += pieces[i].extent[0];
        }
    return count;
}

static int channel_length(const struct planning *planning, int first)
{
    const struct link *const *links = planning->links;
    int last = first + 1;
    while (last < planning->link_count && links[last]->source_tile == links[first]->source_tile &&
           links[last]->target_local == links[first]->target_local)
        last++;
    return last - first;
}

static starmg_status send_requests(struct planning *planning, const struct layout *source,
                                   const struct layout *target)
{
    TRY(mail_create(target, source, &planning->requests));
    for (int first = 0, count = 0; first < planning->link_count; first += count) {
        const struct link *const *links = planning->links + first;
        count = channel_length(planning, first);
        if (layout_is_local(source, links[0]->source_tile))
            continue;
        void *block = mail_post(planning->requests, links[0]->target_local, links[0]->source_tile,
                                block_bytes(links, count, SOURCE));
        if (!block)
            return STARMG_FAILURE;
        write_block(links, count, SOURCE, block);
    }
    return mail_deliver(planning->requests);
}

static starmg_status add_own_channels(struct exchange *exchange, const struct planning *planning)
{
    for (int first = 0, count = 0; first < planning->link_count; first += count) {
        const struct link *const *links = planning->links + first;
        count = channel_length(planning, first);
        struct channel *channel = &exchange->channels[exchange->channel_count++];
        channel->tile[SOURCE] = links[0]->source_tile;
        channel->tile[TARGET] = exchange->sides[TARGET].layout->first_tile + links[0]->target_local;
        channel->piece_count = count;
        for (int end = SOURCE; end <= TARGET; end++) {
            if (!layout_is_local(exchange->sides[end].layout, channel->tile[end]))
                continue;
            channel->pieces[end] = memory_allocate(block_bytes(links, count, end), 1);
            if (!channel->pieces[end])
                return STARMG_FAILURE;
            write_block(links, count, end, channel->pieces[end]);
        }
    }
    return STARMG_OK;
}

static starmg_status add_channels(struct exchange *exchange, const struct planning *planning)
{
    const struct mail *requests = planning->requests;
    int most = planning->link_count;
    for (int local = 0; local < requests->receivers->count; local++)
        most += requests->inbox[local].count;
    TRY(ALLOCATE_ZEROED(exchange->channels, most));
    for (int local = 0; local < requests->receivers->count; local++)
        for (int i = 0; i < requests->inbox[local].count; i++) {
            struct parcel *parcel = &requests->inbox[local].parcels[i];
            exchange->channels[exchange->channel_count++] =
                (struct channel){.tile = {parcel->to, parcel->from},
                                 .piece_count = read_block(parcel->data, parcel->bytes),
                                 .pieces = {parcel->data, NULL}};
            parcel->data = NULL;
        }
    return add_own_channels(exchange, planning);
}

static starmg_status index_side(struct exchange *exchange, int end)
{
    struct side *side = &exchange->sides[end];
    TRY(ALLOCATE(side->channels, exchange->channel_count));
    TRY(ALLOCATE(side->remote, exchange->channel_count));
    TRY(ALLOCATE_ZEROED(side->first, side->layout->count + 1));
    int count = 0;
    for (int i = 0; i < exchange->channel_count; i++) {
        struct channel *channel = &exchange->channels[i];
        if (!channel->pieces[end])
            continue;
        side->channels[count++] = channel;
        side->first[channel->tile[end] - side->layout->first_tile + 1]++;
        if (!channel->pieces[!end])
            side->remote[side->remote_count++] = channel;
        else if (end == SOURCE || !devices_kinds())
            continue;
        TRY(buffer_create(&channel->message, (size_t)channel_entries(channel, end),
                          precision_bytes(exchange->precision)));
    }
    for (int local = 0; local < side->layout->count; local++)
        side->first[local + 1] += side->first[local];
    qsort(side->channels, (size_t)count, sizeof(struct channel *),
          end == SOURCE ? by_source : by_target);
    qsort(side->remote, (size_t)side->remote_count, sizeof(struct channel *), by_source);
    return STARMG_OK;
}

static starmg_status plan(struct exchange *exchange, const struct link *links, int link_count,
                          struct planning *planning)
{
    const struct layout *source = exchange->sides[SOURCE].layout;
    const struct layout *target = exchange->sides[TARGET].layout;
    TRY(ALLOCATE(planning->links, link_count));
    for (int i = 0; i < link_count; i++)
        if (selection_size(&links[i].from) > 0)
            planning->links[planning->link_count++] = &links[i];
    qsort(planning->links, (size_t)planning->link_count, sizeof(struct link *),
          by_target_and_source);
    TRY(send_requests(planning, source, target));
    TRY(add_channels(exchange, planning));
    TRY(index_side(exchange, SOURCE));
    TRY(index_side(exchange, TARGET));
    return team_agree(layout_joint_team(source, target), STARMG_OK);
}

starmg_status exchange_create(const struct layout *source, const struct layout *target,
                              enum precision precision, const struct link *links, int link_count,
                              struct exchange **exchange)
{
    TRY(ALLOCATE_ZEROED(*exchange, 1));
    (*exchange)->precision = precision;
    (*exchange)->sides[SOURCE].layout = source;
    (*exchange)->sides[TARGET].layout = target;
    struct planning planning = {0};
    const starmg_status status = plan(*exchange, links, link_count, &planning);
    memory_free(planning.links);
    mail_destroy(planning.requests);
    return status;
}

void exchange_destroy(struct exchange *exchange)
{
    if (!exchange)
        return;
    tasks_wait();
    for (int i = 0; i < exchange->channel_count; i++) {
        FREE_ALL(exchange->channels[i].pieces[SOURCE], exchange->channels[i].pieces[TARGET]);
        buffer_destroy(&exchange->channels[i].message);
    }
    for (int end = SOURCE; end <= TARGET; end++) {
        FREE_ALL(exchange->sides[end].channels, exchange->sides[end].remote,
                 exchange->sides[end].first);
    }
    FREE_ALL(exchange->channels, exchange);
}
