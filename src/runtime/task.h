/* Buffers, codelets and tasks: starmg's use of StarPU, in one place. Submission cannot fail, so a
 * task graph needs no error handling. */
#ifndef STARMG_RUNTIME_TASK_H
#define STARMG_RUNTIME_TASK_H

#include "runtime/device/device.h"
#include <starpu.h>
#include <stdbool.h>

/* An array under a StarPU handle. The host may touch `data` before the first task, read it after
 * tasks_wait, and write it after tasks_reclaim. */
struct buffer {
    starpu_data_handle_t handle; /* NULL if the array is empty */
    void *data;
    size_t bytes;
};

/* Registers memory that stays the caller's. Neither these two nor tasks are for use in a phase. */
void buffer_register(struct buffer *buffer, void *data, size_t count, size_t size);

/* Waits for all tasks. Accepts a zeroed buffer. */
void buffer_unregister(struct buffer *buffer);

/* The same with memory of its own, not initialised. */
starmg_status buffer_create(struct buffer *buffer, size_t count, size_t size);
void buffer_destroy(struct buffer *buffer);

/* `data` holds the task's buffers in the order of task_use. */
typedef void codelet_function(void *const data[], const void *arguments);

/* The same on a device, whose arrays `data` then holds. */
typedef void device_function(struct device *device, void *const data[], const void *arguments);

/* An urgent task is short, and others wait for it. One in the background is not waited for by
 * tasks_wait either, so its owner sees to its end. */
enum urgency { IN_BACKGROUND = -2, CAN_WAIT, USUAL, URGENT };

struct codelet {
    const char *name;
    codelet_function *run;      /* if NULL, CPUs call on_device with a NULL device */
    device_function *on_device; /* may be NULL */
    enum urgency urgency;
    /* Filled on first use. */
    _Atomic bool ready;
    struct starpu_codelet starpu;
    struct starpu_perfmodel model;
};

/* Runs it on this CPU, outside any task of its own. */
void codelet_call(const struct codelet *codelet, void *const data[], const void *arguments);

enum { TASK_MAX_BUFFERS = 40 };

/* A task being put together: struct task task = {.codelet = &some_codelet}. */
struct task {
    struct codelet *codelet;
    const char *name;   /* where it says more than the codelet's */
    double flops;       /* that it will do, for schedulers and traces */
    double other_bytes; /* that it moves beyond its buffers, or if negative leaves out of them */
    unsigned workers;   /* if not 0, the kinds that may run it, such as STARPU_CPU */
    bool for_caller;    /* only worker 0 may, which in starmg's own runtime is the calling thread */
    int count;
    const struct buffer *buffers[TASK_MAX_BUFFERS];
    enum starpu_data_access_mode modes[TASK_MAX_BUFFERS];
};

/* A NULL or empty buffer takes its place in the list and reaches the codelet as NULL. */
void task_use(struct task *task, const struct buffer *buffer, enum starpu_data_access_mode mode);

/* The bytes of its buffers, and twice of those that it updates. */
double task_buffer_traffic(const struct task *task);

/* Copies `bytes` of arguments. What they point to must last until the task has run. */
void task_submit(struct task *task, const void *arguments, size_t bytes);

/* Called by a running task: while on, this thread's submissions run at once, inside that task. This
 * is how a whole graph of small operations becomes one task. */
void tasks_run_inline(bool on);
bool tasks_are_inline(void);

/* Waits for starmg's own tasks and messages on this rank, working meanwhile. What devices have
 * written stays there. */
void tasks_finish(void);

/* The same, but it is fetched, so that the host can read any buffer. */
void tasks_wait(void);

/* The same, and devices give up their copies and constants, so that the host can write too. */
void tasks_reclaim(void);

/* Submits a task that brings one buffer to the host, if there are devices. */
void buffer_fetch(const struct buffer *buffer, enum starpu_data_access_mode mode);

/* Tasks go to devices only while this is on: in a solve, but not in its setup. Returns the setting
 * before. */
bool tasks_allow_devices(bool on);

/* In a forked child, where no task will ever end. */
void tasks_abandon(void);

/* Lets tasks_wait cover something else that finishes in a callback. */
void tasks_expect(void);
void tasks_arrived(void *unused);

enum { WORKER_CPU, WORKER_OPENCL, WORKER_CUDA, WORKER_KINDS };

/* Tasks that each kind of worker has run on this rank so far. */
void tasks_executed(int64_t counts[WORKER_KINDS]);

#endif
