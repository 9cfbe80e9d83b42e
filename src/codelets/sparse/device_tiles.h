/* What a device keeps of tiles and transfers. Each is made on first use and stays until the next
 * setup. Where there are devices, no tile is in bands. */
#ifndef STARMG_CODELETS_SPARSE_DEVICE_TILES_H
#define STARMG_CODELETS_SPARSE_DEVICE_TILES_H

#include "codelets/sparse/tile.h"
#include "runtime/device/device.h"

struct device_tile {
    struct device *device;
    const struct sparse_tile *tile;
    size_t real_bytes;
};

/* Level scheduling: of two coupled slices, the earlier is in an earlier wave. So a sweep wave by
 * wave sees the values that one slice by slice sees, forwards or backwards. */
struct schedule {
    int32_t waves;
    const int32_t *start; /* of each wave, and last the number of slices */
    int32_t order[];      /* the slices, and then those starts */
};

/* NULL after a failure. `table` is set to the device's copy of the order and the starts. */
const struct schedule *device_schedule(struct device_tile a, void **table);

/* These four give slices. */
void *device_operator(struct device_tile a);
void *device_prolongation(struct device *device, const struct prolongation *p, size_t real_bytes);
void *device_restriction(struct device *device, const struct prolongation *p, size_t real_bytes);
void *device_csr(struct device *device, const struct csr *a);

#endif
