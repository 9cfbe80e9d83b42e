/* Brings a matrix that the host does not keep in slices to a device as such, once. */
#ifndef STARMG_CODELETS_SPARSE_SLICES_H
#define STARMG_CODELETS_SPARSE_SLICES_H

#include "runtime/device/device.h"

struct entry_sink {
    void (*take)(void *context, int32_t row, int32_t column, double value);
    void *context;
};

/* Zeros are left out, as they cost traffic. */
static inline void sink_entry(struct entry_sink sink, int32_t row, int32_t column, double value)
{
    if (value != 0)
        sink.take(sink.context, row, column, value);
}

struct slices_source {
    const void *key; /* as for device_table */
    int32_t rows;
    size_t real_bytes;
    void (*list)(const void *matrix, struct entry_sink sink); /* the rows in any order */
    const void *matrix;
};

/* NULL if there are no entries. */
void *slices_on(struct device *device, const struct slices_source *source);

#endif
