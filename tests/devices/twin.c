#include "devices/twin.h"
#include "runtime/task.h"
#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_NAMES = 64 };

static bool comparing;
static const char *const *chosen;
static pthread_t submitter;
static const char *compared[MOST_NAMES];

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names */
void __real_task_submit(struct task *task, const void *arguments, size_t bytes);
void __wrap_task_submit(struct task *task, const void *arguments, size_t bytes);
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

bool twin_begin(void)
{
    setenv("STARPU_OPENCL_ON_CPUS", "1", 1);
    setenv("STARPU_NOPENCL", "1", 1);
    setenv("STARPU_NCPU", "1", 1);
    REQUIRE_OK(starmg_start(MPI_COMM_WORLD));
    memset(compared, 0, sizeof compared);
    chosen = NULL;
    submitter = pthread_self();
    comparing = devices_kinds() != 0;
    if (!comparing)
        test_skip("there is no OpenCL device");
    return comparing;
}

void twin_only_in_double(const char *const *names)
{
    chosen = names;
}

static bool is_chosen(const char *name)
{
    for (const char *const *other = chosen; other && *other; other++)
        if (strcmp(*other, name) == 0)
            return true;
    return !chosen;
}

static const char **place_of(const char *name)
{
    const char **place = compared;
    while (*place && strcmp(*place, name) != 0)
        place++;
    return place;
}

void twin_end(const char *const *names)
{
    comparing = false;
    for (; *names; names++)
        if (!CHECK(*place_of(*names) != NULL))
            printf("%s never ran\n", *names);
}

static double entry(const void *array, size_t size, size_t i)
{
    return size == sizeof(float) ? ((const float *)array)[i] : ((const double *)array)[i];
}

/* Rounding is relative to the largest entry, with room for the cancellation in a residual. Entries
 * with the same bits agree, whatever they hold. */
static void compare(const char *name, int index, const struct buffer *buffer, const void *before,
                    const void *expected, bool in_single)
{
    const size_t size = starpu_vector_get_elemsize(buffer->handle), count = buffer->bytes / size;
    if (size != sizeof(float) && size != sizeof(double)) {
        CHECK(memcmp(buffer->data, expected, buffer->bytes) == 0);
        return;
    }
    double largest = 0, worst = 0;
    for (size_t i = 0; i < count; i++) {
        const char *wanted = (const char *)expected + i * size;
        const double gap = fabs(entry(buffer->data, size, i) - entry(expected, size, i));
        const bool differs = memcmp(wanted, (const char *)buffer->data + i * size, size) != 0;
        if (differs || memcmp(wanted, (const char *)before + i * size, size) != 0)
            largest = fmax(largest, fabs(entry(expected, size, i)));
        if (differs && !(gap <= worst))
            worst = isnan(gap) ? INFINITY : gap;
    }
    if (!CHECK_AT_MOST(worst, (in_single ? 2e-3 : 1e-10) * largest)) {
        printf("in buffer %d of %s, whose largest entry is %g\n", index, name, largest);
        CHECK_OK(devices_status());
        comparing = false;
    }
}

static void *copy_of(const struct buffer *buffer)
{
    return memcpy(malloc(buffer->bytes), buffer->data, buffer->bytes);
}

static void run_on(unsigned workers, struct task task, const void *arguments, size_t bytes)
{
    task.workers = workers;
    __real_task_submit(&task, arguments, bytes);
    for (int i = 0; i < task.count; i++)
        if (task.modes[i] & STARPU_W)
            buffer_fetch(task.buffers[i], STARPU_RW);
    tasks_finish();
}

static void run_twice(struct task task, const void *arguments, size_t bytes)
{
    void *before[TASK_MAX_BUFFERS] = {0}, *expected[TASK_MAX_BUFFERS] = {0};
    bool in_single = false;
    for (int i = 0; i < task.count; i++) {
        in_single |= !chosen && task.buffers[i] &&
                     starpu_vector_get_elemsize(task.buffers[i]->handle) == sizeof(float);
        /* What a task leaves alone must come back as it was. */
        if (task.modes[i] & STARPU_W) {
            task.modes[i] = STARPU_RW;
            buffer_fetch(task.buffers[i], STARPU_RW);
        }
    }
    tasks_finish();
    for (int i = 0; i < task.count; i++)
        if (task.buffers[i] && (task.modes[i] & STARPU_W))
            before[i] = copy_of(task.buffers[i]);
    run_on(STARPU_CPU, task, arguments, bytes);
    for (int i = 0; i < task.count; i++)
        if (before[i]) {
            expected[i] = copy_of(task.buffers[i]);
            memcpy(task.buffers[i]->data, before[i], task.buffers[i]->bytes);
        }
    int64_t counts[2][WORKER_KINDS];
    tasks_executed(counts[0]);
    run_on(STARPU_OPENCL, task, arguments, bytes);
    tasks_executed(counts[1]);
    if (counts[1][WORKER_OPENCL] > counts[0][WORKER_OPENCL])
        *place_of(task.codelet->name) = task.codelet->name;
    for (int i = 0; i < task.count; i++) {
        if (before[i])
            compare(task.codelet->name, i, task.buffers[i], before[i], expected[i], in_single);
        free(before[i]);
        free(expected[i]);
    }
}

void __wrap_task_submit(struct task *task, const void *arguments, size_t bytes)
{
    /* Within a task or its callback, nothing can be waited for. */
    if (comparing && is_chosen(task->codelet->name) && task->codelet->on_device &&
        task->workers == 0 && !tasks_are_inline() && pthread_equal(pthread_self(), submitter) &&
        !starpu_task_get_current())
        run_twice(*task, arguments, bytes);
    else
        __real_task_submit(task, arguments, bytes);
}
