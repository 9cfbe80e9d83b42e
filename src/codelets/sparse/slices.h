/* Brings any sparse matrix to a device as `struct slices`, once. */
#ifndef STARMG_CODELETS_SPARSE_SLICES_H
#define STARMG_CODELETS_SPARSE_SLICES_H

#include "runtime/device/device.h"

struct entry_sink {
    void (*take)(void *context, int32_t row, int32_t column, double value);
    void *context;
};

/* Zeros are left out: they cost traffic, and would chain rows that are not coupled. */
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
    const int32_t *place; /* of each row, or NULL for their own order */
};

/* NULL if there are no entries. */
void *slices_on(struct device *device, const struct slices_source *source);

#endif
