/* The traffic on an asynchronous halo's lines. */
#include "data/async_halo_lines.h"
#include "runtime/runtime.h"
#include <string.h>

/* Messages that may be on their way to a neighbour beyond those that have come from it. */
enum { MOST_UNANSWERED = 2 };

static struct async_halo_note *note_in(const struct async_halo_parcel *parcel)
{
    return parcel->buffer.data;
}

struct pack_job {
    const struct async_halo *async;
    int local;
};

static void pack_send_buffer_on(struct device *device, void *const data[], const void *arguments)
{
    const struct pack_job *job = arguments;
    const struct async_halo *async = job->async;
    for (int i = async->first[job->local]; i < async->first[job->local + 1]; i++)
        channel_pack(device, async->precision, async->lines[i].out, SOURCE, data[0], data[1],
                     async->lines[i].send_start);
}

const struct buffer *async_halo_prepare(struct async_halo *async, const struct vector *x, int local)
{
    static struct codelet codelet = {
        .name = "pack_send_buffer", .on_device = pack_send_buffer_on, .urgency = URGENT};
    if (!async->send_buffers)
        return &x->tiles[local];
    struct task task = {.codelet = &codelet};
    task_read(&task, x, local);
    task_use(&task, &async->send_buffers[local], STARPU_W);
    task_submit(&task, &(struct pack_job){async, local}, sizeof(struct pack_job));
    return &async->send_buffers[local];
}

static void fill_parcel(const struct line *line, void *values, struct async_halo_note note,
                        const struct async_halo_parcel *parcel)
{
    const enum precision precision = line->async->precision;
    const size_t size = precision_bytes(precision);
    *note_in(parcel) = note;
    if (line->async->send_buffers)
        memcpy(note_in(parcel) + 1, (char *)values + (size_t)line->send_start * size,
               (size_t)channel_entries(line->out, SOURCE) * size);
    else
        channel_pack(NULL, precision, line->out, SOURCE, values, note_in(parcel) + 1, 0);
}

static void swap(int *a, int *b)
{
    const int kept = *a;
    *a = *b;
    *b = kept;
}

/* The parcel being filled is full. Returns whether more will come. */
static bool deliver(struct line *line)
{
    pthread_mutex_lock(&line->async->lock);
    swap(&line->filling, &line->newest);
    const struct async_halo_note heard = line->heard = *note_in(&line->inbox[line->newest]);
    line->fresh = true;
    line->unanswered -= line->unanswered > 0;
    pthread_mutex_unlock(&line->async->lock);
    return !heard.last;
}

static void arrived(void *context);

static void listen(struct line *line)
{
    message_receive_on(&line->receiving, &line->inbox[line->filling].buffer, arrived, line);
}

static void arrived(void *context)
{
    struct line *line = context;
    struct async_halo *async = line->async;
    if (deliver(line))
        listen(line);
    else
        async->listening--;
    async->listener(async->context);
    tasks_arrived(NULL);
}

static void departed(void *context)
{
    struct async_halo_parcel *parcel = context;
    struct async_halo *async = parcel->line->async;
    pthread_mutex_lock(&async->lock);
    parcel->in_flight = false;
    pthread_mutex_unlock(&async->lock);
    async->listener(async->context);
    tasks_arrived(NULL);
}

void async_halo_open(struct async_halo *async, bool sends_all)
{
    while (async->listening > 0)
        runtime_work();
    pthread_mutex_lock(&async->lock);
    async->sends_all = sends_all;
    async->listening = async->remote_count;
    for (struct line *line = async->lines; line < async->lines + async->line_count; line++) {
        line->heard = line->told = (struct async_halo_note){0};
        line->fresh = false;
        line->unanswered = 0;
    }
    pthread_mutex_unlock(&async->lock);
    /* Both ranks open their lines in the order of the sending tile, then the receiving one. */
    for (struct line *line = async->lines; line < async->lines + async->line_count; line++)
        if (!line->peer)
            message_open_to(&line->sending, async->team, line->rank);
    for (int i = 0; i < async->remote_count; i++) {
        message_open_from(&async->incoming[i]->receiving, async->team, async->incoming[i]->rank);
        listen(async->incoming[i]);
    }
}

bool async_halo_crosses_ranks(const struct async_halo *async)
{
    return async->remote_count > 0;
}

static const struct async_halo_note nobody_behind = {INT64_MAX, INT64_MAX, true};

static void take_slower(struct async_halo_note *slowest, struct async_halo_note heard)
{
    if (heard.last)
        return;
    slowest->sweeps = heard.sweeps < slowest->sweeps ? heard.sweeps : slowest->sweeps;
    slowest->counted = heard.counted < slowest->counted ? heard.counted : slowest->counted;
}

struct async_halo_note async_halo_slowest(struct async_halo *async, int local)
{
    struct async_halo_note slowest = nobody_behind;
    pthread_mutex_lock(&async->lock);
    for (int i = async->first[local]; i < async->first[local + 1]; i++)
        take_slower(&slowest, async->lines[i].heard);
    pthread_mutex_unlock(&async->lock);
    return slowest;
}

struct async_halo_note async_halo_read(struct async_halo *async, int local, int64_t sweeps,
                                       void *ghosts, struct staleness *staleness)
{
    struct async_halo_note slowest = nobody_behind;
    for (int i = async->first[local]; i < async->first[local + 1]; i++) {
        struct line *line = &async->lines[i];
        pthread_mutex_lock(&async->lock);
        const struct async_halo_note heard = line->heard;
        const bool fresh = line->fresh;
        if (fresh)
            swap(&line->newest, &line->reading);
        line->fresh = false;
        pthread_mutex_unlock(&async->lock);
        if (fresh)
            channel_unpack(NULL, async->precision, line->in, TARGET,
                           note_in(&line->inbox[line->reading]) + 1, true, ghosts, false);
        take_slower(&slowest, heard);
        /* A neighbour's final values are as new as they get. */
        const int64_t behind = sweeps > heard.sweeps && !heard.last ? sweeps - heard.sweeps : 0;
        staleness_add(staleness, (struct staleness){behind, behind, 1});
    }
    return slowest;
}

static struct async_halo_parcel *free_parcel(struct line *line, int *count)
{
    struct async_halo_parcel *found = NULL;
    *count = 0;
    for (struct async_halo_parcel *parcel = line->outbox; parcel < line->outbox + PARCELS; parcel++)
        if (!parcel->in_flight) {
            found = parcel;
            ++*count;
        }
    return found;
}

/* Returns false if the note had to go out and could not. */
static bool send(struct line *line, void *values, struct async_halo_note note)
{
    struct async_halo *async = line->async;
    int free_count = 0;
    pthread_mutex_lock(&async->lock);
    const bool news = !line->heard.last && note.sweeps > line->told.sweeps;
    const bool must = note.last ? !line->told.last
                                : news && (async->sends_all || note.counted > line->told.counted);
    struct async_halo_parcel *parcel = free_parcel(line, &free_count);
    /* One buffer is kept for what must go out. */
    const bool goes =
        must ? parcel != NULL
             : news && !note.last && free_count > 1 && line->unanswered < MOST_UNANSWERED;
    if (goes) {
        parcel->in_flight = true;
        line->told = note;
        line->unanswered++;
    }
    pthread_mutex_unlock(&async->lock);
    if (goes) {
        fill_parcel(line, values, note, parcel);
        message_send_on(&line->sending, &parcel->buffer, departed, parcel);
    }
    return goes || !must;
}

bool async_halo_publish(struct async_halo *async, int local, const void *values,
                        struct async_halo_note note)
{
    bool complete = true;
    for (int i = async->first[local]; i < async->first[local + 1]; i++) {
        struct line *line = &async->lines[i];
        if (!line->peer) {
            complete = send(line, (void *)values, note) && complete;
            continue;
        }
        fill_parcel(line, (void *)values, note, &line->peer->inbox[line->peer->filling]);
        deliver(line->peer);
    }
    return complete;
}

bool async_halo_can_publish(struct async_halo *async, int local)
{
    bool can = true;
    int free_count = 0;
    pthread_mutex_lock(&async->lock);
    for (int i = async->first[local]; i < async->first[local + 1]; i++)
        can = can && (async->lines[i].told.last || free_parcel(&async->lines[i], &free_count));
    pthread_mutex_unlock(&async->lock);
    return can;
}
