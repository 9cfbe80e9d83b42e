#include "codelets/sparse/device_tiles.h"
#include "codelets/sparse/slices.h"
#include "runtime/device/notes.h"
#include <stdlib.h>
#include <string.h>

/* A table's key is one of the first bytes of the structure that it is made from. */
enum { KEY_PARTS, KEY_SCHEDULED_PARTS = TILE_PARTS, KEY_SCHEDULE = 2 * TILE_PARTS };
enum { KEY_PROLONGATION, KEY_RESTRICTION };

static const void *key_in(const void *structure, int which)
{
    return (const char *)structure + which;
}

static double value_at(const struct device_tile *a, const void *values, int64_t k)
{
    return a->real_bytes == sizeof(float) ? ((const float *)values)[k]
                                          : ((const double *)values)[k];
}

static void list_stored_row(const struct device_tile *a, const struct sparse_part *part,
                            int32_t stored, int32_t row, struct entry_sink sink)
{
    for (int32_t k = part->start[stored]; k < part->start[stored + 1]; k++)
        sink_entry(sink, row, part->column[k], value_at(a, part->value, k));
}

static void list_half_row(const struct device_tile *a, bool upper, int32_t i,
                          struct entry_sink sink)
{
    const struct sparse_tile *tile = a->tile;
    const struct sparse_part *part = upper ? &tile->upper : &tile->lower;
    const struct sparse_bands *bands = &tile->bands;
    const int32_t side = upper ? 1 : -1;
    sink_entry(sink, i, i + side, value_at(a, upper ? tile->next : tile->previous, i));
    if (bands->pitch == 0)
        list_stored_row(a, part, i, i, sink);
    for (int band = 0; band < bands->count; band++)
        sink_entry(sink, i, i + side * bands->distance[band],
                   value_at(a, part->value, band * bands->pitch + i));
}

struct chosen_part {
    struct device_tile a;
    enum tile_part part;
};

static void list_part(const void *matrix, struct entry_sink sink)
{
    const struct chosen_part *chosen = matrix;
    const struct sparse_tile *tile = chosen->a.tile;
    if (chosen->part == PART_BORDER)
        for (int32_t k = 1; k <= tile->border_count; k++)
            list_stored_row(&chosen->a, &tile->border, k, tile->border_row[k], sink);
    else
        for (int32_t i = 0; i < tile->rows; i++)
            list_half_row(&chosen->a, chosen->part == PART_UPPER, i, sink);
}

void *device_part(struct device_tile a, enum tile_part part, const struct schedule *schedule)
{
    const int key = (schedule ? KEY_SCHEDULED_PARTS : KEY_PARTS) + (int)part;
    return slices_on(a.device,
                     &(struct slices_source){key_in(a.tile, key), a.tile->rows, a.real_bytes,
                                             list_part, &(struct chosen_part){a, part},
                                             schedule ? schedule->place : NULL});
}

void *device_diagonal(struct device_tile a, const void *array)
{
    return device_constant(a.device, array, (size_t)a.tile->rows * a.real_bytes);
}

/* An entry above the diagonal orders its rows too, as its unknown must still be the old one. */
static void order_rows(void *context, int32_t row, int32_t column, double value)
{
    (void)value;
    int32_t *wave = context;
    const int32_t earlier = row < column ? row : column, later = row < column ? column : row;
    if (wave[later] <= wave[earlier])
        wave[later] = wave[earlier] + 1;
}

/* A counting sort, which leaves each wave's rows ascending. */
static struct schedule *sort_by_wave(const int32_t *wave, int32_t rows, int32_t waves)
{
    const size_t numbers = 2 * (size_t)rows + (size_t)waves + 1;
    struct schedule *schedule = calloc(1, sizeof *schedule + numbers * sizeof(int32_t));
    if (!schedule)
        return NULL;
    int32_t *start = schedule->order + rows, *place = start + waves + 1;
    for (int32_t i = 0; i < rows; i++)
        place[i] = start[wave[i] + 1]++;
    for (int32_t n = 0; n < waves; n++)
        start[n + 1] += start[n];
    for (int32_t i = 0; i < rows; i++) {
        place[i] += start[wave[i]];
        schedule->order[place[i]] = i;
    }
    schedule->waves = waves;
    schedule->start = start;
    schedule->place = place;
    return schedule;
}

static void *make_schedule(const void *context)
{
    const struct device_tile *a = context;
    const int32_t rows = a->tile->rows;
    int32_t *wave = calloc((size_t)rows + 1, sizeof *wave), waves = 0;
    if (!wave)
        return NULL;
    for (int32_t i = 0; i < rows; i++) {
        list_half_row(a, false, i, (struct entry_sink){order_rows, wave});
        list_half_row(a, true, i, (struct entry_sink){order_rows, wave});
        waves = wave[i] < waves ? waves : wave[i] + 1;
    }
    struct schedule *schedule = sort_by_wave(wave, rows, waves);
    free(wave);
    return schedule;
}

static size_t shared_bytes(const struct schedule *schedule)
{
    return (size_t)(schedule->place - schedule->order) * sizeof(int32_t);
}

static void copy_schedule(const void *context, void *table)
{
    const struct schedule *schedule = context;
    memcpy(table, schedule->order, shared_bytes(schedule));
}

const struct schedule *device_schedule(struct device_tile a, void **table)
{
    const void *key = key_in(a.tile, KEY_SCHEDULE);
    const struct schedule *schedule = device_notes(a.device, key, make_schedule, &a);
    if (schedule)
        *table = device_table(a.device, key, shared_bytes(schedule), copy_schedule, schedule);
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

static void list_weights(const struct prolongation *p, bool transposed, struct entry_sink sink)
{
    if (p->blocks.size > 0) {
        list_blocks(p, transposed, sink);
        return;
    }
    const struct weight *weight = p->weights;
    for (int32_t i = 0; p->window > 0 && i < p->rows; i++)
        for (int w = 0; w < p->width; w++, weight++)
            sink_entry(sink, transposed ? weight->column : i, transposed ? i : weight->column,
                       weight->value);
}

static void list_prolongation(const void *matrix, struct entry_sink sink)
{
    list_weights(matrix, false, sink);
}

static void list_restriction(const void *matrix, struct entry_sink sink)
{
    list_weights(matrix, true, sink);
}

void *device_prolongation(struct device *device, const struct prolongation *p, size_t real_bytes)
{
    return slices_on(device, &(struct slices_source){key_in(p, KEY_PROLONGATION), p->rows,
                                                     real_bytes, list_prolongation, p, NULL});
}

void *device_restriction(struct device *device, const struct prolongation *p, size_t real_bytes)
{
    return slices_on(device, &(struct slices_source){key_in(p, KEY_RESTRICTION), p->window,
                                                     real_bytes, list_restriction, p, NULL});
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
    return slices_on(device,
                     &(struct slices_source){a, a->rows, sizeof(double), list_csr, a, NULL});
}
