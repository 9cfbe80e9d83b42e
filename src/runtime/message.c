#include "runtime/message.h"
#include <starpu_mpi.h>

static struct traffic traffic;

void message_send(const struct team *team, int rank, const struct buffer *buffer)
{
    const struct team *root = team->root;
    traffic.messages++;
    traffic.bytes += (int64_t)buffer->bytes;
    tasks_expect();
    starpu_mpi_isend_detached(buffer->handle, rank, root->sent[rank]++, root->comm, tasks_arrived,
                              NULL);
}

void message_receive(const struct team *team, int rank, const struct buffer *buffer)
{
    const struct team *root = team->root;
    tasks_expect();
    starpu_mpi_irecv_detached(buffer->handle, rank, root->received[rank]++, root->comm,
                              tasks_arrived, NULL);
}

struct traffic message_traffic(void)
{
    return traffic;
}
