/* Buffers sent between ranks through StarPU-MPI, ordered with the tasks that use them. The n-th
 * send submitted from one rank to another meets the n-th receive submitted there. */
#ifndef STARMG_RUNTIME_MESSAGE_H
#define STARMG_RUNTIME_MESSAGE_H

#include "runtime/task.h"
#include "runtime/team.h"

void message_send(const struct team *team, int rank, const struct buffer *buffer);
void message_receive(const struct team *team, int rank, const struct buffer *buffer);

struct traffic {
    int64_t messages, bytes;
};

/* What this rank has submitted for sending so far. */
struct traffic message_traffic(void);

#endif
