#include "assembly/sparse/rows.h"
#include "runtime/memory.h"
#include "runtime/phase.h"
#include <string.h>

/* Leaves room for the ghosts' numbers and for what kernels read past an end. */
enum { MOST_ROWS = 1 << 30, MOST_ENTRIES = INT32_MAX - 64 };

starmg_status rows_create(const struct layout *layout, struct rows **rows)
{
    TRY(ALLOCATE_ZEROED(*rows, 1));
    (*rows)->layout = layout;
    return ALLOCATE_ZEROED((*rows)->tiles, layout->count);
}

void rows_tile_restore(struct rows_tile *tile)
{
    if (tile->filled.given.start) {
        FREE_ALL(tile->csr.start, tile->csr.column, tile->filled.values, tile->filled.list);
        tile->csr = tile->filled.given;
        memory_free(tile->scaled);
        tile->scaled = NULL;
    }
    tile->filled = (struct filled_rows){0};
}

void rows_tile_clear(struct rows_tile *tile)
{
    rows_tile_restore(tile);
    if (!tile->borrows_pattern)
        FREE_ALL(tile->csr.start, tile->csr.column);
    FREE_ALL(tile->storage, tile->scaled, tile->diagonal, tile->ghost_name, tile->csr.border);
    *tile = (struct rows_tile){.readers = tile->readers, .nodes = tile->nodes};
}

void rows_destroy(struct rows *rows)
{
    if (!rows)
        return;
    for (int local = 0; rows->tiles && local < rows->layout->count; local++) {
        struct rows_tile *tile = &rows->tiles[local];
        rows_tile_clear(tile);
        mailbox_clear(&tile->readers);
        FREE_ALL(tile->nodes.of_row, tile->nodes.near_null);
    }
    FREE_ALL(rows->tiles, rows);
}

void rows_drop_values(struct rows *rows)
{
    for (int local = 0; local < rows->layout->count; local++) {
        struct rows_tile *tile = &rows->tiles[local];
        if (tile->csr.value == tile->storage)
            tile->csr.value = NULL;
        memory_free(tile->storage);
        tile->storage = NULL;
    }
}

starmg_status rows_phase(const struct rows *rows, const char *name,
                         starmg_status (*function)(void *context, int local), void *context)
{
    return phase_run(rows->layout->team, name, rows->layout->count, function, context);
}

starmg_status rows_count(struct rows *rows)
{
    rows->nonzeros = 0;
    for (int local = 0; local < rows->layout->count; local++) {
        const struct csr *a = &rows->tiles[local].csr;
        rows->nonzeros += a->start[a->rows];
    }
    return team_sum(rows->layout->team, &rows->nonzeros, 1);
}

static starmg_status too_large(void)
{
    return fail(STARMG_BAD_INPUT, "a tile may hold at most 2^30 rows and 2^31 entries: ask for "
                                  "more tiles");
}

starmg_status rows_check_entries(int64_t entries)
{
    return entries > MOST_ENTRIES ? too_large() : STARMG_OK;
}

starmg_status rows_tile_begin(struct rows_tile *tile, int64_t rows)
{
    rows_tile_clear(tile);
    if (rows > MOST_ROWS)
        return too_large();
    TRY(ALLOCATE(tile->csr.start, rows + 1));
    tile->csr.rows = (int32_t)rows;
    tile->csr.start[0] = 0;
    TRY(ALLOCATE(tile->diagonal, 2 * rows));
    tile->sum = tile->diagonal + rows;
    return STARMG_OK;
}

void rows_tile_borrow(struct rows_tile *tile, const int32_t *start, const int32_t *column)
{
    memory_free(tile->csr.start);
    tile->csr.start = (int32_t *)start;
    tile->csr.column = (int32_t *)column;
    tile->borrows_pattern = true;
}

starmg_status rows_tile_reserve(struct rows_tile *tile, int64_t entries, bool with_values)
{
    if (tile->csr.column && entries <= tile->capacity)
        return STARMG_OK;
    TRY(rows_check_entries(entries));
    entries += tile->capacity / 2;
    const size_t capacity = (size_t)(entries < MOST_ENTRIES ? entries : MOST_ENTRIES);
    TRY(RESIZE(tile->csr.column, capacity));
    if (with_values) {
        TRY(RESIZE(tile->storage, capacity));
        tile->csr.value = tile->storage;
    }
    tile->capacity = (int64_t)capacity;
    return STARMG_OK;
}

starmg_status rows_tile_trim(struct rows_tile *tile)
{
    tile->capacity = tile->csr.start[tile->csr.rows];
    TRY(RESIZE(tile->csr.column, tile->capacity));
    TRY(RESIZE(tile->storage, tile->capacity));
    tile->csr.value = tile->storage;
    return STARMG_OK;
}

/* Also sets ghost_of[n] to 1 for each foreign name n in use. */
static void find_border(struct rows_tile *tile, int32_t *ghost_of)
{
    const struct csr a = tile->csr;
    int32_t i = 0;
    for (int32_t k = 0, entries = a.start[a.rows]; k < entries; k++) {
        if (a.column[k] < a.rows)
            continue;
        ghost_of[a.column[k] - a.rows] = 1;
        if (k < a.start[i])
            continue; /* in the row just noted */
        while (k >= a.start[i])
            i++;
        tile->csr.border[tile->csr.border_count++] = i - 1;
    }
}

static void number_ghosts(struct rows_tile *tile, const struct numbered_name *sorted, int32_t count,
                          int32_t *ghost_of)
{
    for (const struct numbered_name *next = sorted; next < sorted + count; next++)
        if (ghost_of[next->number]) {
            ghost_of[next->number] = tile->ghosts;
            tile->ghost_name[tile->ghosts++] = next->name;
        }
    const struct csr a = tile->csr;
    for (const int32_t *row = tile->csr.border; row < tile->csr.border + tile->csr.border_count;
         row++)
        for (int32_t k = a.start[*row]; k < a.start[*row + 1]; k++)
            if (a.column[k] >= a.rows)
                a.column[k] = a.rows + ghost_of[a.column[k] - a.rows];
}

starmg_status rows_tile_finish(struct rows_tile *tile, const struct names *foreign)
{
    const struct csr a = tile->csr;
    if (foreign->count == 0)
        return STARMG_OK;

    TRY(ALLOCATE(tile->ghost_name, foreign->count));
    TRY(ALLOCATE(tile->csr.border, a.rows));
    int32_t *ghost_of = NULL;
    TRY(ALLOCATE_ZEROED(ghost_of, foreign->count));
    struct numbered_name *sorted = NULL;
    const starmg_status status = names_sort(foreign, &sorted);
    if (status == STARMG_OK) {
        find_border(tile, ghost_of);
        number_ghosts(tile, sorted, foreign->count, ghost_of);
    }
    FREE_ALL(sorted, ghost_of);
    TRY(status);
    return RESIZE(tile->csr.border, tile->csr.border_count);
}

/* In both, after[j] is the place after the last entry seen in column j. */
static bool has_repeats(struct csr a, int32_t *after)
{
    for (int32_t i = 0; i < a.rows; i++)
        for (int32_t k = a.start[i]; k < a.start[i + 1]; k++) {
            if (after[a.column[k]] > a.start[i])
                return true;
            after[a.column[k]] = k + 1;
        }
    return false;
}

static void merge(struct csr a, int32_t *after, double *merged)
{
    int32_t count = 0;
    for (int32_t i = 0, k = 0; i < a.rows; i++) {
        for (; k < a.start[i + 1]; k++) {
            const int32_t j = a.column[k];
            if (after[j] > a.start[i]) {
                merged[after[j] - 1] += a.value[k];
            } else {
                a.column[count] = j;
                merged[count++] = a.value[k];
                after[j] = count;
            }
        }
        a.start[i + 1] = count;
    }
}

starmg_status rows_tile_merge_repeats(struct rows_tile *tile)
{
    const struct csr a = tile->csr;
    const size_t columns = (size_t)a.rows + (size_t)tile->ghosts;
    int32_t *after = NULL;
    TRY(ALLOCATE_ZEROED(after, columns));
    starmg_status status = STARMG_OK;
    if (has_repeats(a, after)) {
        if (!tile->storage)
            status = ALLOCATE(tile->storage, a.start[a.rows]);
        if (status == STARMG_OK) {
            memset(after, 0, columns * sizeof *after);
            merge(a, after, tile->storage);
            tile->csr.value = tile->storage;
        }
    }
    memory_free(after);
    return status;
}

void rows_tile_set_diagonal(struct rows_tile *tile, int32_t i, double sum, double *value)
{
    const struct csr a = tile->csr;
    int32_t place = a.start[i];
    while (a.column[place] != i)
        place++;
    value[place] = 0;
    double others = 0;
    for (int32_t k = a.start[i]; k < a.start[i + 1]; k++)
        others += value[k];
    value[place] = tile->diagonal[i] = sum - others;
    tile->sum[i] = sum;
}

int32_t rows_tile_run_end(const struct rows_tile *tile, int32_t first)
{
    const int owner = unknown_tile(tile->ghost_name[first]);
    int32_t end = first + 1;
    while (end < tile->ghosts && unknown_tile(tile->ghost_name[end]) == owner)
        end++;
    return end;
}
