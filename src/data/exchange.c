/* The tasks of an exchange. Within a rank, one task for each receiving tile reads straight from its
 * neighbours; between ranks, entries are packed, sent, and read by that same task. Where there are
 * devices they are packed within a rank too, or a whole tile would travel for its border. */
#include "data/exchange_plan.h"
#include "data/selection_device.h"

/* Buffer 0 is the tile, and buffer 1 + i the other end of channel i. */
struct transfer {
    enum precision precision;
    int end; /* the tile's end of the channels */
    bool add;
    int count;
    const struct channel *channels[TASK_MAX_BUFFERS - 1];
};

static bool is_packed(const struct channel *channel, int end)
{
    return !channel->pieces[!end] || channel->message.handle;
}

int64_t channel_entries(const struct channel *channel, int end)
{
    int64_t entries = 0;
    for (int piece = 0; channel && piece < channel->piece_count; piece++)
        entries += selection_size(&channel->pieces[end][piece]);
    return entries;
}

void channel_pack(struct device *device, enum precision precision, const struct channel *channel,
                  int end, void *tile, void *packed, int64_t first)
{
    struct selection run = selection_run(first, 0);
    for (int piece = 0; channel && piece < channel->piece_count; piece++) {
        const struct selection *from = &channel->pieces[end][piece];
        run = selection_run(run.offset + run.extent[0], selection_size(from));
        selection_copy_on(device, precision, tile, from, packed, &run, false);
    }
}

void channel_unpack(struct device *device, enum precision precision, const struct channel *channel,
                    int end, void *from, bool packed, void *tile, bool add)
{
    struct selection run = selection_run(0, 0);
    for (int piece = 0; channel && piece < channel->piece_count; piece++) {
        const struct selection *to = &channel->pieces[end][piece];
        run = selection_run(run.offset + run.extent[0], selection_size(to));
        selection_copy_on(device, precision, from, packed ? &run : &channel->pieces[!end][piece],
                          tile, to, add);
    }
}

static void pack_on(struct device *device, void *const data[], const void *arguments)
{
    const struct transfer *transfer = arguments;
    for (int i = 0; i < transfer->count; i++)
        channel_pack(device, transfer->precision, transfer->channels[i], transfer->end, data[0],
                     data[1 + i], 0);
}

static void gather_on(struct device *device, void *const data[], const void *arguments)
{
    const struct transfer *transfer = arguments;
    for (int i = 0; i < transfer->count; i++) {
        const struct channel *channel = transfer->channels[i];
        channel_unpack(device, transfer->precision, channel, transfer->end, data[1 + i],
                       is_packed(channel, transfer->end), data[0], transfer->add);
    }
}

static struct codelet pack_codelet = {.name = "pack", .on_device = pack_on, .urgency = URGENT};
static struct codelet gather_codelet = {
    .name = "gather", .on_device = gather_on, .urgency = URGENT};

/* It moves its channels' entries, and not the whole tiles that it is given. */
static void count_bytes(struct task *task, const struct transfer *transfer)
{
    task->other_bytes = -task_buffer_traffic(task);
    for (int i = 0; i < transfer->count; i++)
        task->other_bytes += (2.0 + transfer->add) * (double)precision_bytes(transfer->precision) *
                             (double)channel_entries(transfer->channels[i], transfer->end);
}

static void submit(struct task *task, struct transfer *transfer)
{
    count_bytes(task, transfer);
    if (transfer->count > 0)
        task_submit(task, transfer,
                    offsetof(struct transfer, channels) +
                        (size_t)transfer->count * sizeof(struct channel *));
    task->count = 1;
    transfer->count = 0;
}

static void add_channel(struct task *task, struct transfer *transfer, const struct channel *channel,
                        const struct buffer *buffer, enum starpu_data_access_mode mode)
{
    if (task->count == TASK_MAX_BUFFERS)
        submit(task, transfer);
    task_use(task, buffer, mode);
    transfer->channels[transfer->count++] = channel;
}

static void send_out(const struct exchange *exchange, int end, const struct vector *from)
{
    const struct side *side = &exchange->sides[end];
    const struct layout *receivers = exchange->sides[!end].layout;
    for (int local = 0; (side->remote_count > 0 || devices_kinds()) && local < side->layout->count;
         local++) {
        struct task task = {.codelet = &pack_codelet};
        struct transfer transfer = {.precision = exchange->precision, .end = end};
        task_read(&task, from, local);
        for (int i = side->first[local]; i < side->first[local + 1]; i++)
            if (is_packed(side->channels[i], end))
                add_channel(&task, &transfer, side->channels[i], &side->channels[i]->message,
                            STARPU_W);
        submit(&task, &transfer);
    }
    for (int i = 0; i < side->remote_count; i++)
        message_send(&side->remote[i]->sending, receivers->team,
                     layout_owner(receivers, side->remote[i]->tile[!end]),
                     &side->remote[i]->message);
}

static void take_in(const struct exchange *exchange, int end, const struct vector *from,
                    struct vector *to, bool add)
{
    const struct side *side = &exchange->sides[end];
    const struct layout *senders = exchange->sides[!end].layout;
    for (int i = 0; i < side->remote_count; i++)
        message_receive(&side->remote[i]->receiving, senders->team,
                        layout_owner(senders, side->remote[i]->tile[!end]),
                        &side->remote[i]->message);
    vector_touch(to);
    for (int local = 0; local < side->layout->count; local++) {
        struct task task = {.codelet = &gather_codelet};
        struct transfer transfer = {.precision = exchange->precision, .end = end, .add = add};
        task_update(&task, to, local);
        for (int i = side->first[local]; i < side->first[local + 1]; i++) {
            const struct channel *channel = side->channels[i];
            add_channel(&task, &transfer, channel,
                        !is_packed(channel, end)
                            ? &from->tiles[channel->tile[!end] - senders->first_tile]
                            : &channel->message,
                        STARPU_R);
        }
        submit(&task, &transfer);
    }
}

struct exchange_census *exchange_census(struct exchange *exchange)
{
    return &exchange->census;
}

void exchange_forward(struct exchange *exchange, const struct vector *source, struct vector *target)
{
    exchange->census.runs++;
    send_out(exchange, SOURCE, source);
    take_in(exchange, TARGET, source, target, false);
}

void exchange_forward_adding(struct exchange *exchange, const struct vector *source,
                             struct vector *target)
{
    send_out(exchange, SOURCE, source);
    take_in(exchange, TARGET, source, target, true);
}

void exchange_backward(struct exchange *exchange, const struct vector *target,
                       struct vector *source, bool add)
{
    send_out(exchange, TARGET, target);
    take_in(exchange, SOURCE, target, source, add);
}
