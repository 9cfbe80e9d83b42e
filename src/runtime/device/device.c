/* Each worker's device, and its kernels, which are compiled on first use. */
#include "runtime/device/groups.h"
#include "runtime/device/state.h"
#include "runtime/forecast.h"
#include <pthread.h>
#include <starpu.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

struct loaded_kernel {
    struct loaded_kernel *next;
    struct device_kernel name;
    void *program, *kernel;
    bool owns_program;
};

static struct device devices[STARPU_NMAXWORKERS];
static unsigned kinds;

static struct {
    pthread_mutex_t lock;
    _Atomic bool happened;
    char text[512];
} failure = {.lock = PTHREAD_MUTEX_INITIALIZER};

bool device_check(const struct device *device, int code, const char *action, const char *detail)
{
    if (code == 0)
        return true;
    pthread_mutex_lock(&failure.lock);
    if (!failure.happened)
        snprintf(failure.text, sizeof failure.text, "%s error %d on a device, in %s %.400s",
                 device->driver->name, code, action, detail);
    failure.happened = true;
    pthread_mutex_unlock(&failure.lock);
    return false;
}

starmg_status devices_status(void)
{
    return atomic_exchange(&failure.happened, false) ? fail(STARMG_FAILURE, "%s", failure.text)
                                                     : STARMG_OK;
}

static const struct device_driver *driver_of(int worker)
{
    return starpu_worker_get_type(worker) == STARPU_CUDA_WORKER ? &cuda_driver : &opencl_driver;
}

/* A codelet goes to all workers of a kind or to none. */
void devices_survey(void)
{
    unsigned found = 0, unusable = 0;
    for (int worker = 0; worker < (int)starpu_worker_get_count(); worker++) {
        const enum starpu_worker_archtype type = starpu_worker_get_type(worker);
        const unsigned kind = type == STARPU_CUDA_WORKER     ? STARPU_CUDA
                              : type == STARPU_OPENCL_WORKER ? STARPU_OPENCL
                                                             : 0;
        found |= kind;
        if (kind && !(driver_of(worker)->name && driver_of(worker)->is_usable(worker)))
            unusable |= kind;
    }
    kinds = found & ~unusable;
}

unsigned devices_kinds(void)
{
    return kinds;
}

static void close_device(struct device *device)
{
    device_clear_memory(device);
    while (device->kernels) {
        struct loaded_kernel *loaded = device->kernels;
        device->kernels = loaded->next;
        if (loaded->kernel)
            device->driver->release_kernel(loaded->kernel);
        if (loaded->owns_program)
            device->driver->release_program(&device->queue, loaded->program);
        free(loaded);
    }
    *device = (struct device){0};
}

void devices_close(void)
{
    for (int worker = 0; worker < STARPU_NMAXWORKERS; worker++)
        close_device(&devices[worker]);
}

struct device *device_of_worker(void)
{
    const int worker = starpu_worker_get_id();
    struct device *device = &devices[worker];
    const struct device_queue queue = driver_of(worker)->find_queue();
    /* The application may have started StarPU anew. */
    if (device->queue.context != queue.context)
        close_device(device);
    device->driver = driver_of(worker);
    device->queue = queue;
    return device;
}

static void load_program(struct device *device, struct loaded_kernel *loaded)
{
    enum { LOG_BYTES = 1 << 16, NOT_FOUND = -1 };
    const struct device_source *source = device_sources;
    while (source->name && strcmp(source->name, loaded->name.source) != 0)
        source++;
    char *log = calloc(LOG_BYTES + 1, 1);
    const int code =
        source->name && log
            ? device->driver->load(&device->queue, source, loaded->name.real_bytes == sizeof(float),
                                   &loaded->program, log, LOG_BYTES)
            : NOT_FOUND;
    if (!device_check(device, code, "compiling", log && *log ? log : loaded->name.source)) {
        if (loaded->program)
            device->driver->release_program(&device->queue, loaded->program);
        loaded->program = NULL;
    }
    loaded->owns_program = loaded->program != NULL;
    free(log);
}

/* NULL after a failure. */
static void *find_kernel(struct device *device, struct device_kernel name)
{
    enum { NO_MEMORY = -1 };
    struct loaded_kernel found = {.next = device->kernels, .name = name};
    for (const struct loaded_kernel *known = device->kernels; known; known = known->next)
        if (known->name.real_bytes == name.real_bytes &&
            strcmp(known->name.source, name.source) == 0) {
            if (known->kernel && strcmp(known->name.name, name.name) == 0)
                return known->kernel;
            found.program = known->program ? known->program : found.program;
        }
    forecast_note_warm_up();
    struct loaded_kernel *loaded = malloc(sizeof *loaded);
    if (!loaded) {
        device_check(device, NO_MEMORY, "finding memory for", name.name);
        return NULL;
    }
    *loaded = found;
    device->kernels = loaded;
    if (!loaded->program)
        load_program(device, loaded);
    if (loaded->program)
        device_check(device,
                     device->driver->find_kernel(loaded->program, name.name, &loaded->kernel),
                     "finding", name.name);
    return loaded->kernel;
}

static int groups_for(int64_t items)
{
    const int64_t groups = (items + GROUP_SIZE - 1) / GROUP_SIZE;
    return groups < 1 ? 1 : groups < MOST_GROUPS ? (int)groups : MOST_GROUPS;
}

void device_launch(struct device *device, struct device_kernel kernel, int64_t items,
                   const void *arguments, size_t bytes, int array_count, void *const arrays[])
{
    /* After a failure, an array that the kernel needs may be missing. */
    void *found = failure.happened ? NULL : find_kernel(device, kernel);
    const struct launch_order order = {found, groups_for(items), arguments,
                                       bytes, array_count,       arrays};
    if (found)
        device_check(device, device->driver->launch(&device->queue, &order), "launching",
                     kernel.name);
}

void *device_partials(struct device *device, const void *sums)
{
    return sums ? device_scratch(device, DEVICE_SCRATCH_ARRAYS,
                                 sizeof(double) * MOST_DEVICE_SUMS * MOST_GROUPS)
                : NULL;
}

void device_add_partials(struct device *device, int64_t items, int count, void *sums, int first)
{
    const struct device_kernel kernel = {"sums", "add_partials", sizeof(double)};
    const struct partial_sums given = {groups_for(items), first};
    if (sums)
        DEVICE_LAUNCH(device, kernel, (int64_t)count * GROUP_SIZE, given,
                      device_partials(device, sums), sums);
}
