#include "assembly/sparse/packing.h"
#include "codelets/sparse/kernels.h"
#include "runtime/memory.h"
#include <stdlib.h>

/* One block for all of a tile's arrays wastes less of its huge pages. Without a base it only
 * counts. */
struct block {
    char *base;
    size_t used, real_bytes;
};

/* The spare lines keep arrays that are walked together out of each other's cache sets. */
static void *carve(struct block *block, int64_t count, size_t size)
{
    void *array = block->base ? block->base + block->used : NULL;
    block->used += ((size_t)count * size / CACHE_LINE + 3) * CACHE_LINE;
    return array;
}

static void carve_part(struct block *block, int64_t rows, int64_t entries, struct sparse_part *part)
{
    part->start = carve(block, rows + 1, sizeof *part->start);
    part->column = carve(block, entries + SPARSE_OVERREAD, sizeof *part->column);
    part->value = carve(block, entries + SPARSE_OVERREAD, block->real_bytes);
}

struct entry_counts {
    int64_t lower, upper, border;
};

static void carve_rows(struct block *block, struct entry_counts counts, struct sparse_tile *packed)
{
    carve_part(block, packed->rows, counts.lower, &packed->lower);
    carve_part(block, packed->rows, counts.upper, &packed->upper);
    packed->previous = carve(block, packed->rows, block->real_bytes);
    packed->next = carve(block, packed->rows, block->real_bytes);
    packed->slack = carve(block, packed->rows, block->real_bytes);
}

/* The diagonal's slot is the slack, which is written after it. */
static void carve_bands(struct block *block, struct sparse_tile *packed)
{
    struct sparse_bands *bands = &packed->bands;
    const int count = bands->count, before = 2 * count;
    const size_t bytes = (size_t)bands->pitch * block->real_bytes;
    char *values = carve(block, before + 3, bytes);
    uint8_t *slots = carve(block, 2 * (int64_t)bands->reach + 1, sizeof *slots);
    if (!block->base)
        return;
    packed->lower.value = values;
    packed->upper.value = values + count * bytes;
    packed->previous = values + before * bytes;
    packed->slack = values + (before + 1) * bytes;
    packed->next = values + (before + 2) * bytes;
    bands->slot = slots + bands->reach;
    for (int band = 0; band < count; band++) {
        bands->slot[-bands->distance[band]] = (uint8_t)band;
        bands->slot[bands->distance[band]] = (uint8_t)(count + band);
    }
    for (int offset = -1; offset <= 1; offset++)
        bands->slot[offset] = (uint8_t)(before + 1 + offset);
}

static void carve_tile(struct block *block, struct entry_counts counts, struct sparse_tile *packed)
{
    if (packed->bands.pitch > 0)
        carve_bands(block, packed);
    else
        carve_rows(block, counts, packed);
    carve_part(block, packed->border_count + 2, counts.border, &packed->border);
    packed->border_row = carve(block, packed->border_count + 2, sizeof *packed->border_row);
    packed->sum = carve(block, packed->rows + WIDEST_STRIP, block->real_bytes);
    packed->inverse = carve(block, packed->rows + WIDEST_STRIP, block->real_bytes);
}

/* Returns false if the diagonal is one too many, or too near. */
static bool add_band(struct sparse_bands *bands, int32_t distance)
{
    for (int band = 0; band < bands->count; band++)
        if (bands->distance[band] == distance)
            return true;
    if (distance < WIDEST_STRIP || bands->count == MOST_BANDS)
        return false;
    bands->distance[bands->count++] = distance;
    bands->reach = distance > bands->reach ? distance : bands->reach;
    return true;
}

static bool repeats_row_before(struct csr a, int32_t i)
{
    const int32_t length = a.start[i + 1] - a.start[i];
    if (i == 0 || length != a.start[i] - a.start[i - 1])
        return false;
    int32_t difference = 0, outside = 0;
    for (int32_t k = a.start[i]; k < a.start[i + 1]; k++) {
        difference |= a.column[k] - a.column[k - length] - 1;
        outside |= a.rows - 1 - a.column[k];
    }
    return difference == 0 && outside >= 0;
}

/* An entry of a band needs no column and no gathering, so bands pay while a third is filled. */
static struct sparse_bands find_bands(struct csr a)
{
    struct sparse_bands bands = {.reach = 1};
    for (int32_t i = 0; i < a.rows; i++) {
        if (repeats_row_before(a, i))
            continue;
        for (int32_t k = a.start[i]; k < a.start[i + 1]; k++) {
            const int32_t distance = abs(a.column[k] - i);
            if (a.column[k] < a.rows && distance > 1 && !add_band(&bands, distance))
                return (struct sparse_bands){0};
        }
    }
    if ((2 * bands.count + 3) * (int64_t)a.rows > 3 * (int64_t)a.start[a.rows])
        return (struct sparse_bands){0};
    /* An odd number of strips keeps the bands out of each other's cache sets. */
    bands.pitch = (int64_t)((a.rows / WIDEST_STRIP + 1) | 1) * WIDEST_STRIP;
    return bands;
}

static struct entry_counts count_entries(struct csr a, bool banded)
{
    int32_t lower = 0, beyond = 0, ghosts = 0;
    for (int32_t k = 0, end = a.border_count > 0 ? a.start[a.rows] : 0; k < end; k++)
        ghosts += a.column[k] >= a.rows;
    for (int32_t i = 0; !banded && i < a.rows; i++)
        for (int32_t k = a.start[i], end = a.start[i + 1]; k < end; k++) {
            lower += a.column[k] < i - 1;
            beyond += (a.column[k] > i + 1) | (a.column[k] >= a.rows);
        }
    return (struct entry_counts){lower, beyond - ghosts, ghosts};
}

static starmg_status allocate_tile(const struct rows_tile *tile, enum precision precision,
                                   struct sparse_tile *packed)
{
    packed->rows = tile->csr.rows;
    packed->border_count = tile->csr.border_count;
    packed->bands = find_bands(tile->csr);
    const bool banded = packed->bands.pitch > 0;
    const struct entry_counts counts = count_entries(tile->csr, banded);
    struct block block = {.real_bytes = precision_bytes(precision)};
    carve_tile(&block, counts, packed);
    TRY(banded ? ALLOCATE_ZEROED(block.base, block.used) : ALLOCATE(block.base, block.used));
    packed->memory = block.base;
    block.used = 0;
    carve_tile(&block, counts, packed);
    return STARMG_OK;
}

starmg_status pack_tile(const struct rows_tile *tile, const struct packing *packing,
                        enum precision precision, struct sparse_tile *packed)
{
    if (!packed->memory)
        TRY(allocate_tile(tile, precision, packed));
    csr_kernels_for(precision)->pack(&tile->csr, tile->sum, packing, packed);
    return STARMG_OK;
}
