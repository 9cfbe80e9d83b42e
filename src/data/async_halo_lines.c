/* Builds an asynchronous halo's lines from the channels of a halo. */
#include "data/async_halo_lines.h"
#include "runtime/memory.h"
#include <limits.h>
#include <stdlib.h>

/* Merges the tile's incoming and outgoing channels, which are both sorted by the other tile. */
static void list_lines(struct async_halo *async, const struct exchange *exchange, int local)
{
    const struct side *in = &exchange->sides[TARGET];
    const struct side *out = &exchange->sides[SOURCE];
    int i = in->first[local];
    int o = out->first[local];
    while (i < in->first[local + 1] || o < out->first[local + 1]) {
        const int from = i < in->first[local + 1] ? in->channels[i]->tile[SOURCE] : INT_MAX;
        const int to = o < out->first[local + 1] ? out->channels[o]->tile[TARGET] : INT_MAX;
        const int neighbour = from < to ? from : to;
        async->lines[async->line_count++] =
            (struct line){.async = async,
                          .tile = out->layout->first_tile + local,
                          .neighbour = neighbour,
                          .rank = layout_owner(out->layout, neighbour),
                          .in = from == neighbour ? in->channels[i++] : NULL,
                          .out = to == neighbour ? out->channels[o++] : NULL,
                          .newest = 1,
                          .reading = 2};
    }
    async->first[local + 1] = async->line_count;
}

static starmg_status create_parcels(struct line *line, const struct channel *channel, int end,
                                    struct async_halo_parcel parcels[PARCELS])
{
    const size_t bytes =
        sizeof(struct async_halo_note) +
        (size_t)channel_entries(channel, end) * precision_bytes(line->async->precision);
    for (int i = 0; i < PARCELS; i++) {
        parcels[i].line = line;
        TRY(buffer_create(&parcels[i].buffer, bytes, 1));
    }
    return STARMG_OK;
}

static starmg_status complete_line(struct async_halo *async, const struct layout *layout,
                                   struct line *line)
{
    TRY(create_parcels(line, line->in, TARGET, line->inbox));
    if (!layout_is_local(layout, line->neighbour)) {
        async->remote_count++;
        return create_parcels(line, line->out, SOURCE, line->outbox);
    }
    line->peer = &async->lines[async->first[line->neighbour - layout->first_tile]];
    while (line->peer->neighbour != line->tile)
        line->peer++;
    return STARMG_OK;
}

/* None is empty, since it also makes a tile's publishing wait for its sweep. */
static starmg_status create_send_buffers(struct async_halo *async, int count)
{
    TRY(ALLOCATE_ZEROED(async->send_buffers, count));
    for (; async->send_buffer_count < count; async->send_buffer_count++) {
        const int local = async->send_buffer_count;
        int64_t entries = 0;
        for (int i = async->first[local]; i < async->first[local + 1]; i++) {
            async->lines[i].send_start = entries;
            entries += channel_entries(async->lines[i].out, SOURCE);
        }
        TRY(buffer_create(&async->send_buffers[local], entries > 0 ? (size_t)entries : 1,
                          precision_bytes(async->precision)));
    }
    return STARMG_OK;
}

static int by_neighbour(const void *a, const void *b)
{
    const struct line *x = *(struct line *const *)a;
    const struct line *y = *(struct line *const *)b;
    return x->neighbour != y->neighbour ? x->neighbour - y->neighbour : x->tile - y->tile;
}

static starmg_status list_incoming(struct async_halo *async)
{
    int count = 0;
    TRY(ALLOCATE(async->incoming, async->remote_count));
    for (struct line *line = async->lines; line < async->lines + async->line_count; line++)
        if (!line->peer)
            async->incoming[count++] = line;
    qsort(async->incoming, (size_t)count, sizeof(struct line *), by_neighbour);
    return STARMG_OK;
}

starmg_status async_halo_create(struct halo *halo, void (*listener)(void *context), void *context,
                                struct async_halo **async)
{
    const struct exchange *exchange = halo_exchange(halo);
    const struct layout *layout = exchange->sides[SOURCE].layout;
    TRY(ALLOCATE(*async, 1));
    struct async_halo *created = *async;
    *created = (struct async_halo){.team = layout->team,
                                   .precision = exchange->precision,
                                   .listener = listener,
                                   .context = context,
                                   .lock = PTHREAD_MUTEX_INITIALIZER};
    TRY(ALLOCATE_ZEROED(created->first, layout->count + 1));
    TRY(ALLOCATE(created->lines, 2 * exchange->channel_count));
    for (int local = 0; local < layout->count; local++)
        list_lines(created, exchange, local);
    for (int i = 0; i < created->line_count; i++)
        TRY(complete_line(created, layout, &created->lines[i]));
    if (devices_kinds())
        TRY(create_send_buffers(created, layout->count));
    return team_agree(layout->team, list_incoming(created));
}

void async_halo_destroy(struct async_halo *async)
{
    if (!async)
        return;
    tasks_wait();
    for (int i = 0; i < async->line_count; i++)
        for (int parcel = 0; parcel < PARCELS; parcel++) {
            buffer_destroy(&async->lines[i].inbox[parcel].buffer);
            buffer_destroy(&async->lines[i].outbox[parcel].buffer);
        }
    for (int local = 0; local < async->send_buffer_count; local++)
        buffer_destroy(&async->send_buffers[local]);
    FREE_ALL(async->send_buffers, async->incoming, async->lines, async->first, async);
}
