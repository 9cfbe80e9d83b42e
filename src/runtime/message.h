/* Buffers sent between ranks through StarPU-MPI, ordered with the tasks that use them. The n-th
 * send submitted from one rank to another meets the n-th receive submitted there. */
#ifndef STARMG_RUNTIME_MESSAGE_H
#define STARMG_RUNTIME_MESSAGE_H

#include "runtime/task.h"
#include "runtime/team.h"

void message_send(const struct team *team, int rank, const struct buffer *buffer);
void message_receive(const struct team *team, int rank, const struct buffer *buffer);

/* A sequence of messages of its own, one way between two ranks, for any one thread at a time. */
struct message_line {
    const struct team *root;
    int rank;
    int64_t number, messages;
};

/* These two meet each other as a send and a receive do. */
struct message_line message_line_to(const struct team *team, int rank);
struct message_line message_line_from(const struct team *team, int rank);

/* `done` is called from StarPU-MPI's thread, and ends with tasks_arrived. */
void message_send_on(struct message_line *line, const struct buffer *buffer, void (*done)(void *),
                     void *context);
void message_receive_on(struct message_line *line, const struct buffer *buffer,
                        void (*done)(void *), void *context);

struct traffic {
    int64_t messages, bytes;
};

/* What this rank has submitted for sending so far. */
struct traffic message_traffic(void);

#endif
