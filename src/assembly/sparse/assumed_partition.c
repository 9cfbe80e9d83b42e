#include "assembly/sparse/assumed_partition.h"
#include "assembly/sparse/sharing.h"
#include "runtime/memory.h"
#include "runtime/phase.h"

static starmg_status check_starts(void *context, int index)
{
    (void)index;
    const struct assumed_partition *assumed = context;
    return intake_check_starts(&assumed->given, assumed_first_row(assumed, 0));
}

static starmg_status open_range(void *context, int local)
{
    const struct assumed_partition *assumed = context;
    const struct given_rows rows = assumed_rows(assumed, local);
    const int64_t size = assumed->layout->unknowns;
    const int64_t end = rows.rows > 0 ? index_at(rows.start, rows.rows) : 0;
    uint64_t outside = 0;
    for (int64_t k = rows.rows > 0 ? index_at(rows.start, 0) : 0; k < end; k++)
        outside |= (uint64_t)index_at(rows.column, k) |
                   ((uint64_t)size - 1 - (uint64_t)index_at(rows.column, k));
    for (int64_t i = 0; outside >> 63 && i < rows.rows; i++)
        for (int64_t k = index_at(rows.start, i); k < index_at(rows.start, i + 1); k++)
            if ((uint64_t)index_at(rows.column, k) >= (uint64_t)size)
                return intake_refuse_column(assumed_first_row(assumed, local) + i,
                                            index_at(rows.column, k), size);
    return ALLOCATE(assumed->facts[local], rows.rows);
}

starmg_status assumed_partition_create(struct team *team, const struct row_tiling *tiling,
                                       struct given_rows given, struct assumed_partition *assumed)
{
    assumed->given = given;
    TRY(intake_layout(team, tiling, &assumed->layout));
    TRY(ALLOCATE(assumed->first, tiling->tiles + 1));
    for (int range = 0; range <= tiling->tiles; range++)
        assumed->first[range] = row_tiling_first(tiling, range);
    TRY(ALLOCATE_ZEROED(assumed->facts, assumed->layout->count));
    TRY(phase_run(team, "intake", given.rows > 0, check_starts, assumed));
    return assumed_phase(assumed, "intake", open_range, assumed);
}

void assumed_partition_close_facts(struct assumed_partition *assumed)
{
    for (int local = 0; assumed->facts && local < assumed->layout->count; local++)
        memory_free(assumed->facts[local]);
    memory_free(assumed->facts);
    assumed->facts = NULL;
}

void assumed_partition_clear(struct assumed_partition *assumed)
{
    assumed_partition_close_facts(assumed);
    layout_destroy(assumed->layout);
    memory_free(assumed->first);
    *assumed = (struct assumed_partition){0};
}

starmg_status assumed_phase(const struct assumed_partition *assumed, const char *name,
                            starmg_status (*function)(void *context, int local), void *context)
{
    return phase_run(assumed->layout->team, name, assumed->layout->count, function, context);
}

struct given_rows assumed_rows(const struct assumed_partition *assumed, int local)
{
    struct given_rows rows = assumed->given;
    rows.rows = assumed->layout->length[local];
    if (rows.rows > 0)
        rows.start = indices_from(rows.start, assumed_first_row(assumed, local) -
                                                  assumed_first_row(assumed, 0));
    return rows;
}

static void messages_close(struct message_list *outgoing)
{
    FREE_ALL(outgoing->messages, outgoing->tiles);
}

starmg_status messages_open(struct message_list *outgoing, int64_t capacity)
{
    *outgoing = (struct message_list){0};
    if (ALLOCATE(outgoing->messages, capacity) == STARMG_OK &&
        ALLOCATE(outgoing->tiles, capacity) == STARMG_OK)
        return STARMG_OK;
    messages_close(outgoing);
    return STARMG_FAILURE;
}

struct pile {
    size_t count;
    struct row_message *next;
};

static starmg_status sort_messages(struct message_list outgoing, struct mail *mail, int local,
                                   struct pile *piles)
{
    for (int64_t i = 0; i < outgoing.count; i++)
        piles[outgoing.tiles[i]].count++;
    for (int tile = 0; tile < mail->receivers->total_tiles; tile++) {
        if (piles[tile].count == 0)
            continue;
        piles[tile].next =
            mail_post(mail, local, tile, piles[tile].count * sizeof(struct row_message));
        if (!piles[tile].next)
            return STARMG_FAILURE;
    }
    for (int64_t i = 0; i < outgoing.count; i++)
        *piles[outgoing.tiles[i]].next++ = outgoing.messages[i];
    return STARMG_OK;
}

starmg_status messages_post(struct message_list *outgoing, struct mail *mail, int local)
{
    struct pile *piles = NULL;
    starmg_status status = STARMG_OK;
    if (outgoing->count > 0)
        status = ALLOCATE_ZEROED(piles, mail->receivers->total_tiles);
    if (piles)
        status = sort_messages(*outgoing, mail, local, piles);
    memory_free(piles);
    messages_close(outgoing);
    return status;
}

static void store_subjects(int64_t *facts, const struct mailbox *inbox)
{
    for (const struct parcel *parcel = inbox->parcels; parcel < inbox->parcels + inbox->count;
         parcel++)
        for (const struct row_message *message = parcel->data; message < messages_end(parcel);
             message++)
            facts[message->place] = message->subject;
}

void assumed_set_facts(const struct assumed_partition *assumed, int local,
                       const struct mailbox *inbox)
{
    store_subjects(assumed->facts[local], inbox);
}

/* A question's subject is its place in the asker's list. */
struct enquiry {
    const struct assumed_partition *assumed;
    struct names *lists;
    struct mail *answers;
};

static starmg_status post_questions(void *context, int local, struct mail *mail)
{
    const struct enquiry *enquiry = context;
    const struct names *list = &enquiry->lists[local];
    struct message_list outgoing;
    TRY(messages_open(&outgoing, list->count));
    for (int32_t i = 0; i < list->count; i++)
        messages_add(&outgoing, enquiry->assumed, list->name[i], i, 0);
    return messages_post(&outgoing, mail, local);
}

static starmg_status answer(void *context, int local, struct mailbox *inbox)
{
    const struct enquiry *enquiry = context;
    const int64_t *facts = enquiry->assumed->facts[local];
    for (int i = 0; i < inbox->count; i++) {
        const struct parcel *parcel = &inbox->parcels[i];
        struct row_message *reply = mail_post(enquiry->answers, local, parcel->from, parcel->bytes);
        if (!reply)
            return STARMG_FAILURE;
        for (const struct row_message *message = parcel->data; message < messages_end(parcel);
             message++)
            *reply++ = (struct row_message){facts[message->place], (int32_t)message->subject, 0};
    }
    return STARMG_OK;
}

static starmg_status read_answers(void *context, int local)
{
    const struct enquiry *enquiry = context;
    store_subjects(enquiry->lists[local].name, &enquiry->answers->inbox[local]);
    return STARMG_OK;
}

static starmg_status ask(struct enquiry *enquiry, const struct layout *askers)
{
    const struct layout *ranges = enquiry->assumed->layout;
    TRY(mail_create(ranges, askers, &enquiry->answers));
    TRY(mail_round_run(
        &(struct mail_round){"ask", askers, ranges, post_questions, answer, enquiry}));
    TRY(mail_deliver(enquiry->answers));
    return phase_run(askers->team, "ask", askers->count, read_answers, enquiry);
}

starmg_status assumed_ask(const struct assumed_partition *assumed, const struct layout *askers,
                          struct names *lists)
{
    struct enquiry enquiry = {assumed, lists, NULL};
    const starmg_status status = ask(&enquiry, askers);
    mail_destroy(enquiry.answers);
    return status;
}
