/* The rows are taken a block at a time, whose unknowns stay in the cache. They are coloured so that
 * coupled rows differ, and then sorted by colour and, to spare padding, by the lengths of their
 * parts. A sweep is thus multicolour Gauss-Seidel within a block.
 *
 * To keep the order of the rows instead, each takes a colour above those of the earlier rows that
 * it is coupled to. That is level scheduling. */
#include "assembly/sparse/slicing.h"
#include "runtime/device/device.h"
#include "runtime/memory.h"
#include <stdlib.h>
#include <string.h>

/* ---- Bands ---- */

/* Returns false if the diagonal is one too many, or too near. */
static bool add_band(struct sparse_bands *bands, int32_t distance)
{
    for (int band = 0; band < bands->count; band++)
        if (bands->distance[band] == distance)
            return true;
    if (distance < SLICE_ROWS || bands->count == MOST_BANDS)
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

/* An entry of a band needs no column and no gathering, so bands pay while half is filled. */
static struct sparse_bands find_bands(struct csr a)
{
    struct sparse_bands bands = {.count = 1, .distance = {1}, .reach = 1};
    for (int32_t i = 0; i < a.rows; i++) {
        if (repeats_row_before(a, i))
            continue;
        for (int32_t k = a.start[i]; k < a.start[i + 1]; k++) {
            const int32_t distance = abs(a.column[k] - i);
            if (a.column[k] < a.rows && distance > 1 && !add_band(&bands, distance))
                return (struct sparse_bands){0};
        }
    }
    const bool filled = (2 * bands.count + 1) * (int64_t)a.rows <= 2 * (int64_t)a.start[a.rows];
    return filled ? bands : (struct sparse_bands){0};
}

static int32_t count_ghosts(const struct csr *a, int32_t i)
{
    int32_t ghosts = 0;
    for (int32_t k = a->start[i]; k < a->start[i + 1]; k++)
        ghosts += a->column[k] >= a->rows;
    return ghosts;
}

static starmg_status slice_bands(const struct csr *a, struct slicing *slicing)
{
    const struct sparse_bands *bands = &slicing->bands;
    slicing->slices = (a->rows + SLICE_ROWS - 1) / SLICE_ROWS;
    TRY(ALLOCATE(slicing->shapes, slicing->slices));
    TRY(ALLOCATE_ZEROED(slicing->slots, 2 * (int64_t)bands->reach + 1));
    for (int band = 0; band < bands->count; band++) {
        slicing->slots[bands->reach - bands->distance[band]] = (uint8_t)(1 + band);
        slicing->slots[bands->reach + bands->distance[band]] = (uint8_t)(1 + bands->count + band);
    }
    for (int64_t slice = 0; slice < slicing->slices; slice++)
        slicing->shapes[slice] = (struct slice_shape){.groups = {bands->count, bands->count}};
    for (int32_t n = 0; n < a->border_count; n++) {
        const int32_t ghosts = count_ghosts(a, a->border[n]);
        int32_t *groups = &slicing->shapes[a->border[n] / SLICE_ROWS].groups[PART_BORDER];
        *groups = ghosts > *groups ? ghosts : *groups;
        slicing->entries[PART_BORDER] += ghosts;
    }
    slicing->entries[PART_LOWER] = slicing->entries[PART_UPPER] =
        (a->start[a->rows] - a->rows - slicing->entries[PART_BORDER]) / 2;
    return STARMG_OK;
}

/* ---- Colours ---- */

enum { BLOCK_ROWS = 2048, LONGEST_SORTED = 255, KINDS = 4 };

/* Of a ghost, and of a row that has yet to get one. Otherwise a rank is the first row of the block
 * plus the colour. */
static const int32_t NO_RANK = INT32_MAX;

enum { BY_UPPER, BY_LOWER, BY_COLOUR, KEYS };

struct block {
    struct csr a;
    int32_t *rank;
    int32_t first, rows;
    struct slice_shape shapes[BLOCK_ROWS];
    uint16_t keys[KEYS][BLOCK_ROWS], order[2][BLOCK_ROWS], counts[KINDS * BLOCK_ROWS + 1];
};

/* The first colour that no coupled row has, looked for 64 at a time. */
static void colour_greedily(const struct block *block)
{
    const struct csr a = block->a;
    int32_t *rank = block->rank;
    for (int32_t i = block->first; i < block->first + block->rows; i++) {
        uint64_t taken = UINT64_MAX;
        int32_t least = block->first - 64;
        while (taken == UINT64_MAX) {
            least += 64;
            taken = 0;
            for (int64_t k = a.start[i], end = a.start[i + 1]; k < end; k++) {
                const uint32_t colour = (uint32_t)rank[a.column[k]] - (uint32_t)least;
                taken |= (uint64_t)(colour < 64) << colour % 64;
            }
        }
        rank[i] = least + __builtin_ctzll(~taken);
    }
}

/* Until its turn, a row's rank is the least that it may have. */
static void colour_in_order(const struct block *block)
{
    const struct csr a = block->a;
    const int32_t first = block->first, end = first + block->rows;
    int32_t *rank = block->rank;
    for (int32_t i = first; i < end; i++)
        rank[i] = first;
    for (int32_t i = first; i < end; i++) {
        int32_t own = rank[i];
        for (int32_t k = a.start[i]; k < a.start[i + 1]; k++) {
            const int32_t least = a.column[k] < i ? rank[a.column[k]] + 1 : 0;
            own = least > own ? least : own;
        }
        rank[i] = own;
        for (int32_t k = a.start[i]; k < a.start[i + 1]; k++) {
            const int32_t j = a.column[k];
            if (j > i && j < end && rank[j] <= own)
                rank[j] = own + 1;
        }
    }
}

static int32_t highest_own_column(const struct csr *a, int32_t i)
{
    int32_t highest = 0;
    for (int32_t k = a->start[i]; k < a->start[i + 1]; k++)
        highest = a->column[k] > highest && a->column[k] < a->rows ? a->column[k] : highest;
    return highest;
}

/* Returns false if coupled rows have one colour, as they may where the pattern is not symmetric. */
static bool measure_rows(struct block *block)
{
    const struct csr a = block->a;
    const int32_t *rank = block->rank, first = block->first;
    bool proper = true;
    for (int32_t n = 0; n < block->rows; n++) {
        const int32_t i = first + n, own = rank[i];
        int32_t lower = 0, upper = 0, lowest = i, highest = i;
        for (int64_t k = a.start[i], end = a.start[i + 1]; k < end; k++) {
            const int32_t j = a.column[k];
            lower += rank[j] < own;
            upper += rank[j] > own;
            lowest = j < lowest ? j : lowest;
            highest = j > highest ? j : highest;
        }
        proper &= lower + upper + 1 == a.start[i + 1] - a.start[i];
        const int32_t ghosts = highest < a.rows ? 0 : count_ghosts(&a, i);
        if (ghosts > 0)
            highest = highest_own_column(&a, i);
        upper -= ghosts;
        const bool far = first + block->rows - lowest > UINT16_MAX || highest - first > UINT16_MAX;
        block->shapes[n] = (struct slice_shape){{lower, upper, ghosts}, far};

        /* Long rows differ too much for each length to fill slices. The upper lengths go up and
         * down in turn, so that they do not jump where the lower one does. */
        const int32_t coarse = lower < 8 ? lower : 6 + lower / 4;
        const int32_t lower_key = coarse < LONGEST_SORTED ? coarse : LONGEST_SORTED;
        const int32_t upper_key = upper < LONGEST_SORTED ? upper : LONGEST_SORTED;
        block->keys[BY_UPPER][n] = (uint16_t)(upper_key ^ (LONGEST_SORTED & -(lower_key & 1)));
        block->keys[BY_LOWER][n] = (uint16_t)lower_key;
        block->keys[BY_COLOUR][n] = (uint16_t)(KINDS * (own - first) + 2 * (ghosts > 0) + far);
    }
    return proper;
}

/* Counting sorts, from the least significant key up. Returns the order. */
static const uint16_t *sort_rows(struct block *block, int keys)
{
    uint16_t *from = block->order[0], *to = block->order[1], *counts = block->counts;
    const int32_t rows = block->rows;
    for (int32_t n = 0; n < rows; n++)
        from[n] = (uint16_t)n;
    for (int digit = 0; digit < keys; digit++) {
        const uint16_t *key = block->keys[digit];
        uint16_t most = 0;
        for (int32_t n = 0; n < rows; n++)
            most = key[n] > most ? key[n] : most;
        memset(counts, 0, (most + 2U) * sizeof *counts);
        for (int32_t n = 0; n < rows; n++)
            counts[key[n] + 1]++;
        for (int value = 1; value <= most; value++)
            counts[value] += counts[value - 1];
        for (int32_t n = 0; n < rows; n++)
            to[counts[key[from[n]]]++] = from[n];
        uint16_t *sorted = to;
        to = from;
        from = sorted;
    }
    return from;
}

static starmg_status make_room(struct slicing *slicing, int64_t slices)
{
    if (slices <= slicing->capacity)
        return STARMG_OK;
    slices += slicing->capacity / 2;
    TRY(RESIZE(slicing->shapes, slices));
    TRY(RESIZE(slicing->row, slices * SLICE_ROWS));
    slicing->capacity = slices;
    return STARMG_OK;
}

static starmg_status cut_block(const struct block *block, const uint16_t *order,
                               struct slicing *slicing)
{
    const int32_t *rank = block->rank + block->first;
    for (int32_t n = 0; n < block->rows;) {
        TRY(make_room(slicing, slicing->slices + 1));
        int32_t *row = slicing->row + slicing->slices * SLICE_ROWS, lane = 0;
        struct slice_shape shape = {0};
        for (const int32_t own = rank[order[n]];
             lane < SLICE_ROWS && n < block->rows && rank[order[n]] == own; lane++, n++) {
            const struct slice_shape *next = &block->shapes[order[n]];
            row[lane] = block->first + order[n];
            shape.far |= next->far;
            for (int part = 0; part < SLICE_PARTS; part++) {
                const int32_t groups = next->groups[part];
                shape.groups[part] = groups > shape.groups[part] ? groups : shape.groups[part];
                slicing->entries[part] += groups;
            }
        }
        for (; lane < SLICE_ROWS; lane++)
            row[lane] = row[lane - 1];
        slicing->shapes[slicing->slices++] = shape;
    }
    return STARMG_OK;
}

static starmg_status slice_blocks(const struct rows_tile *tile, bool in_order, struct block *block,
                                  struct slicing *slicing)
{
    const int32_t rows = tile->csr.rows;
    TRY(ALLOCATE(slicing->rank, (int64_t)rows + tile->ghosts));
    for (int64_t j = 0; j < (int64_t)rows + tile->ghosts; j++)
        slicing->rank[j] = NO_RANK;
    TRY(make_room(slicing, rows / (SLICE_ROWS - 1) + 1));
    block->a = tile->csr;
    block->rank = slicing->rank;
    for (block->first = 0; block->first < rows; block->first += block->rows) {
        const int32_t left = rows - block->first;
        block->rows = left / ((left + BLOCK_ROWS - 1) / BLOCK_ROWS);
        if (!in_order)
            colour_greedily(block);
        if (in_order || !measure_rows(block)) {
            colour_in_order(block);
            measure_rows(block);
        }
        TRY(cut_block(block, sort_rows(block, KEYS), slicing));
    }
    return STARMG_OK;
}

starmg_status slicing_create(const struct rows_tile *tile, bool in_order, struct slicing *slicing)
{
    const struct sparse_bands bands = find_bands(tile->csr);
    if (bands.count > 0 && !devices_kinds()) {
        slicing->bands = bands;
        return slice_bands(&tile->csr, slicing);
    }
    struct block *block = NULL;
    TRY(ALLOCATE(block, 1));
    const starmg_status status = slice_blocks(tile, in_order || bands.count > 0, block, slicing);
    memory_free(block);
    return status;
}

/* ---- Transfers ---- */

static starmg_status sort_by_length(const struct weight_rows *rows, struct slicing *slicing)
{
    enum { SORTED_ROWS = 32 * SLICE_ROWS };
    struct block *block = NULL;
    TRY(ALLOCATE(slicing->row, slicing->slices * SLICE_ROWS));
    TRY(ALLOCATE(block, 1));
    for (int32_t first = 0; first < rows->rows; first += SORTED_ROWS) {
        block->rows = rows->rows - first < SORTED_ROWS ? rows->rows - first : SORTED_ROWS;
        for (int32_t n = 0; n < block->rows; n++) {
            const int64_t length = rows->start[first + n + 1] - rows->start[first + n];
            block->keys[0][n] = (uint16_t)(length < LONGEST_SORTED ? length : LONGEST_SORTED);
        }
        const uint16_t *order = sort_rows(block, 1);
        for (int32_t n = 0; n < block->rows; n++)
            slicing->row[first + n] = first + order[n];
    }
    for (int64_t place = rows->rows; place < slicing->slices * SLICE_ROWS; place++)
        slicing->row[place] = slicing->row[place - 1];
    memory_free(block);
    return STARMG_OK;
}

starmg_status slicing_of_weights(const struct weight_rows *rows, struct slicing *slicing)
{
    slicing->slices = (rows->rows + SLICE_ROWS - 1) / SLICE_ROWS;
    slicing->entries[PART_LOWER] = weight_row_start(rows, rows->rows);
    TRY(ALLOCATE(slicing->shapes, slicing->slices));
    if (rows->start)
        TRY(sort_by_length(rows, slicing));
    for (int64_t first = 0; first < rows->rows; first += SLICE_ROWS) {
        int32_t groups = rows->width, lowest = INT32_MAX, highest = 0;
        for (int64_t place = first; rows->start && place < first + SLICE_ROWS; place++) {
            const int64_t *start = rows->start + slicing->row[place];
            groups = start[1] - start[0] > groups ? (int32_t)(start[1] - start[0]) : groups;
            if (start[1] == start[0])
                continue;
            const int32_t low = rows->weights[start[0]].column;
            const int32_t high = rows->weights[start[1] - 1].column;
            lowest = low < lowest ? low : lowest;
            highest = high > highest ? high : highest;
        }
        const int64_t end = first + SLICE_ROWS < rows->rows ? first + SLICE_ROWS : rows->rows;
        for (int64_t k = first * rows->width; rows->columns > UINT16_MAX && k < end * rows->width;
             k++) {
            const int32_t column = rows->weights[k].column;
            lowest = column < lowest ? column : lowest;
            highest = column > highest ? column : highest;
        }
        slicing->shapes[first / SLICE_ROWS] =
            (struct slice_shape){{groups}, .far = highest - lowest > UINT16_MAX};
    }
    return STARMG_OK;
}

void slicing_clear(struct slicing *slicing)
{
    FREE_ALL(slicing->shapes, slicing->row, slicing->rank, slicing->slots);
}
