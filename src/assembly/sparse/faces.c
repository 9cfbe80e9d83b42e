#include "assembly/sparse/faces.h"
#include "runtime/memory.h"
#include "runtime/phase.h"
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* ---- The pattern. A coefficient is known by its number in `place`. ---- */

static int64_t row_of(const struct given_faces *given, int64_t coefficient)
{
    const int64_t side = coefficient - given->cells, coupling = side - 2 * given->faces;
    return side < 0        ? coefficient
           : coupling >= 0 ? given->coupled_cell[coupling]
                           : (side % 2 ? given->neighbour : given->owner)[side / 2];
}

static int64_t column_of(const struct given_faces *given, int64_t coefficient)
{
    const int64_t side = coefficient - given->cells, coupling = side - 2 * given->faces;
    if (coupling >= 0)
        return given->coupled_column[coupling];
    return given->first_row +
           (side < 0 ? coefficient : (side % 2 ? given->owner : given->neighbour)[side / 2]);
}

static starmg_status check_cells(const char *array, const int32_t *cell, int64_t count,
                                 int64_t cells)
{
    if (count > 0 && !cell)
        return fail(STARMG_BAD_INPUT, "%s is NULL", array);
    for (int64_t n = 0; n < count; n++)
        if (cell[n] < 0 || cell[n] >= cells)
            return fail(STARMG_BAD_INPUT,
                        "%s[%" PRId64 "] is %" PRId32
                        ", which is out of range: this rank's %" PRId64 " cells are counted from 0",
                        array, n, cell[n], cells);
    return STARMG_OK;
}

static starmg_status check(const struct given_faces *given)
{
    if (given->faces < 0 || given->couplings < 0)
        return fail(STARMG_BAD_INPUT, "a rank has %" PRId64 " faces and %" PRId64 " couplings",
                    given->faces, given->couplings);
    if ((double)given->cells + 2 * (double)given->faces + (double)given->couplings >= INT32_MAX)
        return fail(STARMG_BAD_INPUT, "a rank may have at most 2^31 coefficients: use more ranks");
    TRY(check_cells("owner", given->owner, given->faces, given->cells));
    TRY(check_cells("neighbour", given->neighbour, given->faces, given->cells));
    TRY(check_cells("coupled_cell", given->coupled_cell, given->couplings, given->cells));
    if (given->couplings > 0 && !given->coupled_column)
        return fail(STARMG_BAD_INPUT, "coupled_column is NULL");
    for (int64_t n = 0; n < given->couplings; n++)
        if (given->coupled_column[n] < 0 || given->coupled_column[n] >= given->size)
            return intake_refuse_column(given->first_row + given->coupled_cell[n],
                                        given->coupled_column[n], given->size);
    return STARMG_OK;
}

/* Lists the coefficients row by row; next[i] becomes the end of row i. Where the faces are in
 * OpenFOAM's order, by owner and then by neighbour, the columns ascend. */
static void sort_by_row(const struct given_faces *given, int64_t count, int32_t *next,
                        int32_t *listed)
{
    const int64_t cells = given->cells, couplings = cells + 2 * given->faces;
    for (int64_t n = 0; n < count; n++)
        next[row_of(given, n) + 1]++;
    for (int64_t i = 0; i < cells; i++)
        next[i + 1] += next[i];
    for (int64_t face = 0; face < given->faces; face++)
        listed[next[given->neighbour[face]]++] = (int32_t)(cells + 2 * face + 1);
    for (int64_t i = 0; i < cells; i++)
        listed[next[i]++] = (int32_t)i;
    for (int64_t face = 0; face < given->faces; face++)
        listed[next[given->owner[face]]++] = (int32_t)(cells + 2 * face);
    for (int64_t n = couplings; n < count; n++)
        listed[next[row_of(given, n)]++] = (int32_t)n;
}

static int by_column(const void *first, const void *second, void *given)
{
    const int64_t a = column_of(given, *(const int32_t *)first);
    const int64_t b = column_of(given, *(const int32_t *)second);
    return (a > b) - (a < b);
}

static void set_index(struct indices indices, int64_t k, int64_t value)
{
    if (indices.narrow)
        ((int32_t *)indices.data)[k] = (int32_t)value;
    else
        ((int64_t *)indices.data)[k] = value;
}

/* Returns the end of the row, or -1 if its columns fall somewhere. */
static int64_t write_row(const struct given_faces *given, const int32_t *listed, int64_t length,
                         int64_t k, struct face_rows *rows)
{
    const int64_t couplings = given->cells + 2 * given->faces;
    int64_t last = -1;
    bool is_taken = false; /* the place, by a coefficient other than a coupling */
    for (int64_t n = 0; n < length; n++) {
        const int64_t column = column_of(given, listed[n]);
        if (column < last)
            return -1;
        is_taken &= column == last;
        k += column > last;
        set_index(rows->column, k - 1, column);
        rows->place[listed[n]] = (int32_t)(k - 1);
        rows->shares_places |= is_taken && listed[n] < couplings;
        is_taken |= listed[n] < couplings;
        last = column;
    }
    return k;
}

static void write_rows(const struct given_faces *given, const int32_t *end, int32_t *listed,
                       struct face_rows *rows)
{
    set_index(rows->start, 0, 0);
    for (int64_t i = 0, first = 0; i < given->cells; first = end[i++]) {
        const int64_t k = index_at(rows->start, i), length = end[i] - first;
        int64_t next = write_row(given, listed + first, length, k, rows);
        if (next < 0) {
            qsort_r(listed + first, (size_t)length, sizeof *listed, by_column, (void *)given);
            next = write_row(given, listed + first, length, k, rows);
        }
        set_index(rows->start, i + 1, next);
    }
}

static starmg_status allocate_indices(int64_t count, bool narrow, struct indices *indices)
{
    indices->narrow = narrow;
    indices->data = memory_allocate((size_t)count, index_bytes(*indices));
    return indices->data ? STARMG_OK : STARMG_FAILURE;
}

starmg_status face_rows_create(const struct given_faces *given, struct face_rows *rows)
{
    TRY(check(given));
    const int64_t count = given->cells + 2 * given->faces + given->couplings;
    *rows = (struct face_rows){given->cells, given->faces, .couplings = given->couplings};
    TRY(allocate_indices(given->cells + 1, true, &rows->start));
    TRY(allocate_indices(count, given->size <= INT32_MAX, &rows->column));
    TRY(ALLOCATE(rows->place, count));
    TRY(ALLOCATE(rows->value, count + 1));
    /* Until there are values, their memory has room for both lists. */
    int32_t *listed = (int32_t *)rows->value, *next = listed + count;
    memset(next, 0, (size_t)(given->cells + 1) * sizeof *next);
    sort_by_row(given, count, next, listed);
    write_rows(given, next, listed, rows);
    return STARMG_OK;
}

void face_rows_clear(struct face_rows *rows)
{
    FREE_ALL((void *)rows->start.data, (void *)rows->column.data, rows->value, rows->place);
}

/* ---- The values ---- */

struct filling {
    struct face_values given;
    const struct face_rows *rows;
    int shares;
};

/* The cells follow the faces in short runs, as both mostly write to the same rows. */
static starmg_status copy_share(void *context, int share)
{
    enum { RUN = 256 };
    const struct filling *filling = context;
    const struct face_rows rows = *filling->rows;
    const struct face_values given = filling->given;
    const int32_t *sides = rows.place + rows.cells;
    const int64_t runs = rows.cells / RUN + 1;
    for (int64_t run = runs * share / filling->shares; run < runs * (share + 1) / filling->shares;
         run++) {
        for (int64_t i = rows.cells * run / runs, end = rows.cells * (run + 1) / runs; i < end; i++)
            rows.value[rows.place[i]] = given.diagonal[i];
        for (int64_t face = rows.faces * run / runs, end = rows.faces * (run + 1) / runs;
             face < end; face++) {
            rows.value[sides[2 * face]] = given.upper[face];
            rows.value[sides[2 * face + 1]] = given.lower[face];
        }
    }
    return STARMG_OK;
}

static const int32_t *coupling_places(const struct face_rows *rows)
{
    return rows->place + rows->cells + 2 * rows->faces;
}

static starmg_status clear_couplings(void *context, int index)
{
    (void)index;
    const struct face_rows *rows = ((const struct filling *)context)->rows;
    for (int64_t n = 0; n < rows->couplings; n++)
        rows->value[coupling_places(rows)[n]] = 0;
    return STARMG_OK;
}

static starmg_status add_couplings(void *context, int index)
{
    (void)index;
    const struct filling *filling = context;
    const struct face_rows *rows = filling->rows;
    for (int64_t n = 0; n < rows->couplings; n++)
        rows->value[coupling_places(rows)[n]] += filling->given.coupling[n];
    return STARMG_OK;
}

static starmg_status add_all(void *context, int index)
{
    const struct filling *filling = context;
    const struct face_rows *rows = filling->rows;
    const int32_t *sides = rows->place + rows->cells;
    memset(rows->value, 0, (size_t)index_at(rows->start, rows->cells) * sizeof *rows->value);
    for (int64_t i = 0; i < rows->cells; i++)
        rows->value[rows->place[i]] += filling->given.diagonal[i];
    for (int64_t face = 0; face < rows->faces; face++) {
        rows->value[sides[2 * face]] += filling->given.upper[face];
        rows->value[sides[2 * face + 1]] += filling->given.lower[face];
    }
    return add_couplings(context, index);
}

starmg_status face_rows_fill(int workers, struct face_values values, struct face_rows *rows)
{
    struct filling filling = {values, rows, rows->shares_places ? 1 : workers};
    const bool copies_couplings = rows->couplings > 0 && !rows->shares_places;
    TRY(phase_run_alone("faces", copies_couplings, clear_couplings, &filling));
    TRY(phase_run_alone("faces", filling.shares, rows->shares_places ? add_all : copy_share,
                        &filling));
    return phase_run_alone("faces", copies_couplings, add_couplings, &filling);
}
