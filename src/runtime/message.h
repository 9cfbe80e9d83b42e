/* Buffers sent between ranks through StarPU-MPI, ordered with the tasks that use them.
 *
 * StarPU-MPI keeps a record of every tag that it has seen, so tags must recur. A line has its own
 * few, by a number that holds until the next collective of all ranks, when no message is under way.
 * The n-th line that one rank opens to another meets the n-th that is opened from it there. */
#ifndef STARMG_RUNTIME_MESSAGE_H
#define STARMG_RUNTIME_MESSAGE_H

#include "runtime/serial.h"

/* A sequence of messages one way between two ranks, for any one thread at a time. Starts zeroed. */
struct message_line {
    const struct team *root;
    int rank;
    int64_t era, number, messages;
    struct serial_message serial; /* in place of those, where the worker drives MPI */
};

/* These do nothing to a line that is open. */
void message_open_to(struct message_line *line, const struct team *team, int rank);
void message_open_from(struct message_line *line, const struct team *team, int rank);

/* These open the line. Each of its ends keeps to one buffer, which orders the messages. */
void message_send(struct message_line *line, const struct team *team, int rank,
                  const struct buffer *buffer);
void message_receive(struct message_line *line, const struct team *team, int rank,
                     const struct buffer *buffer);

/* On an open line, with a few buffers in turn. `done` is called from StarPU-MPI's thread, and ends
 * with tasks_arrived. */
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
