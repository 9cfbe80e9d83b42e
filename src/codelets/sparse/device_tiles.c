#include "codelets/sparse/device_tiles.h"
#include "codelets/sparse/slices.h"
#include "runtime/device/notes.h"
#include <stdlib.h>
#include <string.h>

/* A table's key is one of the first bytes of the structure that it is made from. */
enum { KEY_PROLONGATION, KEY_RESTRICTION };

static const void *key_in(const void *structure, int which)
{
    return (const char *)structure + which;
}

void *device_operator(struct device_tile a)
{
    return device_constant(a.device, a.tile->memory, a.tile->bytes);
}

/* An entry above the diagonal orders its slices too, as its unknown must still be the old one. */
static int32_t find_waves(const struct sparse_tile *tile, int32_t *slice_of, int32_t *wave)
{
    int32_t waves = 0;
    for (int64_t place = 0; place < (int64_t)tile->slices * SLICE_ROWS; place++)
        slice_of[tile->row[place]] = (int32_t)(place / SLICE_ROWS);
    for (int32_t slice = 0; slice < tile->slices; slice++) {
        for (int part = PART_LOWER; part <= PART_UPPER; part++)
            for (int64_t k = 0; k < (int64_t)slice_groups(tile, part, slice) * SLICE_ROWS; k++) {
                const int32_t other = slice_of[slice_column(tile, tile->part[part][slice], k)];
                const int32_t earlier = part == PART_LOWER ? other : slice;
                const int32_t later = part == PART_LOWER ? slice : other;
                if (wave[later] <= wave[earlier])
                    wave[later] = wave[earlier] + 1;
            }
        waves = wave[slice] < waves ? waves : wave[slice] + 1;
    }
    return waves;
}

/* A counting sort, which leaves each wave's slices ascending. */
static struct schedule *sort_by_wave(const int32_t *wave, int32_t slices, int32_t waves)
{
    const size_t numbers = (size_t)slices + (size_t)waves + 2;
    struct schedule *schedule = calloc(1, sizeof *schedule + numbers * sizeof(int32_t));
    if (!schedule)
        return NULL;
    int32_t *start = schedule->order + slices;
    for (int32_t slice = 0; slice < slices; slice++)
        start[wave[slice] + 2]++;
    for (int32_t n = 1; n <= waves; n++)
        start[n + 1] += start[n];
    for (int32_t slice = 0; slice < slices; slice++)
        schedule->order[start[wave[slice] + 1]++] = slice;
    schedule->waves = waves;
    schedule->start = start;
    return schedule;
}

static void *make_schedule(const void *context)
{
    const struct sparse_tile *tile = context;
    int32_t *wave = calloc((size_t)tile->slices + (size_t)tile->rows + 1, sizeof *wave);
    if (!wave)
        return NULL;
    struct schedule *schedule =
        sort_by_wave(wave, tile->slices, find_waves(tile, wave + tile->slices, wave));
    free(wave);
    return schedule;
}

static size_t shared_bytes(const struct schedule *schedule)
{
    return (size_t)(schedule->start + schedule->waves + 1 - schedule->order) * sizeof(int32_t);
}

static void copy_schedule(const void *context, void *table)
{
    const struct schedule *schedule = context;
    memcpy(table, schedule->order, shared_bytes(schedule));
}

const struct schedule *device_schedule(struct device_tile a, void **table)
{
    const struct schedule *schedule = device_notes(a.device, a.tile, make_schedule, a.tile);
    if (schedule)
        *table = device_table(a.device, a.tile, shared_bytes(schedule), copy_schedule, schedule);
    return schedule;
}

static void list_blocks(const struct prolongation *p, bool transposed, struct entry_sink sink)
{
    const struct block_weights *blocks = &p->blocks;
    for (int32_t i = 0; i < p->rows; i++)
        for (int64_t b = blocks->start[i]; b < blocks->start[i + 1]; b++)
            for (int v = 0; v < blocks->size; v++) {
                const int32_t column = blocks->node[b] * blocks->size + v;
                sink_entry(sink, transposed ? column : i, transposed ? i : column,
                           blocks->value[b * blocks->size + v]);
            }
}

static void list_prolongation(const void *matrix, struct entry_sink sink)
{
    list_blocks(matrix, false, sink);
}

static void list_restriction(const void *matrix, struct entry_sink sink)
{
    list_blocks(matrix, true, sink);
}

void *device_prolongation(struct device *device, const struct prolongation *p, size_t real_bytes)
{
    if (p->blocks.size == 0)
        return device_constant(device, p->sliced.memory, p->sliced.bytes);
    return slices_on(device, &(struct slices_source){key_in(p, KEY_PROLONGATION), p->rows,
                                                     real_bytes, list_prolongation, p});
}

void *device_restriction(struct device *device, const struct prolongation *p, size_t real_bytes)
{
    if (p->blocks.size == 0)
        return device_constant(device, p->sliced_transpose.memory, p->sliced_transpose.bytes);
    return slices_on(device, &(struct slices_source){key_in(p, KEY_RESTRICTION), p->window,
                                                     real_bytes, list_restriction, p});
}

static void list_csr(const void *matrix, struct entry_sink sink)
{
    const struct csr *a = matrix;
    for (int32_t i = 0; i < a->rows; i++)
        for (int32_t k = a->start[i]; k < a->start[i + 1]; k++)
            sink_entry(sink, i, a->column[k], a->value[k]);
}

void *device_csr(struct device *device, const struct csr *a)
{
    return slices_on(device, &(struct slices_source){a, a->rows, sizeof(double), list_csr, a});
}
