/* Device memory that is under no StarPU handle: scratch arrays and copies of constants. */
#include "runtime/device/notes.h"
#include "runtime/device/state.h"
#include "runtime/forecast.h"
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

struct constant {
    struct constant *next;
    struct device *device;
    uintptr_t key;
    size_t bytes; /* 0 for notes, whose array is on the host */
    void *array;
};

enum { BUCKETS = 1021, NO_MEMORY = -1 };

static struct constant *buckets[BUCKETS];
static atomic_long constant_count;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static void *allocate(struct device *device, size_t bytes)
{
    void *array = NULL;
    forecast_note_warm_up();
    const int code = device->driver->allocate(&device->queue, bytes > 0 ? bytes : 1, &array);
    return device_check(device, code, "allocating", "memory") ? array : NULL;
}

static void release(const struct device *device, void *array)
{
    if (array)
        device->driver->release_array(&device->queue, array);
}

void *device_scratch(struct device *device, int which, size_t bytes)
{
    if (!device->scratch[which].array || device->scratch[which].bytes < bytes) {
        release(device, device->scratch[which].array);
        device->scratch[which].array = allocate(device, bytes);
        device->scratch[which].bytes = bytes;
    }
    return device->scratch[which].array;
}

static void *find(const struct device *device, const void *key, size_t bytes)
{
    pthread_mutex_lock(&lock);
    const struct constant *constant = buckets[(uintptr_t)key % BUCKETS];
    while (constant && (constant->key != (uintptr_t)key || constant->device != device ||
                        constant->bytes != bytes))
        constant = constant->next;
    void *array = constant ? constant->array : NULL;
    pthread_mutex_unlock(&lock);
    return array;
}

static void insert(struct constant *constant)
{
    pthread_mutex_lock(&lock);
    constant->next = buckets[constant->key % BUCKETS];
    buckets[constant->key % BUCKETS] = constant;
    constant_count++;
    pthread_mutex_unlock(&lock);
}

/* `contents` is NULL if there was no memory for them. */
static void *keep(struct device *device, const void *key, size_t bytes, const void *contents)
{
    struct constant *constant = contents ? malloc(sizeof *constant) : NULL;
    void *array = constant ? allocate(device, bytes) : NULL;
    const int code =
        array ? device->driver->upload(&device->queue, contents, bytes, array) : NO_MEMORY;
    if (!device_check(device, code, "copying", "a table") || !constant) {
        release(device, array);
        free(constant);
        return NULL;
    }
    *constant = (struct constant){NULL, device, (uintptr_t)key, bytes, array};
    insert(constant);
    return array;
}

void *device_constant(struct device *device, const void *host, size_t bytes)
{
    if (!host || bytes == 0)
        return NULL;
    void *array = find(device, host, bytes);
    return array ? array : keep(device, host, bytes, host);
}

void *device_table(struct device *device, const void *key, size_t bytes,
                   void (*fill)(const void *context, void *table), const void *context)
{
    if (bytes == 0)
        return NULL;
    void *array = find(device, key, bytes);
    if (array)
        return array;
    void *table = calloc(bytes, 1);
    if (table)
        fill(context, table);
    array = keep(device, key, bytes, table);
    free(table);
    return array;
}

void device_lacks_memory(struct device *device)
{
    device_check(device, NO_MEMORY, "finding memory for", "a table");
}

const void *device_notes(struct device *device, const void *key, void *(*make)(const void *context),
                         const void *context)
{
    void *notes = find(device, key, 0);
    if (notes)
        return notes;
    struct constant *constant = malloc(sizeof *constant);
    notes = constant ? make(context) : NULL;
    if (!notes) {
        device_lacks_memory(device);
        free(constant);
        return NULL;
    }
    *constant = (struct constant){NULL, device, (uintptr_t)key, 0, notes};
    insert(constant);
    return notes;
}

/* Of one device, or of all for NULL. */
static void drop(const struct device *device, uintptr_t first, size_t bytes)
{
    if (constant_count == 0)
        return;
    pthread_mutex_lock(&lock);
    for (int bucket = 0; bucket < BUCKETS; bucket++)
        for (struct constant **link = &buckets[bucket]; *link;) {
            struct constant *constant = *link;
            if (constant->key - first >= bytes || (device && constant->device != device)) {
                link = &constant->next;
                continue;
            }
            *link = constant->next;
            if (constant->bytes > 0)
                release(constant->device, constant->array);
            else
                free(constant->array);
            free(constant);
            constant_count--;
        }
    pthread_mutex_unlock(&lock);
}

void devices_forget(const void *host, size_t bytes)
{
    drop(NULL, (uintptr_t)host, bytes);
}

void device_clear_memory(struct device *device)
{
    drop(device, 0, SIZE_MAX);
    for (int which = 0; which <= DEVICE_SCRATCH_ARRAYS; which++)
        release(device, device->scratch[which].array);
}
