#include "assembly/sparse/blocks.h"
#include "assembly/sparse/sharing.h"
#include "runtime/memory.h"
#include <math.h>
#include <stdlib.h>

struct job {
    const struct rows *rows;
    const struct block_request *request;
    void **names; /* int64_t: of rows and ghosts among the sub-domains */
};

/* A row travels as a head and then its entries within the sub-domain. */
union record {
    struct {
        int32_t row, length;
        double outside;
    } head;
    struct {
        int32_t column;
        double value;
    } entry;
};

static starmg_status name_rows(void *context, int local)
{
    const struct job *job = context;
    const struct rows_tile *tile = &job->rows->tiles[local];
    int64_t *names = NULL;
    TRY(ALLOCATE(names, (int64_t)tile->csr.rows + tile->ghosts));
    job->names[local] = names;
    job->request->name(job->request->context, local, names);
    return STARMG_OK;
}

/* ---- Sending ---- */

static int by_column(const void *a, const void *b)
{
    const int32_t first = ((const union record *)a)->entry.column;
    const int32_t second = ((const union record *)b)->entry.column;
    return (first > second) - (first < second);
}

static void sort_entries(union record *entries, int32_t count)
{
    enum { SHORT_ROW = 48 };
    if (count > SHORT_ROW) {
        qsort(entries, (size_t)count, sizeof *entries, by_column);
        return;
    }
    for (int32_t n = 1; n < count; n++) {
        const union record next = entries[n];
        int32_t place = n;
        for (; place > 0 && entries[place - 1].entry.column > next.entry.column; place--)
            entries[place] = entries[place - 1];
        entries[place] = next;
    }
}

/* Returns the number of records, and writes them unless `records` is NULL. */
static int32_t write_row(const struct csr *a, const int64_t *names, int32_t i,
                         union record *records)
{
    int32_t length = 0;
    double outside = 0;
    for (int32_t k = a->start[i]; k < a->start[i + 1]; k++) {
        const int64_t name = names[a->column[k]];
        if (unknown_tile(name) != unknown_tile(names[i])) {
            outside += fabs(a->value[k]);
            continue;
        }
        length++;
        if (records)
            records[length] = (union record){.entry = {unknown_place(name), a->value[k]}};
    }
    if (records) {
        records[0] = (union record){.head = {unknown_place(names[i]), length, outside}};
        sort_entries(records + 1, length);
    }
    return 1 + length;
}

struct sender {
    struct names receivers; /* the sub-domains that the tile has rows of */
    int32_t *receiver;      /* of each row, as a number among those */
    struct outgoing {
        size_t count;
        union record *next;
    } * parcels;
};

static starmg_status send_rows(const struct job *job, int local, struct mail *mail,
                               struct sender *sender)
{
    const struct csr *a = &job->rows->tiles[local].csr;
    const int64_t *names = job->names[local];
    TRY(ALLOCATE(sender->receiver, a->rows));
    for (int32_t i = 0; i < a->rows; i++)
        TRY(names_find(&sender->receivers, unknown_tile(names[i]), &sender->receiver[i]));
    TRY(ALLOCATE_ZEROED(sender->parcels, sender->receivers.count));
    for (int32_t i = 0; i < a->rows; i++)
        sender->parcels[sender->receiver[i]].count += (size_t)write_row(a, names, i, NULL);
    for (int32_t n = 0; n < sender->receivers.count; n++) {
        struct outgoing *parcel = &sender->parcels[n];
        parcel->next = mail_post(mail, local, (int)sender->receivers.name[n],
                                 parcel->count * sizeof *parcel->next);
        if (!parcel->next)
            return STARMG_FAILURE;
    }
    for (int32_t i = 0; i < a->rows; i++) {
        struct outgoing *parcel = &sender->parcels[sender->receiver[i]];
        parcel->next += write_row(a, names, i, parcel->next);
    }
    return STARMG_OK;
}

static starmg_status post_rows(void *context, int local, struct mail *mail)
{
    struct sender sender = {0};
    const starmg_status status = send_rows(context, local, mail, &sender);
    names_destroy(&sender.receivers);
    FREE_ALL(sender.receiver, sender.parcels);
    return status;
}

/* ---- Receiving ---- */

/* Points `arrived` at the head of each row, and returns the number of entries in the block. */
static int64_t find_rows(const struct mailbox *inbox, const union record **arrived)
{
    int64_t entries = 0;
    for (int n = 0; n < inbox->count; n++) {
        const union record *record = inbox->parcels[n].data;
        const union record *end = record + inbox->parcels[n].bytes / sizeof *record;
        for (; record < end; record += 1 + record->head.length) {
            arrived[record->head.row] = record;
            entries += record->head.length + (record->head.outside > 0);
        }
    }
    return entries;
}

static starmg_status assemble(const struct mailbox *inbox, int64_t rows,
                              const union record **arrived, struct rows_tile *block)
{
    TRY(rows_tile_begin(block, rows));
    TRY(rows_tile_reserve(block, find_rows(inbox, arrived), true));
    struct csr *a = &block->csr;
    block->ghosts = 1;
    TRY(ALLOCATE(a->border, rows));
    for (int32_t i = 0, k = 0; i < a->rows; i++) {
        const union record *record = arrived[i];
        for (int32_t n = 1; n <= record->head.length; n++) {
            a->column[k] = record[n].entry.column;
            block->storage[k++] = record[n].entry.value;
        }
        if (record->head.outside > 0) {
            a->column[k] = a->rows;
            block->storage[k++] = record->head.outside;
            a->border[a->border_count++] = i;
        }
        a->start[i + 1] = k;
        block->sum[i] = 0; /* only residuals need it */
    }
    return STARMG_OK;
}

static starmg_status read_rows(void *context, int local, struct mailbox *inbox)
{
    const struct block_request *request = ((const struct job *)context)->request;
    const int64_t rows = request->layout->length[local];
    const union record **arrived = NULL;
    TRY(ALLOCATE(arrived, rows));
    struct rows_tile block = {0};
    starmg_status status = assemble(inbox, rows, arrived, &block);
    memory_free(arrived);
    for (int n = 0; n < inbox->count; n++) {
        memory_free(inbox->parcels[n].data);
        inbox->parcels[n].data = NULL;
    }
    if (status == STARMG_OK)
        status = request->take(request->context, local, &block);
    rows_tile_clear(&block);
    return status;
}

static starmg_status run(struct job *job)
{
    const struct rows *rows = job->rows;
    TRY(rows_arrays_create(rows, &job->names));
    TRY(rows_phase(rows, "name_subdomains", name_rows, job));
    TRY(rows_share_arrays(rows, job->names, sizeof(int64_t)));
    return mail_round_run(&(struct mail_round){"subdomain_blocks", rows->layout,
                                               job->request->layout, post_rows, read_rows, job});
}

starmg_status rows_blocks(const struct rows *rows, const struct block_request *request)
{
    struct job job = {.rows = rows, .request = request};
    const starmg_status status = run(&job);
    rows_arrays_destroy(rows, job.names);
    return status;
}
