#include "runtime/task.h"
#include "runtime/embedded.h"
#include "runtime/memory.h"
#include "runtime/priority.h"
#include "runtime/resident.h"
#include "runtime/runtime.h"
#include "runtime/serial.h"
#include "runtime/timing.h"
#include "runtime/trace/task_graph.h"
#include <pthread.h>
#include <stdalign.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

/* A task's argument block. */
struct envelope {
    struct timing timing; /* first, for timing_expected */
    const struct codelet *codelet;
    bool is_awaited;
    int count;
    uint64_t present; /* a bit for each buffer that StarPU was given */
    alignas(max_align_t) char arguments[];
};

static atomic_long outstanding;
static atomic_long executed[WORKER_KINDS];
static atomic_bool devices_allowed;
static _Thread_local bool inline_tasks;

void buffer_register(struct buffer *buffer, void *data, size_t count, size_t size)
{
    *buffer = (struct buffer){.data = data, .bytes = count * size};
    if (count == 0)
        return;
    /* StarPU counts elements in 32 bits. */
    if (count > INT32_MAX) {
        size *= count;
        count = 1;
    }
    starpu_vector_data_register(&buffer->handle, STARPU_MAIN_RAM, (uintptr_t)data, (uint32_t)count,
                                size);
    /* An application may have changed the default. */
    starpu_data_set_sequential_consistency_flag(buffer->handle, 1);
}

void buffer_unregister(struct buffer *buffer)
{
    if (buffer->handle && runtime_is_running()) {
        /* Unregistering blocks, and this thread may be the only worker. */
        tasks_finish();
        resident_forget(buffer);
        starpu_data_unregister(buffer->handle);
    }
    *buffer = (struct buffer){0};
}

starmg_status buffer_create(struct buffer *buffer, size_t count, size_t size)
{
    void *data = memory_allocate(count, size);
    if (!data)
        return STARMG_FAILURE;
    buffer_register(buffer, data, count, size);
    return STARMG_OK;
}

void buffer_destroy(struct buffer *buffer)
{
    void *data = buffer->data;
    buffer_unregister(buffer);
    memory_free(data);
}

static void unpack(const struct envelope *envelope, void *interfaces[], int kind, void *data[])
{
    for (int i = 0; i < envelope->count; i++) {
        const struct starpu_vector_interface *vector =
            envelope->present >> i & 1 ? *interfaces++ : NULL;
        data[i] =
            !vector ? NULL : (void *)(kind == WORKER_OPENCL ? vector->dev_handle : vector->ptr);
    }
    executed[kind]++;
}

void codelet_call(const struct codelet *codelet, void *const data[], const void *arguments)
{
    if (codelet->run)
        codelet->run(data, arguments);
    else
        codelet->on_device(NULL, data, arguments);
}

static void run_on_cpu(void *interfaces[], void *block)
{
    DEFAULT_FLOATING_POINT_IF(!runtime_is_own());
    struct envelope *envelope = block;
    void *data[TASK_MAX_BUFFERS];
    unpack(envelope, interfaces, WORKER_CPU, data);
    timing_begin(&envelope->timing, WORKER_CPU);
    codelet_call(envelope->codelet, data, envelope->arguments);
    timing_return(&envelope->timing);
}

static void run_on_device(void *interfaces[], void *block)
{
    DEFAULT_FLOATING_POINT_IF(!runtime_is_own());
    struct envelope *envelope = block;
    const int kind = worker_kind(starpu_worker_get_type(starpu_worker_get_id()));
    void *data[TASK_MAX_BUFFERS];
    unpack(envelope, interfaces, kind, data);
    timing_begin(&envelope->timing, kind);
    envelope->codelet->on_device(device_of_worker(), data, envelope->arguments);
    timing_return(&envelope->timing);
}

static void conclude(void *block)
{
    DEFAULT_FLOATING_POINT_IF(!runtime_is_own());
    struct envelope *envelope = block;
    timing_end(&envelope->timing);
    if (envelope->is_awaited)
        tasks_arrived(NULL);
}

static struct starpu_codelet *starpu_form(struct codelet *codelet)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    if (codelet->ready)
        return &codelet->starpu;
    pthread_mutex_lock(&lock);
    if (!codelet->ready) {
        codelet->model.type = STARPU_PER_ARCH;
        codelet->model.arch_cost_function = timing_expected;
        codelet->starpu.cpu_funcs[0] = run_on_cpu;
        if (codelet->on_device) {
            codelet->starpu.opencl_funcs[0] = codelet->starpu.cuda_funcs[0] = run_on_device;
            codelet->starpu.opencl_flags[0] = STARPU_OPENCL_ASYNC;
            codelet->starpu.cuda_flags[0] = STARPU_CUDA_ASYNC;
        }
        codelet->starpu.nbuffers = STARPU_VARIABLE_NBUFFERS;
        codelet->starpu.model = &codelet->model;
        codelet->starpu.name = codelet->name;
        codelet->starpu.color = label_colour(codelet->name);
        codelet->ready = true;
    }
    pthread_mutex_unlock(&lock);
    return &codelet->starpu;
}

void task_use(struct task *task, const struct buffer *buffer, enum starpu_data_access_mode mode)
{
    task->buffers[task->count] = buffer && buffer->handle ? buffer : NULL;
    task->modes[task->count++] = mode;
}

double task_buffer_traffic(const struct task *task)
{
    double bytes = 0;
    for (int i = 0; i < task->count; i++)
        if (task->buffers[i])
            bytes += (task->modes[i] == STARPU_RW ? 2.0 : 1.0) * (double)task->buffers[i]->bytes;
    return bytes;
}

static void run_here(const struct task *task, const void *arguments)
{
    void *data[TASK_MAX_BUFFERS];
    for (int i = 0; i < task->count; i++)
        data[i] = task->buffers[i] ? task->buffers[i]->data : NULL;
    label_count_flops(task->flops);
    codelet_call(task->codelet, data, arguments);
}

static bool attach_buffers(const struct task *task, struct starpu_task *job, uint64_t *present)
{
    starpu_data_handle_t *handles = job->handles;
    enum starpu_data_access_mode *modes = job->modes;
    int count = 0;
    for (int i = 0; i < task->count; i++)
        count += task->buffers[i] != NULL;
    if (count > STARPU_NMAXBUFS) {
        handles = job->dyn_handles = malloc((size_t)count * sizeof(starpu_data_handle_t));
        modes = job->dyn_modes = malloc((size_t)count * sizeof *modes);
        if (!handles || !modes)
            return false;
    }
    for (int i = 0; i < task->count; i++)
        if (task->buffers[i]) {
            *present |= UINT64_C(1) << i;
            handles[job->nbuffers] = task->buffers[i]->handle;
            modes[job->nbuffers++] = task->modes[i];
        }
    return true;
}

static unsigned workers_for(const struct task *task)
{
    const unsigned asked = task->workers ? task->workers : ~0U;
    const unsigned devices =
        task->codelet->on_device && devices_allowed ? devices_kinds() & asked : 0;
    return devices && resident_note(task) ? devices | (STARPU_CPU & asked) : STARPU_CPU;
}

static bool hand_to_starpu(const struct task *task, const void *arguments, size_t bytes)
{
    struct envelope *envelope = malloc(sizeof *envelope + bytes);
    if (!envelope)
        return false;
    *envelope = (struct envelope){.codelet = task->codelet,
                                  .timing = timing_for(task),
                                  .is_awaited = task->codelet->urgency != IN_BACKGROUND,
                                  .count = task->count};
    if (bytes > 0)
        memcpy(envelope->arguments, arguments, bytes);

    struct starpu_task *job = starpu_task_create();
    job->cl = starpu_form(task->codelet);
    job->name = task->name;
    job->flops = task->flops;
    job->where = (int32_t)workers_for(task);
    if (task->for_caller) {
        job->execute_on_a_specific_worker = 1;
        job->workerid = (unsigned)starpu_worker_get_id();
    }
    /* A worker's thread has no context of its own. */
    const struct starpu_task *parent = starpu_task_get_current();
    if (parent)
        job->sched_ctx = parent->sched_ctx;
    job->cl_arg = envelope;
    job->cl_arg_size = sizeof *envelope + bytes;
    job->cl_arg_free = 1;
    const int least = parent ? starpu_sched_ctx_get_min_priority(job->sched_ctx) : STARPU_MIN_PRIO;
    const int most = parent ? starpu_sched_ctx_get_max_priority(job->sched_ctx) : STARPU_MAX_PRIO;
    job->priority = priority_of(task->codelet->urgency, envelope->timing.label.level, least, most);
#ifdef STARPU_USE_FXT
    job->color = task->name ? label_colour(task->name) : 0;
#endif
    job->callback_func = conclude;
    job->callback_arg = envelope;
    if (envelope->is_awaited)
        tasks_expect();
    task_graph_add_task(task, envelope->timing.label);
    if (attach_buffers(task, job, &envelope->present) && starpu_task_submit(job) == 0)
        return true;
    if (envelope->is_awaited)
        tasks_arrived(NULL);
    job->destroy = 0;
    starpu_task_destroy(job);
    return false;
}

static void fetch_now(const struct task *task)
{
    for (int i = 0; devices_kinds() && i < task->count; i++)
        if (task->buffers[i] && starpu_data_acquire(task->buffers[i]->handle, task->modes[i]) == 0)
            starpu_data_release(task->buffers[i]->handle);
}

void task_submit(struct task *task, const void *arguments, size_t bytes)
{
    if (inline_tasks) {
        run_here(task, arguments);
    } else if (serial_is_on() && task->codelet->urgency != IN_BACKGROUND) {
        serial_add_task(task, arguments, bytes);
    } else if (!hand_to_starpu(task, arguments, bytes)) {
        /* Out of memory, or no worker for it: doing it in turn needs neither. */
        tasks_finish();
        fetch_now(task);
        run_here(task, arguments);
    }
}

void tasks_run_inline(bool on)
{
    inline_tasks = on;
}

bool tasks_are_inline(void)
{
    return inline_tasks;
}

bool tasks_allow_devices(bool on)
{
    return atomic_exchange(&devices_allowed, on);
}

static void do_nothing(void *const data[], const void *arguments)
{
    (void)data, (void)arguments;
}

void buffer_fetch(const struct buffer *buffer, enum starpu_data_access_mode mode)
{
    static struct codelet fetch = {.name = "fetch", .run = do_nothing, .urgency = URGENT};
    if (!devices_kinds() || !runtime_is_running())
        return;
    struct task task = {.codelet = &fetch};
    task_use(&task, buffer, mode);
    task_submit(&task, NULL, 0);
}

void tasks_finish(void)
{
    serial_finish();
    while (outstanding > 0)
        runtime_work();
}

/* Tasks may submit others, so the buffers to fetch are known only once all have run. */
void tasks_wait(void)
{
    tasks_finish();
    resident_fetch(false);
    tasks_finish();
}

void tasks_reclaim(void)
{
    tasks_finish();
    resident_fetch(true);
    tasks_finish();
    embedded_exclude();
    devices_forget(NULL, SIZE_MAX);
    embedded_release();
}

void tasks_abandon(void)
{
    outstanding = 0;
}

void tasks_expect(void)
{
    outstanding++;
}

void tasks_arrived(void *unused)
{
    (void)unused;
    outstanding--;
}

void tasks_executed(int64_t counts[WORKER_KINDS])
{
    for (int kind = 0; kind < WORKER_KINDS; kind++)
        counts[kind] = executed[kind];
}
