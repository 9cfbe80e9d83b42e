/* The traffic on a relay's lines. */
#include "data/relay_lines.h"
#include "runtime/runtime.h"
#include <string.h>

/* Messages that may be on their way to a neighbour beyond those that have come from it. */
enum { MOST_UNANSWERED = 2 };

static struct relay_note *note_in(const struct relay_parcel *parcel)
{
    return parcel->buffer.data;
}

struct rim_job {
    const struct relay *relay;
    int local;
};

static void pack_rim_on(struct device *device, void *const data[], const void *arguments)
{
    const struct rim_job *job = arguments;
    const struct relay *relay = job->relay;
    for (int i = relay->first[job->local]; i < relay->first[job->local + 1]; i++)
        channel_pack(device, relay->precision, relay->lines[i].out, SOURCE, data[0], data[1],
                     relay->lines[i].rim_start);
}

static void pack_rim(void *const data[], const void *arguments)
{
    pack_rim_on(NULL, data, arguments);
}

const struct buffer *relay_prepare(struct relay *relay, const struct vector *x, int local)
{
    static struct codelet codelet = {
        .name = "pack_rim", .run = pack_rim, .on_device = pack_rim_on, .urgency = URGENT};
    if (!relay->rims)
        return &x->tiles[local];
    struct task task = {.codelet = &codelet};
    task_read(&task, x, local);
    task_use(&task, &relay->rims[local], STARPU_W);
    task_submit(&task, &(struct rim_job){relay, local}, sizeof(struct rim_job));
    return &relay->rims[local];
}

static void fill_parcel(const struct line *line, void *values, struct relay_note note,
                        const struct relay_parcel *parcel)
{
    const enum precision precision = line->relay->precision;
    const size_t size = precision_bytes(precision);
    *note_in(parcel) = note;
    if (line->relay->rims)
        memcpy(note_in(parcel) + 1, (char *)values + (size_t)line->rim_start * size,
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
    pthread_mutex_lock(&line->relay->lock);
    swap(&line->filling, &line->newest);
    const struct relay_note heard = line->heard = *note_in(&line->inbox[line->newest]);
    line->fresh = true;
    line->unanswered -= line->unanswered > 0;
    pthread_mutex_unlock(&line->relay->lock);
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
    struct relay *relay = line->relay;
    if (deliver(line))
        listen(line);
    else
        relay->listening--;
    relay->listener(relay->context);
    tasks_arrived(NULL);
}

static void departed(void *context)
{
    struct relay_parcel *parcel = context;
    struct relay *relay = parcel->line->relay;
    pthread_mutex_lock(&relay->lock);
    parcel->in_flight = false;
    pthread_mutex_unlock(&relay->lock);
    relay->listener(relay->context);
    tasks_arrived(NULL);
}

void relay_open(struct relay *relay, bool sends_all)
{
    while (relay->listening > 0)
        runtime_work();
    pthread_mutex_lock(&relay->lock);
    relay->sends_all = sends_all;
    relay->listening = relay->remote_count;
    for (struct line *line = relay->lines; line < relay->lines + relay->line_count; line++) {
        line->heard = line->told = (struct relay_note){0};
        line->fresh = false;
        line->unanswered = 0;
    }
    pthread_mutex_unlock(&relay->lock);
    /* Both ranks open their lines in the order of the sending tile, then the receiving one. */
    for (struct line *line = relay->lines; line < relay->lines + relay->line_count; line++)
        if (!line->far_end)
            message_open_to(&line->sending, relay->team, line->rank);
    for (int i = 0; i < relay->remote_count; i++) {
        message_open_from(&relay->incoming[i]->receiving, relay->team, relay->incoming[i]->rank);
        listen(relay->incoming[i]);
    }
}

bool relay_crosses_ranks(const struct relay *relay)
{
    return relay->remote_count > 0;
}

static const struct relay_note nobody_behind = {INT64_MAX, INT64_MAX, true};

static void take_slower(struct relay_note *slowest, struct relay_note heard)
{
    if (heard.last)
        return;
    slowest->sweeps = heard.sweeps < slowest->sweeps ? heard.sweeps : slowest->sweeps;
    slowest->counted = heard.counted < slowest->counted ? heard.counted : slowest->counted;
}

struct relay_note relay_slowest(struct relay *relay, int local)
{
    struct relay_note slowest = nobody_behind;
    pthread_mutex_lock(&relay->lock);
    for (int i = relay->first[local]; i < relay->first[local + 1]; i++)
        take_slower(&slowest, relay->lines[i].heard);
    pthread_mutex_unlock(&relay->lock);
    return slowest;
}

struct relay_note relay_read(struct relay *relay, int local, int64_t sweeps, void *ghosts,
                             struct staleness *staleness)
{
    struct relay_note slowest = nobody_behind;
    for (int i = relay->first[local]; i < relay->first[local + 1]; i++) {
        struct line *line = &relay->lines[i];
        pthread_mutex_lock(&relay->lock);
        const struct relay_note heard = line->heard;
        const bool fresh = line->fresh;
        if (fresh)
            swap(&line->newest, &line->reading);
        line->fresh = false;
        pthread_mutex_unlock(&relay->lock);
        if (fresh)
            channel_unpack(NULL, relay->precision, line->in, TARGET,
                           note_in(&line->inbox[line->reading]) + 1, true, ghosts, false);
        take_slower(&slowest, heard);
        /* A neighbour's final values are as new as they get. */
        const int64_t behind = sweeps > heard.sweeps && !heard.last ? sweeps - heard.sweeps : 0;
        staleness_add(staleness, (struct staleness){behind, behind, 1});
    }
    return slowest;
}

static struct relay_parcel *free_parcel(struct line *line, int *count)
{
    struct relay_parcel *found = NULL;
    *count = 0;
    for (struct relay_parcel *parcel = line->outbox; parcel < line->outbox + PARCELS; parcel++)
        if (!parcel->in_flight) {
            found = parcel;
            ++*count;
        }
    return found;
}

/* Returns false if the note had to go out and could not. */
static bool send(struct line *line, void *values, struct relay_note note)
{
    struct relay *relay = line->relay;
    int free_count = 0;
    pthread_mutex_lock(&relay->lock);
    const bool news = !line->heard.last && note.sweeps > line->told.sweeps;
    const bool must = note.last ? !line->told.last
                                : news && (relay->sends_all || note.counted > line->told.counted);
    struct relay_parcel *parcel = free_parcel(line, &free_count);
    /* One buffer is kept for what must go out. */
    const bool goes =
        must ? parcel != NULL
             : news && !note.last && free_count > 1 && line->unanswered < MOST_UNANSWERED;
    if (goes) {
        parcel->in_flight = true;
        line->told = note;
        line->unanswered++;
    }
    pthread_mutex_unlock(&relay->lock);
    if (goes) {
        fill_parcel(line, values, note, parcel);
        message_send_on(&line->sending, &parcel->buffer, departed, parcel);
    }
    return goes || !must;
}

bool relay_publish(struct relay *relay, int local, const void *values, struct relay_note note)
{
    bool complete = true;
    for (int i = relay->first[local]; i < relay->first[local + 1]; i++) {
        struct line *line = &relay->lines[i];
        if (!line->far_end) {
            complete = send(line, (void *)values, note) && complete;
            continue;
        }
        fill_parcel(line, (void *)values, note, &line->far_end->inbox[line->far_end->filling]);
        deliver(line->far_end);
    }
    return complete;
}

bool relay_can_publish(struct relay *relay, int local)
{
    bool can = true;
    int free_count = 0;
    pthread_mutex_lock(&relay->lock);
    for (int i = relay->first[local]; i < relay->first[local + 1]; i++)
        can = can && (relay->lines[i].told.last || free_parcel(&relay->lines[i], &free_count));
    pthread_mutex_unlock(&relay->lock);
    return can;
}
