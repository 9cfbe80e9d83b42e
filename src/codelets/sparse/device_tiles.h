/* The forms in which a device keeps tiles, whether the host has them in rows or in bands. Each is
 * made on first use and stays until the next setup. */
#ifndef STARMG_CODELETS_SPARSE_DEVICE_TILES_H
#define STARMG_CODELETS_SPARSE_DEVICE_TILES_H

#include "codelets/sparse/tile.h"
#include "runtime/device/device.h"

struct device_tile {
    struct device *device;
    const struct sparse_tile *tile;
    size_t real_bytes;
};

/* Level scheduling: of two coupled rows, the earlier is in an earlier wave. So a sweep wave by wave
 * sees the values that one row by row sees, forwards or backwards. */
struct schedule {
    int32_t waves;
    const int32_t *start; /* of each wave, and last the number of rows */
    const int32_t *place; /* of each row */
    int32_t order[];      /* the row at each place, and then those two */
};

/* NULL after a failure. `table` is set to the device's copy of the order and the starts. */
const struct schedule *device_schedule(struct device_tile a, void **table);

/* The triangles include the entries next to the diagonal. */
enum tile_part { PART_LOWER, PART_UPPER, PART_BORDER, TILE_PARTS };

/* These four give slices; the first in the order of `schedule`, unless that is NULL. */
void *device_part(struct device_tile a, enum tile_part part, const struct schedule *schedule);
void *device_prolongation(struct device *device, const struct prolongation *p, size_t real_bytes);
void *device_restriction(struct device *device, const struct prolongation *p, size_t real_bytes);
void *device_csr(struct device *device, const struct csr *a);

/* One of the tile's arrays with an entry for each row. */
void *device_diagonal(struct device_tile a, const void *array);

#endif
