/* Times tasks for the performance model and for a trace, while either has a use for it. */
#ifndef STARMG_RUNTIME_TIMING_H
#define STARMG_RUNTIME_TIMING_H

#include "runtime/forecast.h"
#include "runtime/label.h"
#include "runtime/task.h"

/* Travels with a task. */
struct timing {
    struct label label;
    struct workload workload;
    double traffic; /* the bytes that it reads plus those that it writes */
    int kind, worker;
    bool is_running, warms_up;
    int outer_level;
    double start, counted_flops;
};

struct timing timing_for(const struct task *task);

/* The cost function of StarPU's model, in microseconds, for a task whose argument block begins with
 * its timing. */
double timing_expected(struct starpu_task *task, struct starpu_perfmodel_arch *arch,
                       unsigned implementation);

/* These two enclose the codelet's function, on the worker. */
void timing_begin(struct timing *timing, int kind);
void timing_return(struct timing *timing);

/* Once StarPU has found the task done, which on a device is later. */
void timing_end(struct timing *timing);

/* Gives a task of the application's codelet its priority and its place in traces and graphs, as for
 * one with this name and these buffers. Its callback then calls tasks_arrived. */
void timing_adopt(struct starpu_task *job, const struct task *description);

#endif
