/* Times tasks for the performance model and for a trace, while either has a use for it. */
#ifndef STARMG_RUNTIME_TIMING_H
#define STARMG_RUNTIME_TIMING_H

#include "runtime/forecast.h"
#include "runtime/label.h"

/* Travels with a task. */
struct timing {
    struct label label;
    struct workload workload;
    int kind, worker;
    bool is_running, warms_up;
    int outer_level;
    double start, counted_flops;
};

/* These two enclose the codelet's function, on the worker. */
void timing_begin(struct timing *timing, int kind);
void timing_return(struct timing *timing);

/* Once StarPU has found the task done, which on a device is later. */
void timing_end(struct timing *timing);

#endif
