#include "runtime/message.h"
#include "runtime/trace/task_graph.h"
#include "runtime/trace/timeline.h"
#include <starpu_mpi.h>
#include <stdlib.h>

static _Atomic int64_t messages_sent, bytes_sent;

static void open_line(struct message_line *line, const struct team *root, int rank, int64_t *opened)
{
    if (!line->root || line->era != root->era)
        *line = (struct message_line){root, rank, root->era, .number = opened[rank]++};
}

void message_open_to(struct message_line *line, const struct team *team, int rank)
{
    open_line(line, team->root, rank, team->root->lines_to);
}

void message_open_from(struct message_line *line, const struct team *team, int rank)
{
    open_line(line, team->root, rank, team->root->lines_from);
}

/* One end of a traced message, until it happens. Without memory for it, the trace lacks an arrow.
 */
struct watch {
    int peer;
    int64_t key;
    size_t bytes;
    starpu_data_handle_t handle;
    void (*done)(void *);
    void *context;
};

static struct watch *keep(struct watch watch)
{
    struct watch *kept = timeline_is_selected() ? malloc(sizeof *kept) : NULL;
    if (kept)
        *kept = watch;
    return kept;
}

static void note_departure(void *kept)
{
    const struct watch watch = *(struct watch *)kept;
    free(kept);
    timeline_add_message(true, watch.peer, watch.key, watch.bytes);
    starpu_data_release(watch.handle);
    tasks_arrived(NULL);
}

/* A message is submitted long before it can leave, which is when its buffer has been written.
 * StarPU-MPI does not tell that time, so the trace waits to read the buffer, as the message does.
 */
static void watch_departure(struct watch watch)
{
    struct watch *kept = keep(watch);
    if (!kept)
        return;
    tasks_expect();
    if (starpu_data_acquire_cb(watch.handle, STARPU_R, note_departure, kept) != 0) {
        free(kept);
        tasks_arrived(NULL);
    }
}

static void note_arrival(void *kept)
{
    const struct watch watch = *(struct watch *)kept;
    free(kept);
    timeline_add_message(false, watch.peer, watch.key, watch.bytes);
    watch.done(watch.context);
}

static void count_sent(const struct buffer *buffer)
{
    messages_sent++;
    bytes_sent += (int64_t)buffer->bytes;
}

static void post_serially(struct serial_message *message, const struct team *team, int rank,
                          bool sends, const struct buffer *buffer)
{
    message->root = team->root;
    message->rank = rank;
    message->sends = sends;
    message->data = buffer->data;
    message->bytes = buffer->bytes;
    serial_add_message(message);
    if (sends)
        count_sent(buffer);
}

/* Far more than a line has buffers, whose messages may overtake each other. */
enum { MOST_TAGS = 64 };

static void post(struct message_line *line, bool sends, int tags, const struct buffer *buffer,
                 void (*done)(void *), void *context)
{
    const struct team *root = line->root;
    const int64_t tag = line->number * MOST_TAGS + line->messages % tags;
    const uint64_t name =
        (uint64_t)line->era << 48 ^ (uint64_t)line->number << 24 ^ (uint64_t)line->messages++;
    const int64_t key = (int64_t)(name & INT64_MAX);
    const struct watch watch = {line->rank, key, buffer->bytes, buffer->handle, done, context};
    task_graph_add_message(buffer, sends, sends ? root->member : line->rank,
                           sends ? line->rank : root->member, key);
    tasks_expect();
    if (!sends) {
        struct watch *kept = keep(watch);
        starpu_mpi_irecv_detached(buffer->handle, line->rank, tag, root->comm,
                                  kept ? note_arrival : done, kept ? kept : context);
        return;
    }
    watch_departure(watch);
    count_sent(buffer);
    starpu_mpi_isend_detached(buffer->handle, line->rank, tag, root->comm, done, context);
}

void message_send_on(struct message_line *line, const struct buffer *buffer, void (*done)(void *),
                     void *context)
{
    post(line, true, MOST_TAGS, buffer, done, context);
}

void message_receive_on(struct message_line *line, const struct buffer *buffer,
                        void (*done)(void *), void *context)
{
    post(line, false, MOST_TAGS, buffer, done, context);
}

void message_send(struct message_line *line, const struct team *team, int rank,
                  const struct buffer *buffer)
{
    if (serial_is_on()) {
        post_serially(&line->serial, team, rank, true, buffer);
        return;
    }
    message_open_to(line, team, rank);
    post(line, true, 1, buffer, tasks_arrived, NULL);
}

void message_receive(struct message_line *line, const struct team *team, int rank,
                     const struct buffer *buffer)
{
    if (serial_is_on()) {
        post_serially(&line->serial, team, rank, false, buffer);
        return;
    }
    message_open_from(line, team, rank);
    post(line, false, 1, buffer, tasks_arrived, NULL);
}

struct traffic message_traffic(void)
{
    return (struct traffic){messages_sent, bytes_sent};
}
