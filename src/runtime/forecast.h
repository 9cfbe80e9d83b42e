/* The performance model of all codelets. It starts from a guess for each kind of worker, and learns
 * from the tasks that run how far off that is for each codelet and size. It needs no calibration
 * runs, and keeps nothing after the process ends. */
#ifndef STARMG_RUNTIME_FORECAST_H
#define STARMG_RUNTIME_FORECAST_H

#include <starpu.h>
#include <stdbool.h>

struct workload {
    const char *name; /* whose address tells codelets apart */
    double bytes, flops;
};

int worker_kind(enum starpu_worker_archtype type);

/* `kind` is WORKER_CPU or a device's. Without the transfers, which StarPU foresees itself. */
double forecast_seconds(const struct workload *workload, int kind);

/* What a scheduler is told. That is the forecast, but prohibitive for a device that is far slower
 * than a core which has the inputs too. Schedulers would hand it the task whenever the cores have a
 * queue, as they count neither the way back of its results nor the tasks that wait for them. */
double forecast_bid(const struct workload *workload, int kind, bool host_has_inputs);

/* Only some schedulers ask for forecasts. Until one has, no task needs timing. */
bool forecast_is_used(void);

void forecast_learn(const struct workload *workload, int kind, double seconds);

/* The task on this thread compiles a kernel or fills an array that later ones will find ready, so
 * its time says nothing about theirs. The second function tells and forgets that. */
void forecast_note_warm_up(void);
bool forecast_take_warm_up(void);

#endif
