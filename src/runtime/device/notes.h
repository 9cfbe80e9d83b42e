/* What the host must know of a device's table in order to use it, such as its size. */
#ifndef STARMG_RUNTIME_DEVICE_NOTES_H
#define STARMG_RUNTIME_DEVICE_NOTES_H

#include "runtime/device/device.h"

/* Host memory that is made once and lasts as a table with this key does. `make` returns a block
 * from malloc. NULL from either function is a failure, which is kept for devices_status. */
const void *device_notes(struct device *device, const void *key, void *(*make)(const void *context),
                         const void *context);

/* For a `fill` that found no memory to work in. */
void device_lacks_memory(struct device *device);

#endif
