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
    const void *entries;   /* the caller's columns or values */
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
        by_tile[tile_of[i]].entries += rows.start[i + 1] - rows.start[i];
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

/* A parcel for each batch. Columns and values both have 8 bytes. */
static starmg_status post_entries(void *context, int local, struct mail *mail)
{
    const struct move *move = context;
    const struct departures *departures = &move->self->departures[local];
    const int64_t *start = assumed_rows(move->self->assumed, local).start;
    const int32_t *place = departures->place;
    for (int i = 0; i < departures->batch_count; i++) {
        const struct batch batch = departures->batches[i];
        char *next = mail_post(mail, local, batch.partner, (size_t)batch.entries * 8);
        if (!next)
            return STARMG_FAILURE;
        for (const int32_t *end = place + batch.rows; place < end; place++) {
            const size_t bytes = (size_t)(start[*place + 1] - start[*place]) * 8;
            memcpy(next, (const char *)move->entries + start[*place] * 8, bytes);
            next += bytes;
        }
    }
    return STARMG_OK;
}

/* Each batch is two parcels: a message for each row, with its length as the weight, and then the
 * columns. */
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
    const int64_t *start = assumed_rows(assumed, local).start,
                  first_row = assumed_first_row(assumed, local);
    const int32_t *place = departures->place;
    for (int i = 0; i < departures->batch_count; i++) {
        const struct batch batch = departures->batches[i];
        struct row_message *message =
            mail_post(mail, local, batch.partner, (size_t)batch.rows * sizeof *message);
        if (!message)
            return STARMG_FAILURE;
        for (const int32_t *end = place + batch.rows; place < end; place++)
            *message++ = (struct row_message){first_row + *place, *place,
                                              (int32_t)(start[*place + 1] - start[*place])};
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
    struct names known; /* the caller's index of each row, and then of each other column */
    int32_t *order;
};

static starmg_status make_room(const struct mailbox *inbox, struct arrivals *arrivals,
                               struct rows_tile *tile)
{
    int64_t rows = 0, entries = 0;
    TRY(ALLOCATE(arrivals->batches, inbox->count / 2));
    for (const struct parcel *pair = inbox->parcels; pair < inbox->parcels + inbox->count;
         pair += 2) {
        const struct batch batch = {pair->from,
                                    (int32_t)(pair[0].bytes / sizeof(struct row_message)),
                                    (int64_t)(pair[1].bytes / sizeof(int64_t))};
        arrivals->batches[arrivals->batch_count++] = batch;
        rows += batch.rows;
        entries += batch.entries;
    }
    TRY(rows_tile_begin(tile, rows));
    TRY(rows_tile_reserve(tile, entries, true));
    TRY(ALLOCATE(arrivals->place, rows));
    return ALLOCATE(arrivals->range_place, rows);
}

static starmg_status pile_up(const struct mailbox *inbox, const struct rows_tile *tile,
                             struct arrivals *arrivals, struct heap *heap)
{
    struct csr *a = &heap->pattern;
    TRY(ALLOCATE(a->start, tile->csr.rows + 1));
    TRY(ALLOCATE(a->column, tile->capacity));
    a->start[0] = 0;
    for (int i = 0; i < inbox->count; i += 2) {
        const struct row_message *end = messages_end(&inbox->parcels[i]);
        for (const struct row_message *message = inbox->parcels[i].data; message < end; message++) {
            int32_t row = 0;
            TRY(names_find(&heap->known, message->subject, &row));
            arrivals->range_place[row] = message->place;
            a->start[row + 1] = a->start[row] + message->weight;
        }
    }
    a->rows = tile->csr.rows;
    bool unsorted = false;
    for (int32_t i = 0, row = 0; i < arrivals->batch_count; i++) {
        const int64_t *given = inbox->parcels[2 * i + 1].data;
        const int32_t first = a->start[row];
        TRY(names_find_all(&heap->known, given, arrivals->batches[i].entries, a->column + first));
        for (const int32_t end = row + arrivals->batches[i].rows; row < end; row++)
            for (int32_t k = a->start[row] + 1; k < a->start[row + 1]; k++)
                unsorted |= given[k - first] <= given[k - first - 1];
    }
    arrivals->unsorted = unsorted;
    return STARMG_OK;
}

static void permute(const struct heap *heap, int32_t *place, struct csr to, int64_t *origin)
{
    enum { LOOK_AHEAD = 8 };
    const struct csr from = heap->pattern;
    for (int32_t i = 0; i < to.rows; i++) {
        const int32_t row = heap->order[i];
        place[row] = i;
        origin[i] = heap->known.name[row];
        to.start[i + 1] = to.start[i] + from.start[row + 1] - from.start[row];
    }
    for (int32_t i = 0; i < to.rows; i++) {
        if (i + LOOK_AHEAD < to.rows)
            __builtin_prefetch(from.column + from.start[heap->order[i + LOOK_AHEAD]]);
        const int32_t *column = from.column + from.start[heap->order[i]];
        for (int32_t k = to.start[i]; k < to.start[i + 1]; k++, column++)
            to.column[k] = *column < to.rows ? place[*column] : *column;
    }
}

static starmg_status settle(const struct move *move, int local, const struct mailbox *inbox,
                            struct heap *heap)
{
    struct arrivals *arrivals = &move->self->arrivals[local];
    struct rows_tile *tile = &move->self->rows->tiles[local];
    TRY(make_room(inbox, arrivals, tile));
    TRY(pile_up(inbox, tile, arrivals, heap));
    const int32_t rows = tile->csr.rows, columns = heap->known.count;
    move->layout->length[local] = rows;
    if (!heap->known.name)
        return STARMG_OK; /* no rows came */
    TRY(ALLOCATE(heap->order, rows + 1));
    TRY(breadth_first_order(&heap->pattern, columns, heap->order));
    int64_t *origin = NULL;
    TRY(ALLOCATE(origin, columns));
    move->self->origins[local] = origin;
    permute(heap, arrivals->place, tile->csr, origin);
    struct names *foreign = &move->foreign[local];
    TRY(ALLOCATE(foreign->name, columns - rows));
    foreign->count = columns - rows;
    memcpy(foreign->name, heap->known.name + rows, (size_t)foreign->count * sizeof(int64_t));
    return STARMG_OK;
}

static starmg_status read_patterns(void *context, int local, struct mailbox *inbox)
{
    struct heap heap = {0};
    const starmg_status status = settle(context, local, inbox, &heap);
    FREE_ALL(heap.pattern.start, heap.pattern.column, heap.order);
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
    const struct move *move = context;
    struct arrivals *arrivals = &move->self->arrivals[local];
    struct rows_tile *tile = &move->self->rows->tiles[local];
    rows_tile_restore(tile);
    const struct csr a = tile->csr, repeated = arrivals->repeated;
    if (repeated.start)
        copy_pattern(repeated, a);
    const int32_t *place = arrivals->place;
    for (int i = 0; i < inbox->count; i++) {
        const double *value = inbox->parcels[i].data;
        for (const int32_t *end = place + arrivals->batches[i].rows; place < end; place++) {
            const int32_t length = a.start[*place + 1] - a.start[*place];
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
    struct move move = {reordering, layout, assumed->given.column, NULL};
    const starmg_status status = move_patterns(&move);
    for (int local = 0; move.foreign && local < layout->count; local++)
        names_destroy(&move.foreign[local]);
    memory_free(move.foreign);
    return status;
}

starmg_status reordering_load(struct reordering *reordering, const double *values)
{
    struct move move = {.self = reordering, .entries = values};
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
