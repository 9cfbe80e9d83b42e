#include "runtime/message.h"
#include "runtime/trace/task_graph.h"
#include <starpu_mpi.h>

static _Atomic int64_t messages_sent, bytes_sent;

struct message_line message_line_to(const struct team *team, int rank)
{
    return (struct message_line){team->root, rank, team->root->sent[rank]++, 0};
}

struct message_line message_line_from(const struct team *team, int rank)
{
    return (struct message_line){team->root, rank, team->root->received[rank]++, 0};
}

/* No two messages that can be under way together have the same tag. */
static int64_t next_tag(struct message_line *line)
{
    enum { MESSAGE_BITS = 20 };
    const uint64_t message = (uint64_t)line->messages++ & ((1 << MESSAGE_BITS) - 1);
    return (int64_t)(((uint64_t)line->number << MESSAGE_BITS | message) & INT64_MAX);
}

void message_send_on(struct message_line *line, const struct buffer *buffer, void (*done)(void *),
                     void *context)
{
    messages_sent++;
    bytes_sent += (int64_t)buffer->bytes;
    const int64_t tag = next_tag(line);
    task_graph_add_message(buffer, true, line->root->member, line->rank, tag);
    tasks_expect();
    starpu_mpi_isend_detached(buffer->handle, line->rank, tag, line->root->comm, done, context);
}

void message_receive_on(struct message_line *line, const struct buffer *buffer,
                        void (*done)(void *), void *context)
{
    const int64_t tag = next_tag(line);
    task_graph_add_message(buffer, false, line->rank, line->root->member, tag);
    tasks_expect();
    starpu_mpi_irecv_detached(buffer->handle, line->rank, tag, line->root->comm, done, context);
}

void message_send(const struct team *team, int rank, const struct buffer *buffer)
{
    struct message_line line = message_line_to(team, rank);
    message_send_on(&line, buffer, tasks_arrived, NULL);
}

void message_receive(const struct team *team, int rank, const struct buffer *buffer)
{
    struct message_line line = message_line_from(team, rank);
    message_receive_on(&line, buffer, tasks_arrived, NULL);
}

struct traffic message_traffic(void)
{
    return (struct traffic){messages_sent, bytes_sent};
}
