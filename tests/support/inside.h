/* For tests below the public interface: the runtime, entered as a library call enters it. */
#ifndef STARMG_TESTS_INSIDE_H
#define STARMG_TESTS_INSIDE_H

#include "runtime/memory.h"
#include "runtime/runtime.h"
#include "runtime/task.h"
#include "runtime/team.h"
#include "support/harness.h"

static inline struct team *inside_enter(void)
{
    struct team *team = NULL;
    REQUIRE_OK(runtime_start(MPI_COMM_WORLD, &team));
    REQUIRE_OK(runtime_enter());
    return team;
}

/* Also checks that the case freed what it allocated. */
static inline void inside_leave(void)
{
    runtime_leave();
    CHECK_EQUAL(memory_in_use(), 0);
}

/* Waits, and counts the tasks that this rank has run. */
static inline int64_t inside_tasks(void)
{
    int64_t counts[WORKER_KINDS];
    tasks_wait();
    tasks_executed(counts);
    return counts[WORKER_CPU];
}

#endif
