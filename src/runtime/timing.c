#include "runtime/timing.h"
#include "runtime/runtime.h"
#include "runtime/task.h"
#include "runtime/trace/timeline.h"
#include <math.h>

/* A device is handed its next task before it is done with the last. */
static _Atomic double busy_until[STARPU_NMAXWORKERS];

void timing_begin(struct timing *timing, int kind)
{
    timing->outer_level = label_level(timing->label.level);
    timing->is_running = forecast_is_used() || timeline_is_selected();
    if (!timing->is_running)
        return;
    label_take_flops();
    timing->kind = kind;
    timing->worker = starpu_worker_get_id();
    timing->start = runtime_seconds();
}

void timing_return(struct timing *timing)
{
    label_level(timing->outer_level);
    timing->warms_up = forecast_take_warm_up();
    timing->counted_flops = label_take_flops();
    if (timing->kind == WORKER_CPU)
        timing_end(timing);
}

void timing_end(struct timing *timing)
{
    if (!timing->is_running)
        return;
    timing->is_running = false;
    const double end = runtime_seconds();
    const double start = fmax(timing->start, busy_until[timing->worker]);
    busy_until[timing->worker] = end;
    if (!timing->warms_up)
        forecast_learn(&timing->workload, timing->kind, end - start);
    if (timeline_is_selected())
        timeline_add_task(timing->label,
                          timing->counted_flops > 0 ? timing->counted_flops
                                                    : timing->workload.flops,
                          timing->worker, start, end);
}
