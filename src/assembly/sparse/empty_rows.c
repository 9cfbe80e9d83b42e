#include "assembly/sparse/empty_rows.h"
#include "runtime/memory.h"
#include <math.h>

struct job {
    struct rows *rows;
    double diagonal;
};

static void copy_filled(struct rows_tile *tile, double diagonal)
{
    struct filled_rows *filled = &tile->filled;
    const struct csr given = filled->given, a = tile->csr;
    int32_t next = a.start[0] = 0;
    for (int32_t i = 0; i < a.rows; a.start[++i] = next) {
        int32_t place = -1;
        for (int32_t k = given.start[i]; k < given.start[i + 1]; k++, next++) {
            place = given.column[k] == i ? next : place;
            a.column[next] = given.column[k];
            filled->values[next] = given.value[k];
        }
        if (tile->diagonal[i] != 0)
            continue;
        place = place < 0 ? next++ : place;
        a.column[place] = filled->list[filled->count++] = i;
        filled->values[place] = diagonal;
    }
}

static starmg_status fill_tile(void *context, int local)
{
    const struct job *job = context;
    struct rows_tile *tile = &job->rows->tiles[local];
    const struct csr given = tile->csr;
    int64_t count = 0;
    for (int32_t i = 0; i < given.rows; i++)
        count += tile->diagonal[i] == 0;
    if (count == 0)
        return STARMG_OK;
    const int64_t entries = given.start[given.rows] + count;
    TRY(rows_check_entries(entries));
    memory_free(tile->scaled); /* which is too short */
    tile->scaled = NULL;
    tile->filled.given = given;
    tile->csr.start = tile->csr.column = NULL;
    TRY(ALLOCATE(tile->csr.start, given.rows + 1));
    TRY(ALLOCATE(tile->csr.column, entries));
    TRY(ALLOCATE(tile->filled.values, entries));
    TRY(ALLOCATE(tile->filled.list, count));
    tile->csr.value = tile->filled.values;
    copy_filled(tile, job->diagonal);
    return STARMG_OK;
}

starmg_status rows_fill_empty(struct rows *rows, const struct rows_survey *survey)
{
    const int64_t others = rows->layout->unknowns - survey->rows.empty;
    const double size = others > 0 ? sqrt(survey->smallest) * sqrt(survey->largest) : 1;
    struct job job = {rows, survey->rows.negative == others ? -size : size};
    return rows_phase(rows, "empty_rows", fill_tile, &job);
}
