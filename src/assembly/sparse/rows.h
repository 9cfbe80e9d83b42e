/* A sparse matrix in double precision, split into tiles: the form in which setup works. */
#ifndef STARMG_ASSEMBLY_SPARSE_ROWS_H
#define STARMG_ASSEMBLY_SPARSE_ROWS_H

#include "assembly/sparse/names.h"
#include "codelets/sparse/tile.h"
#include "data/mail.h"

/* Of a system's tile. */
struct tile_nodes {
    int32_t count;
    int32_t *of_row;
    double *near_null; /* for each row and ghost, its entries of all the vectors */
};

/* While a tile's empty rows have a diagonal; see empty_rows.h. */
struct filled_rows {
    struct csr given;
    double *values;
    int32_t count, *list;
};

struct rows_tile {
    struct csr csr;
    bool borrows_pattern;
    int64_t capacity; /* in entries */
    double *storage;  /* the values, unless they are borrowed */
    double *scaled;   /* what csr.value points to once they have been rescaled */
    double *diagonal; /* of each row */
    double *sum;      /* in the same block: of each row, and exactly 0 where it is meant to be */

    int32_t ghosts;
    int64_t *ghost_name; /* ascending */

    struct mailbox readers; /* for each tile that has ghosts from here, their rows as int32_t */
    struct tile_nodes nodes;
    struct filled_rows filled;
};

struct rows {
    const struct layout *layout;
    struct rows_tile *tiles;
    bool symmetric;
    /* The values are still the negatives of what `diagonal` and `sum` describe. Only packing and a
     * planned product take them so; all else needs rows_settle_sign first. */
    bool is_negated;
    int64_t nonzeros; /* over all ranks */

    /* All 0 unless the rows are a system's; see near_null.h. */
    int block_size, near_null_count;
    double radius; /* as in struct packing */
};

/* Weights are rounded to single precision, which leaves a null vector of a system with an energy on
 * the coarse levels. Relative to the diagonal it is below this. */
static const double BLOCK_NOISE = 1e-11;

starmg_status rows_create(const struct layout *layout, struct rows **rows);
void rows_destroy(struct rows *rows);

static inline double rows_sign(const struct rows *rows)
{
    return rows->is_negated ? -1 : 1;
}

/* Frees the values in `storage`, and keeps all else. */
void rows_drop_values(struct rows *rows);

/* phase_run for each local tile. */
starmg_status rows_phase(const struct rows *rows, const char *name,
                         starmg_status (*function)(void *context, int local), void *context);

/* Sets `nonzeros`. Collective. */
starmg_status rows_count(struct rows *rows);

/* Whether a row has nothing but zeros beside its diagonal. */
static inline bool csr_row_is_pinned(const struct csr *a, int32_t i)
{
    for (int32_t k = a->start[i]; k < a->start[i + 1]; k++)
        if (a->column[k] != i && a->value[k] != 0)
            return false;
    return true;
}

/* ---- Building a tile, in a phase: begin, write `start`, columns and values, and finish. ---- */

/* Both keep `readers` and `nodes`, so that a tile can be built again with the same pattern. */
void rows_tile_clear(struct rows_tile *tile);
starmg_status rows_tile_begin(struct rows_tile *tile, int64_t rows);

/* In place of all that follows, for a tile without ghosts or repeats. */
void rows_tile_borrow(struct rows_tile *tile, const int32_t *start, const int32_t *column);

/* Puts back the matrix as it was given, before it takes new values. */
void rows_tile_restore(struct rows_tile *tile);

/* Fails if they are too many for one tile. */
starmg_status rows_check_entries(int64_t entries);

/* Makes room for at least so many columns, and for their values in `storage` if asked. */
starmg_status rows_tile_reserve(struct rows_tile *tile, int64_t entries, bool with_values);

/* Gives back the room that its rows, which have values in `storage`, have not needed. */
starmg_status rows_tile_trim(struct rows_tile *tile);

/* The column of an unknown while tile `number` is being built. */
static inline starmg_status rows_tile_column(const struct rows_tile *tile, int number,
                                             struct names *foreign, int64_t name, int32_t *column)
{
    *column = unknown_place(name);
    if (unknown_tile(name) == number)
        return STARMG_OK;
    TRY(names_find(foreign, name, column));
    *column += tile->csr.rows;
    return STARMG_OK;
}

/* Turns the foreign names that are in use into ghosts. */
starmg_status rows_tile_finish(struct rows_tile *tile, const struct names *foreign);

/* Afterwards, where a row may repeat a column: sums the repeats, in `storage`. */
starmg_status rows_tile_merge_repeats(struct rows_tile *tile);

/* Gives a row, whose values are in `value`, the diagonal that makes it sum to `sum`. */
void rows_tile_set_diagonal(struct rows_tile *tile, int32_t i, double sum, double *value);

/* The ghost after the last one from the same tile as ghost `first`. */
int32_t rows_tile_run_end(const struct rows_tile *tile, int32_t first);

#endif
