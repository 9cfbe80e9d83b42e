/* Tasks and messages on a rank where nothing could run beside them: one with a single worker, or a
 * single tile. They are done in the order of their submission, by the submitting thread as worker
 * 0. So their tasks need no handles, short ones share a task, and the worker drives MPI itself,
 * which StarPU-MPI's thread would have to share its core for.
 *
 * All is for the thread that is inside a call of starmg. */
#ifndef STARMG_RUNTIME_SERIAL_H
#define STARMG_RUNTIME_SERIAL_H

#include "runtime/task.h"
#include "runtime/team.h"

/* Whether this rank's runtime allows it, for work that has so many tasks to run at once. */
bool serial_suits(int parallelism);

/* After all tasks have finished, and on all ranks of a team alike. Graphs must be strict, and
 * submit from tasks or callbacks only into the background, which stays with StarPU. Leaving the
 * runtime switches it off. */
void serial_switch(bool on);
bool serial_is_on(void);

void serial_add_task(const struct task *task, const void *arguments, size_t bytes);

/* One buffer's way to or from one rank, which may be taken again and again. */
struct serial_message {
    struct team *root;
    int rank;
    bool sends;
    void *data;
    size_t bytes;

    MPI_Request request;
    struct serial_message *next;
};

/* Its first five members stay as they are, and it stays in place, until it is finished. */
void serial_add_message(struct serial_message *message);

/* Runs what has been added, and says whether there was any. The second also waits for the
 * messages. */
bool serial_run(void);
void serial_finish(void);

#endif
