/* What the device form of a codelet does with its GPU, be that OpenCL's or CUDA's. Arrays on the
 * device are opaque, so a kernel is given whole ones. Launches are queued in order and nothing
 * waits for them.
 *
 * Like a task, none of this can fail. A failure is kept for devices_status. */
#ifndef STARMG_RUNTIME_DEVICE_DEVICE_H
#define STARMG_RUNTIME_DEVICE_DEVICE_H

#include "runtime/error.h"
#include <stdbool.h>
#include <stddef.h>

struct device;

/* `source` is the name of a file in device_sources, without its folder and ".cl". */
struct device_kernel {
    const char *source, *name;
    size_t real_bytes;
};

enum { MOST_KERNEL_ARRAYS = 16 };

/* The arrays may be NULL. No more than 2^30 items. */
void device_launch(struct device *device, struct device_kernel kernel, int64_t items,
                   const void *arguments, size_t bytes, int array_count, void *const arrays[]);

#define DEVICE_LAUNCH(device, kernel, items, arguments, ...)                                       \
    device_launch((device), (kernel), (items), &(arguments), sizeof(arguments),                    \
                  (int)(sizeof((void *[]){__VA_ARGS__}) / sizeof(void *)),                         \
                  (void *[]){__VA_ARGS__})

enum { DEVICE_SCRATCH_ARRAYS = 4 };

/* Not initialised, and valid until the next call for the same one. */
void *device_scratch(struct device *device, int which, size_t bytes);

/* For add_to_partials in a kernel. After its launch for so many items, the second function writes
 * `count` sums to the doubles of `sums` from `first` on. Both accept NULL for `sums`. */
void *device_partials(struct device *device, const void *sums);
void device_add_partials(struct device *device, int64_t items, int count, void *sums, int first);

/* A copy of memory that only setups change. It is made once, and lasts until tasks_reclaim or until
 * memory_free frees the original. NULL gives NULL. */
void *device_constant(struct device *device, const void *host, size_t bytes);

/* The same for a table that `fill` writes. `key` is an address in what it is derived from. */
void *device_table(struct device *device, const void *key, size_t bytes,
                   void (*fill)(const void *context, void *table), const void *context);

/* ---- For the rest of the runtime ---- */

/* That of the worker that calls. */
struct device *device_of_worker(void);

/* Finds the workers that can run device forms: those with double precision. */
void devices_survey(void);

/* Their kinds, as STARPU_OPENCL and STARPU_CUDA. */
unsigned devices_kinds(void);

/* Reports the first failure on this rank since the last call. Results since then are void. */
starmg_status devices_status(void);

/* Drops the constants within some memory. */
void devices_forget(const void *host, size_t bytes);

void devices_close(void);

#endif
