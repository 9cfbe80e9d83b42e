/* What the device forms of element codelets share on the host. */
#ifndef STARMG_CODELETS_ELEMENT_DEVICE_H
#define STARMG_CODELETS_ELEMENT_DEVICE_H

#include "codelets/element/kernels.h"
#include "codelets/element/launches.h"
#include "runtime/device/device.h"

static inline struct row_range row_range_of(const struct box *box)
{
    return (struct row_range){{(int32_t)box->first[Y], (int32_t)box->first[Z]},
                              {(int32_t)box->count[Y], (int32_t)box->count[Z]}};
}

static inline struct launch_tile launch_tile_of(const struct element_tile *tile)
{
    return (struct launch_tile){tile->dimensions,          (int32_t)tile->cells,
                                (int32_t)tile->stride,     row_range_of(&tile->own),
                                row_range_of(&tile->rows), row_range_of(&tile->coarse)};
}

/* As `coarsen` of struct element_assembly_kernels, with all arrays on the device. */
void element_coarsen_on_device(struct device *device, const struct element_tile *tile,
                               const struct tile_cells *cells, double since, double mark,
                               void *transfer, const struct coarse_cells *coarse);

#endif
