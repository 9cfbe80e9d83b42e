#ifndef STARMG_DATA_SELECTION_DEVICE_H
#define STARMG_DATA_SELECTION_DEVICE_H

#include "data/selection.h"
#include "runtime/device/device.h"

/* selection_copy between arrays on a device, or on the host if that is NULL. Index lists are
 * constants, and that of a target names no entry twice. */
void selection_copy_on(struct device *device, enum precision precision, void *source,
                       const struct selection *from, void *target, const struct selection *to,
                       bool add);

#endif
