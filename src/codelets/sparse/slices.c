#include "codelets/sparse/slices.h"
#include "codelets/sparse/launches.h"
#include "runtime/device/notes.h"
#include <stdlib.h>
#include <string.h>

struct slicing {
    struct device *device;
    const struct slices_source *source;
    int64_t count; /* of slices */
    const struct slice *slices;
    struct slices header;

    /* While the entries are listed: */
    int32_t *length; /* of each row, so far */
    char *table;     /* NULL if they are only counted */
};

static void take_entry(void *context, int32_t row, int32_t column, double value)
{
    const struct slicing *slicing = context;
    const int64_t before = slicing->length[row]++;
    if (!slicing->table)
        return;
    const int64_t k =
        (slicing->slices[row / SLICE_ROWS].first + before) * SLICE_ROWS + row % SLICE_ROWS;
    ((int32_t *)(slicing->table + slicing->header.column))[k] = column;
    if (slicing->source->real_bytes == sizeof(float))
        ((float *)(slicing->table + slicing->header.value))[k] = (float)value;
    else
        ((double *)(slicing->table + slicing->header.value))[k] = value;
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

static void *cut_slices(const void *context)
{
    const struct slicing *slicing = context;
    int32_t *length = list_entries(*slicing, NULL), groups = 0;
    struct slice *slices = length ? calloc((size_t)slicing->count + 1, sizeof *slices) : NULL;
    for (int64_t slice = 0; slices && slice < slicing->count; slice++) {
        int32_t longest = 0;
        for (int64_t row = slice * SLICE_ROWS; row < (slice + 1) * SLICE_ROWS; row++)
            longest = length[row] > longest ? length[row] : longest;
        slices[slice].base = ~groups;
        slices[slice + 1].first = groups += longest;
    }
    free(length);
    return slices;
}

static void fill_slices(const void *context, void *table)
{
    const struct slicing *slicing = context;
    struct slices *header = table;
    *header = slicing->header;
    memcpy(header + 1, slicing->slices, (size_t)(slicing->count + 1) * sizeof *slicing->slices);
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
        slicing.slices = device_notes(device, source->key, cut_slices, &slicing);
    const size_t entries =
        slicing.slices ? (size_t)slicing.slices[slicing.count].first * SLICE_ROWS : 0;
    if (entries == 0)
        return NULL;
    const size_t head = sizeof(struct slices) + (size_t)(slicing.count + 1) * sizeof(struct slice);
    const size_t values = (head + TRANSACTION - 1) / TRANSACTION * TRANSACTION;
    const size_t columns = values + entries * source->real_bytes;
    slicing.header = (struct slices){
        .part = {sizeof(struct slices)}, .value = (int64_t)values, .column = (int64_t)columns};
    return device_table(device, source->key, columns + entries * sizeof(int32_t), fill_slices,
                        &slicing);
}
