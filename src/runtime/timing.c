#include "runtime/timing.h"
#include "runtime/priority.h"
#include "runtime/runtime.h"
#include "runtime/trace/task_graph.h"
#include "runtime/trace/timeline.h"
#include <math.h>
#include <stdlib.h>

/* A device is handed its next task before it is done with the last. */
static _Atomic double busy_until[STARPU_NMAXWORKERS];

struct timing timing_for(const struct task *task)
{
    const char *name = task->name ? task->name : task->codelet->name;
    struct timing timing = {.label = label_for(name), .workload = {name, 0, task->flops}};
    for (int i = 0; i < task->count; i++)
        timing.workload.bytes += task->buffers[i] ? (double)task->buffers[i]->bytes : 0;
    timing.traffic = task_buffer_traffic(task) + task->other_bytes;
    return timing;
}

static bool host_has_inputs(struct starpu_task *task)
{
    for (unsigned i = 0; i < STARPU_TASK_GET_NBUFFERS(task); i++)
        if ((STARPU_TASK_GET_MODE(task, i) & STARPU_R) &&
            !starpu_data_is_on_node(STARPU_TASK_GET_HANDLE(task, i), STARPU_MAIN_RAM))
            return false;
    return true;
}

double timing_expected(struct starpu_task *task, struct starpu_perfmodel_arch *arch,
                       unsigned implementation)
{
    DEFAULT_FLOATING_POINT_IF(!runtime_is_own());
    (void)implementation;
    const struct timing *timing = task->cl_arg;
    const int kind = worker_kind(arch->devices[0].type);
    return 1e6 * forecast_bid(&timing->workload, kind, kind != WORKER_CPU && host_has_inputs(task));
}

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
                          timing->traffic, timing->worker, start, end);
}

static void foreign_begins(void *block)
{
    DEFAULT_FLOATING_POINT_IF(!runtime_is_own());
    struct timing *timing = block;
    timing_begin(timing, worker_kind(starpu_worker_get_type(starpu_worker_get_id())));
    label_level(timing->outer_level);
    /* It has its own model, if any, and this time includes the fetching of its data. */
    timing->warms_up = true;
}

static void foreign_ends(void *timing)
{
    DEFAULT_FLOATING_POINT_IF(!runtime_is_own());
    if (timing)
        timing_end(timing);
    tasks_arrived(NULL);
}

void timing_adopt(struct starpu_task *job, const struct task *description)
{
    const struct timing found = timing_for(description);
    struct timing *timing = timeline_is_selected() ? malloc(sizeof *timing) : NULL;
    if (timing) {
        *timing = found;
        job->prologue_callback_pop_func = foreign_begins;
        job->prologue_callback_pop_arg = job->callback_arg = timing;
        job->callback_arg_free = 1;
    }
    job->callback_func = foreign_ends;
    job->priority = priority_of(USUAL, found.label.level, STARPU_MIN_PRIO, STARPU_MAX_PRIO);
    task_graph_add_task(description, found.label);
}
