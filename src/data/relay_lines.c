/* Builds a relay's lines from the channels of a halo. */
#include "data/relay_lines.h"
#include "runtime/memory.h"
#include <limits.h>
#include <stdlib.h>

/* Merges the tile's incoming and outgoing channels, which are both sorted by the other tile. */
static void list_lines(struct relay *relay, const struct exchange *exchange, int local)
{
    const struct side *in = &exchange->sides[TARGET];
    const struct side *out = &exchange->sides[SOURCE];
    int i = in->first[local];
    int o = out->first[local];
    while (i < in->first[local + 1] || o < out->first[local + 1]) {
        const int from = i < in->first[local + 1] ? in->channels[i]->tile[SOURCE] : INT_MAX;
        const int to = o < out->first[local + 1] ? out->channels[o]->tile[TARGET] : INT_MAX;
        const int neighbour = from < to ? from : to;
        relay->lines[relay->line_count++] =
            (struct line){.relay = relay,
                          .tile = out->layout->first_tile + local,
                          .neighbour = neighbour,
                          .rank = layout_owner(out->layout, neighbour),
                          .in = from == neighbour ? in->channels[i++] : NULL,
                          .out = to == neighbour ? out->channels[o++] : NULL,
                          .newest = 1,
                          .reading = 2};
    }
    relay->first[local + 1] = relay->line_count;
}

static starmg_status create_parcels(struct line *line, const struct channel *channel, int end,
                                    struct relay_parcel parcels[PARCELS])
{
    const size_t bytes = sizeof(struct relay_note) + (size_t)channel_entries(channel, end) *
                                                         precision_bytes(line->relay->precision);
    for (int i = 0; i < PARCELS; i++) {
        parcels[i].line = line;
        TRY(buffer_create(&parcels[i].buffer, bytes, 1));
    }
    return STARMG_OK;
}

static starmg_status complete_line(struct relay *relay, const struct layout *layout,
                                   struct line *line)
{
    TRY(create_parcels(line, line->in, TARGET, line->inbox));
    if (!layout_is_local(layout, line->neighbour)) {
        relay->remote_count++;
        return create_parcels(line, line->out, SOURCE, line->outbox);
    }
    line->far_end = &relay->lines[relay->first[line->neighbour - layout->first_tile]];
    while (line->far_end->neighbour != line->tile)
        line->far_end++;
    return STARMG_OK;
}

/* None is empty, since it also makes a tile's publishing wait for its sweep. */
static starmg_status create_rims(struct relay *relay, int count)
{
    TRY(ALLOCATE_ZEROED(relay->rims, count));
    for (; relay->rim_count < count; relay->rim_count++) {
        const int local = relay->rim_count;
        int64_t entries = 0;
        for (int i = relay->first[local]; i < relay->first[local + 1]; i++) {
            relay->lines[i].rim_start = entries;
            entries += channel_entries(relay->lines[i].out, SOURCE);
        }
        TRY(buffer_create(&relay->rims[local], entries > 0 ? (size_t)entries : 1,
                          precision_bytes(relay->precision)));
    }
    return STARMG_OK;
}

static int by_neighbour(const void *a, const void *b)
{
    const struct line *x = *(struct line *const *)a;
    const struct line *y = *(struct line *const *)b;
    return x->neighbour != y->neighbour ? x->neighbour - y->neighbour : x->tile - y->tile;
}

static starmg_status list_incoming(struct relay *relay)
{
    int count = 0;
    relay->incoming = memory_allocate((size_t)relay->remote_count, sizeof(struct line *));
    if (!relay->incoming)
        return STARMG_FAILURE;
    for (struct line *line = relay->lines; line < relay->lines + relay->line_count; line++)
        if (!line->far_end)
            relay->incoming[count++] = line;
    qsort(relay->incoming, (size_t)count, sizeof(struct line *), by_neighbour);
    return STARMG_OK;
}

starmg_status relay_create(struct halo *halo, void (*listener)(void *context), void *context,
                           struct relay **relay)
{
    const struct exchange *exchange = halo_exchange(halo);
    const struct layout *layout = exchange->sides[SOURCE].layout;
    TRY(ALLOCATE(*relay, 1));
    struct relay *created = *relay;
    *created = (struct relay){.team = layout->team,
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
        TRY(create_rims(created, layout->count));
    return team_agree(layout->team, list_incoming(created));
}

void relay_destroy(struct relay *relay)
{
    if (!relay)
        return;
    tasks_wait();
    for (int i = 0; i < relay->line_count; i++)
        for (int parcel = 0; parcel < PARCELS; parcel++) {
            buffer_destroy(&relay->lines[i].inbox[parcel].buffer);
            buffer_destroy(&relay->lines[i].outbox[parcel].buffer);
        }
    for (int local = 0; local < relay->rim_count; local++)
        buffer_destroy(&relay->rims[local]);
    memory_free(relay->rims);
    memory_free(relay->incoming);
    memory_free(relay->lines);
    memory_free(relay->first);
    memory_free(relay);
}
