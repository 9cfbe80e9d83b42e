/* Transfers on a device, for any prolongation that is a product of maps along the axes. */
#ifndef STARMG_CODELETS_GRID_DEVICE_MAP_H
#define STARMG_CODELETS_GRID_DEVICE_MAP_H

#include "data/box.h"
#include "runtime/device/device.h"

struct device_map {
    /* Two bytes that are this transfer's alone; see device_table. */
    const char *key;
    struct box fine, coarse;
    bool restricts;
    /* The share of a coarse cell in a fine one. */
    double (*weight)(const void *context, int axis, int64_t fine, int64_t coarse);
    /* A range of coarse cells outside which that is 0. */
    void (*support)(const void *context, int axis, int64_t fine, int64_t *first, int64_t *end);
    const void *context;
    int widest[AXES]; /* of those ranges */
};

void device_map_apply(struct device *device, const struct device_map *map, enum precision precision,
                      void *source, void *target, bool add);

#endif
