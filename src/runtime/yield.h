#ifndef STARMG_RUNTIME_YIELD_H
#define STARMG_RUNTIME_YIELD_H

#include <stdbool.h>

/* For a worker that is never idle, as StarPU-MPI's thread may need its core: for a turn or two to
 * send, and for several more if the worker is waiting to receive. */
void let_messages_move(bool waiting);

#endif
