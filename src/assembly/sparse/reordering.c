/* Rows reach a tile in the caller's order from whichever ranges they come, so that all that follows
 * is the same on any ranks. */
#include "assembly/sparse/reordering.h"
#include "assembly/sparse/breadth_first.h"
#include "assembly/sparse/sharing.h"
#include "runtime/memory.h"
#include <string.h>

/* The rows that go from a range to a tile. */
struct batch {
    int partner; /* the tile or the range */
    int32_t rows;
    int64_t entries;
};

struct departures {
    int32_t *place; /* of the rows in the range, batch after batch */
    struct batch *batches;
    int batch_count;
};

struct arrivals {
    int32_t *place;      /* of the rows in the tile, batch after batch */
    struct csr repeated; /* the pattern as given, if rows may repeat columns that the tile sums */
    bool unsorted;

    /* For the port: */
    int32_t *range_place;
    struct batch *batches;
    int batch_count;
};

struct move {
    struct reordering *self;
    struct layout *layout;
    const double *values;  /* the caller's; NULL while the pattern moves */
    struct names *foreign; /* of each local tile: the caller's rows, and later their new names */
};

/* ---- In a range of the assumed partition ---- */

static starmg_status form_batches(const struct assumed_partition *assumed, int local, int tiles,
                                  struct batch *by_tile, struct departures *departures)
{
    const struct given_rows rows = assumed_rows(assumed, local);
    const int64_t *tile_of = assumed->facts[local];
    int count = 0;
    for (int32_t i = 0; i < rows.rows; i++) {
        count += by_tile[tile_of[i]].rows++ == 0;
        by_tile[tile_of[i]].entries += given_length(&rows, i);
    }
    TRY(ALLOCATE(departures->batches, count));
    TRY(ALLOCATE(departures->place, rows.rows));
    for (int32_t tile = 0, before = 0; tile < tiles; tile++) {
        const struct batch batch = {tile, by_tile[tile].rows, by_tile[tile].entries};
        if (batch.rows > 0)
            departures->batches[departures->batch_count++] = batch;
        by_tile[tile].rows = before;
        before += batch.rows;
    }
    for (int32_t i = 0; i < rows.rows; i++)
        departures->place[by_tile[tile_of[i]].rows++] = i;
    return STARMG_OK;
}

/* A parcel of columns or of values, 8 bytes each, for each batch that leaves the rank. A tile on
 * this rank reads the caller's arrays. */
static starmg_status post_entries(void *context, int local, struct mail *mail)
{
    const struct move *move = context;
    const struct departures *departures = &move->self->departures[local];
    const struct given_rows rows = assumed_rows(move->self->assumed, local);
    const int32_t *place = departures->place;
    for (int i = 0; i < departures->batch_count; place += departures->batches[i++].rows) {
        const struct batch batch = departures->batches[i];
        if (layout_is_local(mail->receivers, batch.partner))
            continue;
        union {
            int64_t column;
            double value;
        } *next = mail_post(mail, local, batch.partner, (size_t)batch.entries * sizeof *next);
        if (!next)
            return STARMG_FAILURE;
        for (int32_t n = 0; n < batch.rows; n++)
            for (int64_t k = index_at(rows.start, place[n]),
                         end = index_at(rows.start, place[n] + 1);
                 k < end; k++)
                if (move->values)
                    next++->value = move->values[k];
                else
                    next++->column = index_at(rows.column, k);
    }
    return STARMG_OK;
}

/* Each batch has a message for each row, with its length as the weight, before its columns. */
static starmg_status post_patterns(void *context, int local, struct mail *mail)
{
    const struct move *move = context;
    const struct assumed_partition *assumed = move->self->assumed;
    struct departures *departures = &move->self->departures[local];
    struct batch *by_tile = NULL;
    TRY(ALLOCATE_ZEROED(by_tile, move->layout->total_tiles));
    const starmg_status status =
        form_batches(assumed, local, move->layout->total_tiles, by_tile, departures);
    memory_free(by_tile);
    TRY(status);
    const struct given_rows rows = assumed_rows(assumed, local);
    const int64_t first_row = assumed_first_row(assumed, local);
    const int32_t *place = departures->place;
    for (int i = 0; i < departures->batch_count; i++) {
        const struct batch batch = departures->batches[i];
        struct row_message *message =
            mail_post(mail, local, batch.partner, (size_t)batch.rows * sizeof *message);
        if (!message)
            return STARMG_FAILURE;
        for (const int32_t *end = place + batch.rows; place < end; place++)
            *message++ = (struct row_message){first_row + *place, *place,
                                              (int32_t)given_length(&rows, *place)};
    }
    return post_entries(context, local, mail);
}

static starmg_status read_names(void *context, int local, struct mailbox *inbox)
{
    assumed_set_facts(((const struct move *)context)->self->assumed, local, inbox);
    return STARMG_OK;
}

/* ---- In a tile ---- */

/* A tile's rows in the order of their arrival. */
struct heap {
    struct csr pattern;
    int64_t *name; /* the caller's index of each */
    /* The columns are numbered by `known`, or if the rows lie close among the caller's, those from
     * `lowest` on by a table and only the others by `known`, which then begins with no rows. */
    struct names known;
    int64_t lowest, span;
    int32_t *table; /* -1 where there is no row */
};

static bool is_from_here(const struct move *move, int range)
{
    return layout_is_local(move->self->assumed->layout, range);
}

/* The caller's rows of a range on this rank. */
static struct given_rows rows_here(const struct move *move, int range)
{
    const struct assumed_partition *assumed = move->self->assumed;
    return assumed_rows(assumed, range - assumed->layout->first_tile);
}

static const struct parcel *next_batch(const struct move *move, const struct parcel *messages)
{
    return messages + (is_from_here(move, messages->from) ? 1 : 2);
}

static starmg_status list_rows(const struct move *move, const struct mailbox *inbox,
                               struct arrivals *arrivals, struct rows_tile *tile, struct heap *heap)
{
    const struct parcel *end = inbox->parcels + inbox->count;
    int64_t rows = 0, entries = 0;
    TRY(ALLOCATE(arrivals->batches, inbox->count));
    for (const struct parcel *parcel = inbox->parcels; parcel < end;
         parcel = next_batch(move, parcel)) {
        const int32_t count = (int32_t)(parcel->bytes / sizeof(struct row_message));
        arrivals->batches[arrivals->batch_count++] = (struct batch){parcel->from, .rows = count};
        rows += count;
    }
    TRY(rows_tile_begin(tile, rows));
    TRY(ALLOCATE(arrivals->place, rows));
    TRY(ALLOCATE(arrivals->range_place, rows));
    TRY(ALLOCATE(heap->name, rows));
    struct csr *a = &heap->pattern;
    TRY(ALLOCATE(a->start, rows + 1));
    a->start[0] = 0;
    for (const struct parcel *parcel = inbox->parcels; parcel < end;
         parcel = next_batch(move, parcel))
        for (const struct row_message *message = parcel->data; message < messages_end(parcel);
             message++) {
            heap->name[a->rows] = message->subject;
            arrivals->range_place[a->rows] = message->place;
            a->start[++a->rows] = (int32_t)(entries += message->weight);
        }
    TRY(rows_tile_reserve(tile, entries, false));
    return ALLOCATE(a->column, entries);
}

/* The names ascend. */
static starmg_status index_rows(struct heap *heap)
{
    enum { SPARSEST = 16 };
    const int32_t rows = heap->pattern.rows;
    const int64_t span = heap->name[rows - 1] - heap->name[0] + 1;
    if (span > (int64_t)SPARSEST * rows) {
        for (int32_t row = 0, number = 0; row < rows; row++)
            TRY(names_find(&heap->known, heap->name[row], &number));
        return STARMG_OK;
    }
    heap->lowest = heap->name[0];
    heap->span = span;
    TRY(ALLOCATE(heap->table, span));
    memset(heap->table, -1, (size_t)span * sizeof *heap->table);
    for (int32_t row = 0; row < rows; row++)
        heap->table[heap->name[row] - heap->lowest] = row;
    return STARMG_OK;
}

static starmg_status number_columns(struct heap *heap, int32_t row, struct indices given,
                                    bool *unsorted)
{
    const struct csr a = heap->pattern;
    const uint64_t lowest = (uint64_t)heap->lowest, span = (uint64_t)heap->span;
    const int32_t *table = heap->table;
    int32_t *column = a.column + a.start[row];
    bool falls = false;
    for (int64_t k = 0, last = -1, length = a.start[row + 1] - a.start[row]; k < length; k++) {
        const int64_t j = index_at(given, k);
        falls |= j <= last;
        last = j;
        column[k] = (uint64_t)j - lowest < span ? table[(uint64_t)j - lowest] : -1;
        if (column[k] < 0) {
            TRY(names_find(&heap->known, j, &column[k]));
            column[k] += table ? a.rows : 0;
        }
    }
    *unsorted |= falls;
    return STARMG_OK;
}

static starmg_status pile_up(const struct move *move, const struct mailbox *inbox,
                             struct arrivals *arrivals, struct heap *heap)
{
    const struct parcel *parcel = inbox->parcels;
    for (int32_t i = 0, row = 0; i < arrivals->batch_count;
         i++, parcel = next_batch(move, parcel)) {
        const bool here = is_from_here(move, parcel->from);
        const struct given_rows rows =
            here ? rows_here(move, parcel->from) : (struct given_rows){0};
        const struct indices columns = here ? rows.column : (struct indices){parcel[1].data, false};
        const int32_t *start = heap->pattern.start, first = start[row];
        for (const int32_t end = row + arrivals->batches[i].rows; row < end; row++) {
            const int64_t k =
                here ? index_at(rows.start, arrivals->range_place[row]) : start[row] - first;
            TRY(number_columns(heap, row, indices_from(columns, k), &arrivals->unsorted));
        }
    }
    return STARMG_OK;
}

static starmg_status settle(const struct move *move, int local, const struct mailbox *inbox,
                            struct heap *heap)
{
    struct arrivals *arrivals = &move->self->arrivals[local];
    struct rows_tile *tile = &move->self->rows->tiles[local];
    TRY(list_rows(move, inbox, arrivals, tile, heap));
    const int32_t rows = tile->csr.rows;
    move->layout->length[local] = rows;
    if (rows == 0)
        return STARMG_OK;
    TRY(index_rows(heap));
    TRY(pile_up(move, inbox, arrivals, heap));
    const int32_t first_foreign = heap->table ? 0 : rows;
    struct names *foreign = &move->foreign[local];
    TRY(ALLOCATE(foreign->name, heap->known.count - first_foreign));
    for (int32_t n = first_foreign; n < heap->known.count; n++)
        foreign->name[foreign->count++] = heap->known.name[n];
    TRY(breadth_first_order(&heap->pattern, rows + foreign->count, tile->csr, arrivals->place));
    int64_t *origin = NULL;
    TRY(ALLOCATE(origin, rows + foreign->count));
    move->self->origins[local] = origin;
    for (int32_t row = 0; row < rows; row++)
        origin[arrivals->place[row]] = heap->name[row];
    return STARMG_OK;
}

static starmg_status read_patterns(void *context, int local, struct mailbox *inbox)
{
    struct heap heap = {0};
    const starmg_status status = settle(context, local, inbox, &heap);
    FREE_ALL(heap.pattern.start, heap.pattern.column, heap.name, heap.table);
    names_destroy(&heap.known);
    return status;
}

static starmg_status post_names(void *context, int local, struct mail *mail)
{
    const struct move *move = context;
    const struct arrivals *arrivals = &move->self->arrivals[local];
    const int tile = move->layout->first_tile + local;
    for (int32_t i = 0, row = 0; i < arrivals->batch_count; i++) {
        const struct batch batch = arrivals->batches[i];
        struct row_message *message =
            mail_post(mail, local, batch.partner, (size_t)batch.rows * sizeof *message);
        if (!message)
            return STARMG_FAILURE;
        for (const int32_t end = row + batch.rows; row < end; row++)
            *message++ = (struct row_message){unknown_name(tile, arrivals->place[row]),
                                              arrivals->range_place[row], 0};
    }
    return STARMG_OK;
}

static void copy_pattern(struct csr from, struct csr to)
{
    memcpy(to.start, from.start, ((size_t)from.rows + 1) * sizeof *to.start);
    memcpy(to.column, from.column, (size_t)from.start[from.rows] * sizeof *to.column);
}

static void forget_repeats(struct arrivals *arrivals)
{
    FREE_ALL(arrivals->repeated.start, arrivals->repeated.column);
    arrivals->repeated = (struct csr){0};
}

static starmg_status finish_tile(void *context, int local)
{
    const struct move *move = context;
    struct arrivals *arrivals = &move->self->arrivals[local];
    struct rows_tile *tile = &move->self->rows->tiles[local];
    TRY(rows_tile_finish(tile, &move->foreign[local]));
    if (!arrivals->unsorted)
        return STARMG_OK;
    arrivals->repeated.rows = tile->csr.rows;
    TRY(ALLOCATE(arrivals->repeated.start, tile->csr.rows + 1));
    TRY(ALLOCATE(arrivals->repeated.column, tile->capacity));
    copy_pattern(tile->csr, arrivals->repeated);
    return STARMG_OK;
}

static starmg_status read_values(void *context, int local, struct mailbox *inbox)
{
    enum { LOOK_AHEAD = 8 };
    const struct move *move = context;
    struct arrivals *arrivals = &move->self->arrivals[local];
    struct rows_tile *tile = &move->self->rows->tiles[local];
    rows_tile_restore(tile);
    const struct csr a = tile->csr, repeated = arrivals->repeated;
    if (repeated.start)
        copy_pattern(repeated, a);
    if (!tile->storage)
        TRY(ALLOCATE(tile->storage, tile->capacity));
    const struct parcel *parcel = inbox->parcels;
    for (int32_t i = 0, row = 0; i < arrivals->batch_count; i++) {
        const struct batch batch = arrivals->batches[i];
        const bool here = is_from_here(move, batch.partner);
        const struct indices start =
            here ? rows_here(move, batch.partner).start : (struct indices){0};
        const double *value = here ? NULL : parcel++->data;
        for (const int32_t end = row + batch.rows; row < end; row++) {
            const int32_t *place = arrivals->place + row;
            if (row + 2 * LOOK_AHEAD < end) {
                __builtin_prefetch(a.start + place[2 * LOOK_AHEAD]);
                for (int32_t k = a.start[place[LOOK_AHEAD]]; k < a.start[place[LOOK_AHEAD] + 1] + 7;
                     k += 8)
                    __builtin_prefetch(tile->storage + k);
            }
            const int32_t length = a.start[*place + 1] - a.start[*place];
            if (here)
                value = move->values + index_at(start, arrivals->range_place[row]);
            memcpy(tile->storage + a.start[*place], value, (size_t)length * sizeof *value);
            value += length;
        }
    }
    tile->csr.value = tile->storage;
    if (!repeated.start)
        return STARMG_OK;
    TRY(rows_tile_merge_repeats(tile));
    if (a.start[a.rows] == repeated.start[a.rows])
        forget_repeats(arrivals);
    return STARMG_OK;
}

/* ---- The whole ---- */

static starmg_status move_patterns(struct move *move)
{
    struct reordering *self = move->self;
    const struct layout *ranges = self->assumed->layout, *tiles = move->layout;
    TRY(ALLOCATE_ZEROED(self->departures, ranges->count));
    TRY(ALLOCATE_ZEROED(self->arrivals, tiles->count));
    TRY(ALLOCATE_ZEROED(move->foreign, tiles->count));
    TRY(rows_arrays_create(self->rows, &self->origins));
    TRY(mail_round_run(
        &(struct mail_round){"reorder", ranges, tiles, post_patterns, read_patterns, move}));
    TRY(mail_round_run(
        &(struct mail_round){"reorder", tiles, ranges, post_names, read_names, move}));
    TRY(assumed_ask(self->assumed, tiles, move->foreign));
    TRY(rows_phase(self->rows, "reorder", finish_tile, move));
    TRY(rows_connect(self->rows));
    return rows_share_arrays(self->rows, self->origins, sizeof(int64_t));
}

starmg_status reordering_create(struct assumed_partition *assumed, struct layout *layout,
                                struct rows *rows, struct reordering *reordering)
{
    *reordering = (struct reordering){.assumed = assumed, .rows = rows};
    struct move move = {reordering, layout, NULL, NULL};
    const starmg_status status = move_patterns(&move);
    for (int local = 0; move.foreign && local < layout->count; local++)
        names_destroy(&move.foreign[local]);
    memory_free(move.foreign);
    return status;
}

starmg_status reordering_load(struct reordering *reordering, const double *values)
{
    struct move move = {.self = reordering, .values = values};
    TRY(mail_round_run(&(struct mail_round){"reorder", reordering->assumed->layout,
                                            reordering->rows->layout, post_entries, read_values,
                                            &move}));
    return rows_count(reordering->rows);
}

starmg_status reordering_port(const struct reordering *reordering, struct port **port)
{
    const struct assumed_partition *assumed = reordering->assumed;
    const struct layout *layout = reordering->rows->layout;
    const int per_rank = assumed->layout->count;
    int count = 0;
    for (int local = 0; local < layout->count; local++)
        count += reordering->arrivals[local].batch_count;
    struct link *links = NULL;
    TRY(ALLOCATE(links, count));
    for (int local = 0, done = 0; local < layout->count; local++) {
        const struct arrivals *arrivals = &reordering->arrivals[local];
        for (int32_t i = 0, row = 0; i < arrivals->batch_count; i++, done++) {
            const struct batch batch = arrivals->batches[i];
            const int rank = batch.partner / per_rank;
            links[done] =
                (struct link){rank, local, selection_list(arrivals->range_place + row, batch.rows),
                              selection_list(arrivals->place + row, batch.rows)};
            links[done].from.offset =
                assumed->first[batch.partner] - assumed->first[rank * per_rank];
            row += batch.rows;
        }
    }
    const starmg_status status = port_create(layout, assumed->given.rows, links, count, port);
    memory_free(links);
    return status;
}

void reordering_clear(struct reordering *reordering)
{
    for (int i = 0; reordering->departures && i < reordering->assumed->layout->count; i++) {
        FREE_ALL(reordering->departures[i].place, reordering->departures[i].batches);
    }
    for (int i = 0; reordering->arrivals && i < reordering->rows->layout->count; i++) {
        FREE_ALL(reordering->arrivals[i].place, reordering->arrivals[i].range_place,
                 reordering->arrivals[i].batches);
        forget_repeats(&reordering->arrivals[i]);
    }
    FREE_ALL(reordering->departures, reordering->arrivals);
    rows_arrays_destroy(reordering->rows, reordering->origins);
}
