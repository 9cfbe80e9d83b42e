#include "runtime/forecast.h"
#include "runtime/task.h"
#include <math.h>
#include <stdatomic.h>

enum {
    NAMES = 251,
    SIZES = 20,      /* each four times the last */
    TRUSTED = 2,     /* after so many samples */
    PATIENCE = 1024, /* forecasts without a sample, after which a device's is halved */
};

/* Of the time taken over the time guessed. Workers may overwrite each other's updates, which only
 * loses a sample. */
struct estimate {
    _Atomic float ratio;
    atomic_uint samples, asked;
};

static const char *_Atomic names[NAMES];
static struct estimate of_codelet[NAMES][WORKER_KINDS][SIZES];
static struct estimate of_size[WORKER_KINDS][SIZES], of_kind[WORKER_KINDS];
static atomic_bool used;
static _Thread_local bool warms_up;

/* In bytes. A core moves about one in the time of a flop. */
static double work_of(const struct workload *workload)
{
    return 1 + workload->bytes + workload->flops;
}

/* A device is taken for faster until it proves otherwise, or it would never be tried. */
static double guess(const struct workload *workload, int kind)
{
    return kind == WORKER_CPU ? 2e-6 + work_of(workload) / 2e10 : 5e-5 + work_of(workload) / 1e11;
}

/* If all places are taken, two names share one. */
static size_t place_of(const char *name)
{
    size_t place = (uintptr_t)name % NAMES;
    for (int tries = 0; tries < NAMES && names[place] != name; tries++) {
        const char *found = NULL;
        if (!atomic_compare_exchange_strong(&names[place], &found, name) && found != name)
            place = (place + 1) % NAMES;
    }
    return place;
}

enum { SOURCES = 3 };

/* The most specific first. */
static void find_estimates(const struct workload *workload, int kind,
                           struct estimate *estimates[SOURCES])
{
    const int size = (int)fmin(logb(work_of(workload)) / 2, SIZES - 1);
    estimates[0] = &of_codelet[place_of(workload->name)][kind][size];
    estimates[1] = &of_size[kind][size];
    estimates[2] = &of_kind[kind];
}

int worker_kind(enum starpu_worker_archtype type)
{
    return type == STARPU_CUDA_WORKER     ? WORKER_CUDA
           : type == STARPU_OPENCL_WORKER ? WORKER_OPENCL
                                          : WORKER_CPU;
}

double forecast_seconds(const struct workload *workload, int kind)
{
    struct estimate *estimates[SOURCES];
    find_estimates(workload, kind, estimates);
    if (!used)
        used = true;
    double ratio = 1;
    for (int i = SOURCES - 1; i >= 0; i--)
        if (estimates[i]->samples >= TRUSTED)
            ratio = estimates[i]->ratio;
    /* A device that once looked slow gets no task to clear its name with. So it is tried again, the
     * later the slower it was, which bounds the share of time lost. */
    if (kind != WORKER_CPU && ratio > 1)
        ratio = fmax(1, ratio / (1 + (double)estimates[0]->asked++ / PATIENCE));
    return ratio * guess(workload, kind);
}

double forecast_bid(const struct workload *workload, int kind, bool host_has_inputs)
{
    const double far_slower = 4, prohibitive = 10;
    const double seconds = forecast_seconds(workload, kind);
    const bool shunned =
        host_has_inputs && seconds > far_slower * forecast_seconds(workload, WORKER_CPU);
    return seconds + (shunned ? prohibitive : 0);
}

bool forecast_is_used(void)
{
    return used;
}

/* A task is often held up and never hurried, so a long sample counts for little. */
static void update(struct estimate *estimate, float ratio)
{
    const unsigned samples = estimate->samples;
    const float before = estimate->ratio;
    if (samples == 0)
        estimate->ratio = ratio;
    else if (samples < TRUSTED)
        estimate->ratio = fminf(ratio, before);
    else
        estimate->ratio = before + (fminf(ratio, 2 * before) - before) / 4;
    estimate->samples = samples + (samples < TRUSTED);
    estimate->asked = 0;
}

void forecast_learn(const struct workload *workload, int kind, double seconds)
{
    const double tick = 1e-9;
    struct estimate *estimates[SOURCES];
    find_estimates(workload, kind, estimates);
    for (int i = 0; i < SOURCES; i++)
        update(estimates[i], (float)(fmax(seconds, tick) / guess(workload, kind)));
}

void forecast_note_warm_up(void)
{
    warms_up = true;
}

bool forecast_take_warm_up(void)
{
    const bool noted = warms_up;
    warms_up = false;
    return noted;
}
