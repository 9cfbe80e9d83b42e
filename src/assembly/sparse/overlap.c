/* Each layer takes two rounds of mail: tiles ask for the rows that they have newly met, and the
 * owners send them. The first layer is a tile's own rows. */
#include "assembly/sparse/overlap.h"
#include "assembly/sparse/sharing.h"
#include "data/box_halo.h"
#include "runtime/memory.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A row travels as a head and then its entries. */
union record {
    struct {
        int32_t place, length;
        double sum;
    } head;
    struct {
        int64_t name;
        double value;
    } entry;
};

/* The rows that one tile sent for one layer. */
struct delivery {
    struct delivery *next;
    int tile;
    int32_t rows, *places;
    union record *records;
};

struct growth {
    struct names met;      /* the unknowns of other tiles in the rows so far */
    int32_t asked;         /* how many of those have been asked for */
    struct mailbox orders; /* from other tiles, in this layer */
    struct delivery *first, **last;
    int64_t rows, entries;
    bool compensates;
};

struct job {
    const struct rows *rows;
    const struct overlap_request *request;
    struct growth *growths;
    bool first_layer;
};

static starmg_status post_sorted(const int64_t *names, int32_t count, int local, struct mail *mail)
{
    for (int32_t first = 0, end = 0; first < count; first = end) {
        while (end < count && unknown_tile(names[end]) == unknown_tile(names[first]))
            end++;
        int32_t *places = mail_post(mail, local, unknown_tile(names[first]),
                                    (size_t)(end - first) * sizeof *places);
        if (!places)
            return STARMG_FAILURE;
        for (int32_t n = first; n < end; n++)
            places[n - first] = unknown_place(names[n]);
    }
    return STARMG_OK;
}

static starmg_status post_orders(void *context, int local, struct mail *mail)
{
    const struct job *job = context;
    struct growth *growth = &job->growths[local];
    const int32_t count =
        job->first_layer ? job->rows->tiles[local].csr.rows : growth->met.count - growth->asked;
    int64_t *names = NULL;
    TRY(ALLOCATE(names, count));
    for (int32_t n = 0; n < count; n++)
        names[n] = job->first_layer ? unknown_name(job->rows->layout->first_tile + local, n)
                                    : growth->met.name[growth->asked++];
    if (!job->first_layer)
        qsort(names, (size_t)count, sizeof *names, names_compare);
    const starmg_status status = post_sorted(names, count, local, mail);
    memory_free(names);
    return status;
}

static starmg_status keep_orders(void *context, int local, struct mailbox *inbox)
{
    struct mailbox *orders = &((const struct job *)context)->growths[local].orders;
    mailbox_clear(orders);
    *orders = *inbox;
    *inbox = (struct mailbox){0};
    return STARMG_OK;
}

static starmg_status post_rows(void *context, int local, struct mail *mail)
{
    const struct job *job = context;
    const struct rows_tile *tile = &job->rows->tiles[local];
    const struct csr a = tile->csr;
    const struct mailbox *orders = &job->growths[local].orders;
    for (const struct parcel *order = orders->parcels; order < orders->parcels + orders->count;
         order++) {
        const int32_t *places = order->data, *end = places + order->bytes / sizeof *places;
        size_t records = 0;
        for (const int32_t *i = places; i < end; i++)
            records += (size_t)(1 + a.start[*i + 1] - a.start[*i]);
        union record *next = mail_post(mail, local, order->from, records * sizeof *next);
        if (!next)
            return STARMG_FAILURE;
        for (const int32_t *i = places; i < end; i++) {
            *next++ = (union record){.head = {*i, a.start[*i + 1] - a.start[*i], tile->sum[*i]}};
            for (int32_t k = a.start[*i]; k < a.start[*i + 1]; k++) {
                const int32_t j = a.column[k];
                *next++ = (union record){.entry = {j < a.rows ? unknown_name(order->to, j)
                                                              : tile->ghost_name[j - a.rows],
                                                   a.value[k]}};
            }
        }
    }
    return STARMG_OK;
}

static starmg_status keep_delivery(struct growth *growth, struct parcel *parcel)
{
    TRY(ALLOCATE_ZEROED(*growth->last, 1));
    struct delivery *delivery = *growth->last;
    growth->last = &delivery->next;
    delivery->tile = parcel->from;
    delivery->records = parcel->data;
    parcel->data = NULL;
    const union record *end = delivery->records + parcel->bytes / sizeof *end;
    for (const union record *row = delivery->records; row < end; row += 1 + row->head.length)
        delivery->rows++;
    TRY(ALLOCATE(delivery->places, delivery->rows));
    int32_t *place = delivery->places, number = 0;
    for (const union record *row = delivery->records; row < end; row += 1 + row->head.length) {
        *place++ = row->head.place;
        for (int32_t n = 1; n <= row->head.length; n++)
            if (unknown_tile(row[n].entry.name) != parcel->to)
                TRY(names_find(&growth->met, row[n].entry.name, &number));
    }
    growth->rows += delivery->rows;
    growth->entries += end - delivery->records - delivery->rows;
    return STARMG_OK;
}

static starmg_status keep_rows(void *context, int local, struct mailbox *inbox)
{
    for (int n = 0; n < inbox->count; n++)
        TRY(keep_delivery(&((const struct job *)context)->growths[local], &inbox->parcels[n]));
    return STARMG_OK;
}

/* Writes the row in the block of each unknown that was met, plus 1, and leaves 0 for the others. */
static starmg_status number_rows(struct growth *growth, int tile, int32_t *row_of)
{
    int32_t row = 0, number = 0;
    for (const struct delivery *from = growth->first; from; row += from->rows, from = from->next)
        for (int32_t n = 0; from->tile != tile && n < from->rows; n++) {
            TRY(names_find(&growth->met, unknown_name(from->tile, from->places[n]), &number));
            row_of[number] = row + n + 1;
        }
    return STARMG_OK;
}

static starmg_status append_row(struct growth *growth, int tile, const int32_t *row_of,
                                const union record *row, int32_t i, struct rows_tile *block)
{
    int32_t k = block->csr.start[i], number = 0;
    double dropped = 0;
    block->sum[i] = row->head.sum;
    for (const union record *entry = row + 1; entry <= row + row->head.length; entry++) {
        const bool own = unknown_tile(entry->entry.name) == tile;
        if (!own)
            TRY(names_find(&growth->met, entry->entry.name, &number));
        if (own || row_of[number] > 0) {
            block->csr.column[k] = own ? unknown_place(entry->entry.name) : row_of[number] - 1;
            block->storage[k++] = entry->entry.value;
        } else {
            block->sum[i] -= entry->entry.value;
            dropped += fabs(entry->entry.value);
        }
    }
    for (int32_t n = block->csr.start[i]; growth->compensates && n < k; n++)
        if (block->csr.column[n] == i) {
            block->storage[n] += dropped;
            block->sum[i] += dropped;
        }
    block->csr.start[i + 1] = k;
    return STARMG_OK;
}

static starmg_status assemble(struct growth *growth, int tile, int32_t *row_of,
                              struct rows_tile *block)
{
    TRY(number_rows(growth, tile, row_of));
    TRY(rows_tile_begin(block, growth->rows));
    TRY(rows_tile_reserve(block, growth->entries, true));
    int32_t i = 0;
    for (struct delivery *from = growth->first; from; from = from->next) {
        const union record *row = from->records;
        for (int32_t n = 0; n < from->rows; n++, row += 1 + row->head.length)
            TRY(append_row(growth, tile, row_of, row, i++, block));
        memory_free(from->records);
        from->records = NULL;
    }
    return STARMG_OK;
}

static starmg_status lend_block(void *context, int local)
{
    const struct job *job = context;
    struct growth *growth = &job->growths[local];
    struct rows_tile block = {0};
    growth->compensates = job->request->compensates;
    int32_t *row_of = NULL;
    TRY(ALLOCATE_ZEROED(row_of, growth->met.count));
    starmg_status status = assemble(growth, job->rows->layout->first_tile + local, row_of, &block);
    if (status == STARMG_OK)
        status = job->request->take(job->request->context, local, &block);
    rows_tile_clear(&block);
    memory_free(row_of);
    return status;
}

static starmg_status connect(const struct job *job, struct links *links, struct layout **layout,
                             struct exchange **spread)
{
    const struct layout *own = job->rows->layout;
    TRY(layout_create(own->team, own->total_tiles, layout));
    for (int local = 0; local < own->count; local++) {
        int64_t *length = &(*layout)->length[local];
        *length = 0;
        for (const struct delivery *from = job->growths[local].first; from; from = from->next) {
            const struct selection rows = from->tile == own->first_tile + local
                                              ? selection_run(0, from->rows)
                                              : selection_list(from->places, from->rows);
            TRY(links_add(
                links, (struct link){from->tile, local, rows, selection_run(*length, from->rows)}));
            *length += from->rows;
        }
    }
    return exchange_create(own, *layout, job->request->precision, links->items, links->count,
                           spread);
}

static starmg_status grow(struct job *job)
{
    const struct layout *layout = job->rows->layout;
    const int layers = layout->total_tiles > 1 ? job->request->layers : 0;
    for (int local = 0; local < layout->count; local++)
        job->growths[local].last = &job->growths[local].first;
    for (int layer = 0; layer <= layers; layer++) {
        job->first_layer = layer == 0;
        TRY(mail_round_run(
            &(struct mail_round){"overlap_orders", layout, layout, post_orders, keep_orders, job}));
        TRY(mail_round_run(
            &(struct mail_round){"overlap_rows", layout, layout, post_rows, keep_rows, job}));
    }
    return rows_phase(job->rows, "overlap_blocks", lend_block, job);
}

static void clear_growth(struct growth *growth)
{
    names_destroy(&growth->met);
    mailbox_clear(&growth->orders);
    while (growth->first) {
        struct delivery *delivery = growth->first;
        growth->first = delivery->next;
        FREE_ALL(delivery->places, delivery->records, delivery);
    }
}

starmg_status rows_overlap(const struct rows *rows, const struct overlap_request *request,
                           struct layout **layout, struct exchange **spread)
{
    struct job job = {.rows = rows, .request = request};
    struct links links = {0};
    TRY(ALLOCATE_ZEROED(job.growths, rows->layout->count));
    starmg_status status = grow(&job);
    if (status == STARMG_OK)
        status = connect(&job, &links, layout, spread);
    for (int local = 0; local < rows->layout->count; local++)
        clear_growth(&job.growths[local]);
    FREE_ALL(job.growths, links.items);
    return status;
}
