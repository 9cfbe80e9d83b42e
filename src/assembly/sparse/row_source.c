#include "assembly/sparse/row_source.h"
#include "assembly/sparse/sharing.h"
#include "assembly/sparse/survey.h"
#include "runtime/memory.h"

struct reader {
    const struct row_source *source;
    struct rows *rows;
};

static starmg_status copy_rows(const struct reader *reader, int local, int64_t *names,
                               struct names *foreign)
{
    const struct row_source *source = reader->source;
    struct rows_tile *tile = &reader->rows->tiles[local];
    const int number = source->layout->first_tile + local;
    TRY(rows_tile_begin(tile, source->layout->length[local]));
    TRY(rows_tile_reserve(tile, (int64_t)tile->csr.rows * source->longest, true));
    for (int32_t i = 0, k = 0; i < tile->csr.rows; i++) {
        const int length = source->row(source->context, local, i, names, tile->storage + k);
        for (int n = 0; n < length; n++)
            TRY(rows_tile_column(tile, number, foreign, names[n], &tile->csr.column[k++]));
        tile->csr.start[i + 1] = k;
    }
    TRY(rows_tile_finish(tile, foreign));
    return rows_tile_merge_repeats(tile);
}

static starmg_status read_tile(void *context, int local)
{
    const struct reader *reader = context;
    int64_t *names = NULL;
    TRY(ALLOCATE(names, reader->source->longest));
    struct names foreign = {0};
    const starmg_status status = copy_rows(reader, local, names, &foreign);
    names_destroy(&foreign);
    memory_free(names);
    return status;
}

starmg_status rows_read(const struct row_source *source, struct rows *rows)
{
    const bool connected = rows->nonzeros > 0;
    TRY(rows_phase(rows, "read_rows", read_tile, &(struct reader){source, rows}));
    if (connected)
        return STARMG_OK;
    TRY(rows_connect(rows));
    return rows_count(rows);
}

starmg_status rows_from_source(const struct row_source *source, struct rows **rows)
{
    TRY(rows_create(source->layout, rows));
    (*rows)->symmetric = source->symmetric;
    TRY(rows_read(source, *rows));
    struct rows_survey survey;
    TRY(rows_survey(*rows, (struct survey_request){0}, &survey));
    return rows_clean_sums(*rows, &survey);
}
