#include "codelets/sparse/slices.h"
#include "codelets/sparse/launches.h"
#include "runtime/device/notes.h"
#include <stdlib.h>
#include <string.h>

struct slicing {
    struct device *device;
    const struct slices_source *source;
    int64_t count;        /* of slices */
    const int64_t *start; /* of each */
    struct slices header;

    /* While the entries are listed: */
    int32_t *length; /* at each place, so far */
    char *table;     /* NULL if they are only counted */
};

static void take_entry(void *context, int32_t row, int32_t column, double value)
{
    const struct slicing *slicing = context;
    const int32_t place = slicing->source->place ? slicing->source->place[row] : row;
    const int64_t before = slicing->length[place]++;
    if (!slicing->table)
        return;
    const int64_t k = slicing->start[place / SLICE_ROWS] + before * SLICE_ROWS + place % SLICE_ROWS;
    ((int32_t *)(slicing->table + slicing->header.columns_at))[k] = column;
    if (slicing->source->real_bytes == sizeof(float))
        ((float *)(slicing->table + slicing->header.values_at))[k] = (float)value;
    else
        ((double *)(slicing->table + slicing->header.values_at))[k] = value;
}

/* Returns the lengths, to be freed, or NULL. */
static int32_t *list_entries(struct slicing slicing, void *table)
{
    slicing.table = table;
    slicing.length = calloc((size_t)slicing.count * SLICE_ROWS, sizeof *slicing.length);
    if (slicing.length)
        slicing.source->list(slicing.source->matrix, (struct entry_sink){take_entry, &slicing});
    return slicing.length;
}

static void *find_starts(const void *context)
{
    const struct slicing *slicing = context;
    int32_t *length = list_entries(*slicing, NULL);
    int64_t *start = length ? calloc((size_t)slicing->count + 1, sizeof *start) : NULL;
    for (int64_t slice = 0; start && slice < slicing->count; slice++) {
        int64_t longest = 0;
        for (int64_t place = slice * SLICE_ROWS; place < (slice + 1) * SLICE_ROWS; place++)
            longest = length[place] > longest ? length[place] : longest;
        start[slice + 1] = start[slice] + longest * SLICE_ROWS;
    }
    free(length);
    return start;
}

static void fill_slices(const void *context, void *table)
{
    const struct slicing *slicing = context;
    struct slices *header = table;
    *header = slicing->header;
    memcpy(header + 1, slicing->start, (size_t)(slicing->count + 1) * sizeof *slicing->start);
    memset((char *)table + header->columns_at, -1,
           (size_t)slicing->start[slicing->count] * sizeof(int32_t));
    int32_t *length = list_entries(*slicing, table);
    if (!length)
        device_lacks_memory(slicing->device);
    free(length);
}

void *slices_on(struct device *device, const struct slices_source *source)
{
    enum { TRANSACTION = 128 }; /* the bytes that a GPU reads at once, if they are aligned */
    struct slicing slicing = {.device = device,
                              .source = source,
                              .count = ((int64_t)source->rows + SLICE_ROWS - 1) / SLICE_ROWS};
    if (slicing.count > 0)
        slicing.start = device_notes(device, source->key, find_starts, &slicing);
    const size_t entries = slicing.start ? (size_t)slicing.start[slicing.count] : 0;
    if (entries == 0)
        return NULL;
    const size_t head = sizeof(struct slices) + (size_t)(slicing.count + 1) * sizeof(int64_t);
    const size_t values_at = (head + TRANSACTION - 1) / TRANSACTION * TRANSACTION;
    const size_t columns_at = values_at + entries * source->real_bytes;
    slicing.header = (struct slices){(int64_t)values_at, (int64_t)columns_at};
    return device_table(device, source->key, columns_at + entries * sizeof(int32_t), fill_slices,
                        &slicing);
}
