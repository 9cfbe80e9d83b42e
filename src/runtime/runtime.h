/* The lifetime of MPI and StarPU. */
#ifndef STARMG_RUNTIME_RUNTIME_H
#define STARMG_RUNTIME_RUNTIME_H

#include "runtime/error.h"
#include <stdbool.h>

struct team;

/* Starts what is not running yet and finds the team of `comm`, which lives until exit.
 * Collective. */
starmg_status runtime_start(MPI_Comm comm, struct team **team);

/* Tasks are submitted only between these two, which admit one thread at a time. In a runtime of
 * starmg's own, that thread is worker 0 and the other workers sleep outside. */
starmg_status runtime_enter(void);
void runtime_leave(void);

/* Like runtime_enter, but it waits for no tasks, and nor does runtime_admit, which ends it. So it
 * is only for submitting to an application's runtime, and no collective may follow without
 * tasks_finish. */
starmg_status runtime_visit(void);

/* Whether starmg started StarPU. */
bool runtime_is_own(void);

/* StarPU-MPI sends from a thread of its own, which MPI allows only if it was started for that. */
bool runtime_exceeds_thread_level(const struct team *team);

/* Only the part that admits one thread at a time, for work that needs no runtime. */
void runtime_exclude(void);
void runtime_admit(void);

/* Runs a ready task if this thread is a worker, and otherwise yields. */
void runtime_work(void);

/* How many CPU workers this rank has. */
int runtime_workers(void);

/* Whether tasks and handles can still be used: not so after MPI_Finalize, or in a forked child. */
bool runtime_is_running(void);

double runtime_seconds(void);

#endif
