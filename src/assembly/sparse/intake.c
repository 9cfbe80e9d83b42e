#include "assembly/sparse/intake.h"
#include "assembly/sparse/sharing.h"
#include "runtime/memory.h"
#include <inttypes.h>
#include <string.h>

/* total * part / parts, without overflow */
static int64_t share_of(int64_t total, int part, int parts)
{
    return total / parts * part + total % parts * part / parts;
}

int64_t row_tiling_first(const struct row_tiling *tiling, int tile)
{
    const int64_t *first = tiling->rank_first;
    if (tile == tiling->tiles)
        return first[tiling->ranks];
    if (tiling->per_rank == 0)
        return share_of(first[tiling->ranks], tile, tiling->tiles);
    const int rank = tile / tiling->per_rank;
    return first[rank] +
           share_of(first[rank + 1] - first[rank], tile % tiling->per_rank, tiling->per_rank);
}

starmg_status intake_layout(struct team *team, const struct row_tiling *tiling,
                            struct layout **layout)
{
    TRY(layout_create(team, tiling->tiles, layout));
    (*layout)->unknowns = tiling->rank_first[tiling->ranks];
    for (int local = 0, tile = (*layout)->first_tile; local < (*layout)->count; local++, tile++)
        (*layout)->length[local] =
            row_tiling_first(tiling, tile + 1) - row_tiling_first(tiling, tile);
    return STARMG_OK;
}

int64_t row_numbering_find(const struct row_numbering *numbering, const struct rows *rows,
                           int local, int32_t column)
{
    if (numbering->origins)
        return ((const int64_t *)numbering->origins[local])[column];
    const struct rows_tile *tile = &rows->tiles[local];
    const int64_t name = column < tile->csr.rows
                             ? unknown_name(rows->layout->first_tile + local, column)
                             : tile->ghost_name[column - tile->csr.rows];
    return row_tiling_first(numbering->tiling, unknown_tile(name)) + unknown_place(name);
}

int row_tiling_find(const struct row_tiling *tiling, int64_t row)
{
    int low = 0, high = tiling->tiles;
    while (high - low > 1) {
        const int middle = low + (high - low) / 2;
        if (row_tiling_first(tiling, middle) <= row)
            low = middle;
        else
            high = middle;
    }
    return low;
}

/* The rows that a rank and a tile have in common are `count` from `first` on. */
struct overlap {
    int64_t first, count;
};

static struct overlap overlap_of(const struct row_tiling *tiling, int rank, int tile)
{
    int64_t first = row_tiling_first(tiling, tile), end = row_tiling_first(tiling, tile + 1);
    first = first > tiling->rank_first[rank] ? first : tiling->rank_first[rank];
    end = end < tiling->rank_first[rank + 1] ? end : tiling->rank_first[rank + 1];
    return (struct overlap){first, end - first};
}

struct intake {
    const struct row_tiling *tiling;
    struct given_rows given;
    struct rows *rows;
};

/* A parcel is a given_rows whose columns and values point at its first entry. For another rank its
 * arrays follow it. */
static int64_t entries_of(const struct given_rows *piece)
{
    return index_at(piece->start, piece->rows) - index_at(piece->start, 0);
}

/* Whole doubles. */
static size_t starts_bytes(const struct given_rows *piece)
{
    return (size_t)(piece->rows / 2 + 1) * 2 * index_bytes(piece->start);
}

static void point_into_parcel(struct given_rows *piece)
{
    piece->start.data = piece + 1;
    piece->value = (const double *)((const char *)(piece + 1) + starts_bytes(piece));
    piece->column.data = piece->value + entries_of(piece);
}

static starmg_status post_piece(struct mail *mail, int tile, struct given_rows piece)
{
    const bool stays = layout_is_local(mail->receivers, tile);
    const size_t starts = starts_bytes(&piece);
    const size_t columns = (size_t)entries_of(&piece) * index_bytes(piece.column);
    const size_t values = (size_t)entries_of(&piece) * sizeof *piece.value;
    char *parcel = mail_post(mail, 0, tile, sizeof piece + (stays ? 0 : starts + columns + values));
    if (!parcel)
        return STARMG_FAILURE;
    memcpy(parcel, &piece, sizeof piece);
    if (!stays) {
        memcpy(parcel + sizeof piece, piece.start.data,
               (size_t)(piece.rows + 1) * index_bytes(piece.start));
        memcpy(parcel + sizeof piece + starts, piece.value, values);
        memcpy(parcel + sizeof piece + starts + values, piece.column.data, columns);
    }
    return STARMG_OK;
}

starmg_status intake_check_starts(const struct given_rows *given, int64_t first_row)
{
    if (index_at(given->start, 0) != 0)
        return fail(STARMG_BAD_INPUT,
                    "row %" PRId64 " starts at entry %" PRId64
                    ", but row_start must begin with 0 on each rank",
                    first_row + 1, index_at(given->start, 0));
    for (int64_t i = 0; i < given->rows; i++)
        if (index_at(given->start, i + 1) < index_at(given->start, i))
            return fail(STARMG_BAD_INPUT,
                        "row %" PRId64 " ends before it starts: row_start falls from %" PRId64
                        " to %" PRId64,
                        first_row + i + 1, index_at(given->start, i),
                        index_at(given->start, i + 1));
    return STARMG_OK;
}

starmg_status intake_refuse_column(int64_t row, int64_t column, int64_t size)
{
    return fail(STARMG_BAD_INPUT,
                "row %" PRId64 " has the column index %" PRId64
                ", which is out of range: indices run from 0 to %" PRId64,
                row + 1, column, size - 1);
}

static starmg_status post_pieces(void *context, int local, struct mail *mail)
{
    const struct intake *intake = context;
    const struct row_tiling *tiling = intake->tiling;
    const struct given_rows *given = &intake->given;
    const int rank = mail->senders->first_tile + local;
    const int64_t first_row = tiling->rank_first[rank];
    if (given->rows == 0)
        return STARMG_OK;
    if (intake->rows->nonzeros == 0)
        TRY(intake_check_starts(given, first_row));
    const int last = row_tiling_find(tiling, first_row + given->rows - 1);
    for (int tile = row_tiling_find(tiling, first_row); tile <= last; tile++) {
        const struct overlap shared = overlap_of(tiling, rank, tile);
        if (shared.count <= 0)
            continue;
        const struct indices start = indices_from(given->start, shared.first - first_row);
        const int64_t first = index_at(start, 0);
        TRY(post_piece(mail, tile,
                       (struct given_rows){shared.count, start, indices_from(given->column, first),
                                           given->value + first}));
    }
    return STARMG_OK;
}

struct builder {
    const struct row_tiling *tiling;
    struct rows_tile *tile;
    int64_t first_row;
    int32_t done;         /* rows so far */
    struct names foreign; /* global columns, until the last row is in */
    bool unsorted;
};

/* Returns whether the columns are all the tile's own, and sets *unsorted unless they rise within
 * each row. Without branches, so that it vectorises. */
static bool scan_piece(const struct builder *builder, const struct given_rows *piece,
                       bool *unsorted)
{
    const struct indices given = piece->column;
    const int64_t entries = entries_of(piece), before = index_at(piece->start, 0);
    const int64_t first = builder->first_row, last = first + builder->tile->csr.rows - 1;
    int64_t outside = 0, falls = 0;
    for (int64_t k = 0; k < entries; k++) {
        const uint64_t j = (uint64_t)index_at(given, k);
        outside |= (int64_t)(j | (j - (uint64_t)first) | ((uint64_t)last - j));
    }
    for (int64_t k = 1; k < entries; k++)
        falls +=
            (int64_t)(((uint64_t)index_at(given, k) - (uint64_t)index_at(given, k - 1) - 1) >> 63);
    for (int64_t i = 1, k = 0; i < piece->rows; i++) {
        const int64_t next = index_at(piece->start, i) - before;
        if (next > k && next < entries)
            falls -= index_at(given, next) <= index_at(given, next - 1);
        k = next;
    }
    *unsorted |= falls != 0;
    return outside >= 0;
}

static starmg_status name_foreign(struct builder *builder, const struct given_rows *piece,
                                  const int32_t *start, int32_t *column)
{
    const int64_t size = builder->tiling->rank_first[builder->tiling->ranks];
    const int32_t rows = builder->tile->csr.rows;
    for (int64_t k = 0, entries = entries_of(piece); k < entries; k++) {
        const int64_t j = index_at(piece->column, k);
        if ((uint64_t)j - (uint64_t)builder->first_row < (uint64_t)rows)
            continue;
        if (j < 0 || j >= size) {
            int64_t i = 0;
            while (start[i + 1] - start[0] <= k)
                i++;
            return intake_refuse_column(builder->first_row + builder->done + i, j, size);
        }
        TRY(names_find(&builder->foreign, j, &column[k]));
        column[k] += rows;
    }
    return STARMG_OK;
}

static starmg_status add_piece(struct builder *builder, const struct given_rows *piece)
{
    const struct csr a = builder->tile->csr;
    const struct given_rows given = *piece;
    const int64_t entries = entries_of(piece), first_row = builder->first_row;
    int32_t *start = a.start + builder->done, *column = a.column + *start;
    const int64_t shift = *start - index_at(given.start, 0);
    for (int64_t i = 1; i <= given.rows; i++)
        start[i] = (int32_t)(index_at(given.start, i) + shift);
    for (int64_t k = 0; k < entries; k++)
        column[k] = (int32_t)((uint64_t)index_at(given.column, k) - (uint64_t)first_row);
    if (!scan_piece(builder, piece, &builder->unsorted))
        TRY(name_foreign(builder, piece, start, column));
    if (builder->tile->storage)
        memcpy(builder->tile->storage + *start, piece->value,
               (size_t)entries * sizeof *piece->value);
    builder->done += (int32_t)piece->rows;
    return STARMG_OK;
}

/* A tile that is the whole of a matrix with 32-bit indices needs no pattern of its own. */
static bool borrow_pattern(const struct builder *builder, const struct given_rows *piece)
{
    bool unsorted = false;
    if (builder->tiling->tiles > 1 || !piece->start.narrow || !piece->column.narrow ||
        !scan_piece(builder, piece, &unsorted) || unsorted)
        return false;
    rows_tile_borrow(builder->tile, piece->start.data, piece->column.data);
    return true;
}

static starmg_status build_tile(struct builder *builder, int64_t rows, const struct mailbox *inbox,
                                const double *borrowed)
{
    struct rows_tile *tile = builder->tile;
    int64_t entries = 0;
    for (int i = 0; i < inbox->count; i++)
        entries += entries_of(inbox->parcels[i].data);
    TRY(rows_tile_begin(tile, rows));
    tile->csr.value = borrowed;
    TRY(rows_check_entries(entries));
    if (borrowed && borrow_pattern(builder, inbox->parcels->data))
        return STARMG_OK;
    TRY(rows_tile_reserve(tile, entries, !borrowed));
    for (int i = 0; i < inbox->count; i++)
        TRY(add_piece(builder, inbox->parcels[i].data));
    for (int32_t n = 0; n < builder->foreign.count; n++) {
        int64_t *name = &builder->foreign.name[n];
        const int owner = row_tiling_find(builder->tiling, *name);
        *name = unknown_name(owner, (int32_t)(*name - row_tiling_first(builder->tiling, owner)));
    }
    TRY(rows_tile_finish(tile, &builder->foreign));
    return builder->unsorted ? rows_tile_merge_repeats(tile) : STARMG_OK;
}

static starmg_status read_pieces(void *context, int local, struct mailbox *inbox)
{
    const struct intake *intake = context;
    const struct layout *layout = intake->rows->layout;
    struct rows_tile *tile = &intake->rows->tiles[local];
    const double *borrowed = NULL;
    for (int i = 0; i < inbox->count; i++) {
        struct given_rows *piece = inbox->parcels[i].data;
        if (inbox->parcels[i].from != layout->team->member)
            point_into_parcel(piece);
        else if (inbox->count == 1)
            borrowed = piece->value;
    }
    if (intake->rows->nonzeros > 0 && borrowed && !tile->storage) {
        rows_tile_restore(tile);
        tile->csr.value = borrowed;
        return STARMG_OK;
    }
    struct builder builder = {.tiling = intake->tiling,
                              .tile = tile,
                              .first_row =
                                  row_tiling_first(intake->tiling, layout->first_tile + local)};
    const starmg_status status = build_tile(&builder, layout->length[local], inbox, borrowed);
    names_destroy(&builder.foreign);
    return status;
}

static starmg_status deliver(struct intake *intake, struct layout **callers)
{
    struct rows *rows = intake->rows;
    struct team *team = rows->layout->team;
    TRY(layout_create(team, team->size, callers));
    TRY(mail_round_run(
        &(struct mail_round){"intake", *callers, rows->layout, post_pieces, read_pieces, intake}));
    if (rows->nonzeros > 0)
        return STARMG_OK;
    TRY(rows_connect(rows));
    return rows_count(rows);
}

bool intake_borrows(const struct row_tiling *tiling, const struct rows *rows)
{
    bool borrows = tiling->per_rank > 0 || tiling->ranks == 1;
    for (int local = 0; local < rows->layout->count; local++)
        borrows &= !rows->tiles[local].storage || rows->tiles[local].csr.rows == 0;
    return borrows;
}

void intake_borrow(const double *values, struct rows *rows)
{
    for (int local = 0; local < rows->layout->count; local++) {
        struct rows_tile *tile = &rows->tiles[local];
        rows_tile_restore(tile);
        if (tile->csr.rows == 0)
            continue;
        tile->csr.value = values;
        values += tile->csr.start[tile->csr.rows];
    }
}

/* Nonzeros that are counted mark a pattern that is complete. */
starmg_status intake_rows(const struct row_tiling *tiling, struct given_rows given,
                          struct rows *rows)
{
    struct layout *callers = NULL;
    const starmg_status status = deliver(&(struct intake){tiling, given, rows}, &callers);
    layout_destroy(callers);
    if (status != STARMG_OK)
        rows->nonzeros = 0;
    return status;
}

starmg_status intake_port(const struct row_tiling *tiling, const struct layout *layout,
                          struct port **port)
{
    struct link *links = NULL;
    TRY(ALLOCATE(links, layout->count + tiling->ranks));
    const int64_t *rank_first = tiling->rank_first;
    int count = 0, rank = 0;
    for (int local = 0; local < layout->count; local++) {
        const int tile = layout->first_tile + local;
        for (int64_t done = 0; done < layout->length[local];) {
            const struct overlap shared = overlap_of(tiling, rank, tile);
            if (shared.count > 0) {
                links[count++] = (struct link){
                    .source_tile = rank,
                    .target_local = local,
                    .from = selection_run(shared.first - rank_first[rank], shared.count),
                    .to = selection_run(done, shared.count)};
                done += shared.count;
            }
            rank += done < layout->length[local];
        }
    }
    const int me = layout->team->member;
    const starmg_status status =
        port_create(layout, rank_first[me + 1] - rank_first[me], links, count, port);
    memory_free(links);
    return status;
}
