/* The inside of a device, shared by its launches and its memory. */
#ifndef STARMG_RUNTIME_DEVICE_STATE_H
#define STARMG_RUNTIME_DEVICE_STATE_H

#include "runtime/device/device.h"
#include "runtime/device/driver.h"

struct loaded_kernel;

struct device {
    const struct device_driver *driver;
    struct device_queue queue;
    struct loaded_kernel *kernels;
    struct {
        void *array;
        size_t bytes;
    } scratch[DEVICE_SCRATCH_ARRAYS + 1]; /* the last is for partial sums */
};

/* Keeps a code that is not 0 for devices_status. Returns whether it is 0. */
bool device_check(const struct device *device, int code, const char *action, const char *detail);

/* Frees its scratch arrays and constants. */
void device_clear_memory(struct device *device);

#endif
