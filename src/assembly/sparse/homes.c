#include "assembly/sparse/homes.h"
#include "assembly/sparse/sharing.h"
#include "runtime/memory.h"
#include "runtime/phase.h"

static starmg_status check_starts(void *context, int index)
{
    (void)index;
    const struct homes *homes = context;
    return intake_check_starts(&homes->given, home_first_row(homes, 0));
}

static starmg_status open_home(void *context, int local)
{
    const struct homes *homes = context;
    const struct given_rows rows = home_rows(homes, local);
    const int64_t size = homes->layout->unknowns;
    for (int64_t i = 0; i < rows.rows; i++)
        for (int64_t k = rows.start[i]; k < rows.start[i + 1]; k++)
            if ((uint64_t)rows.column[k] >= (uint64_t)size)
                return intake_refuse_column(home_first_row(homes, local) + i, rows.column[k], size);
    return ALLOCATE(homes->facts[local], rows.rows);
}

starmg_status homes_create(struct team *team, const struct row_tiling *tiling,
                           struct given_rows given, struct homes *homes)
{
    homes->given = given;
    TRY(intake_layout(team, tiling, &homes->layout));
    TRY(ALLOCATE(homes->first, tiling->tiles + 1));
    for (int home = 0; home <= tiling->tiles; home++)
        homes->first[home] = row_tiling_first(tiling, home);
    TRY(ALLOCATE_ZEROED(homes->facts, homes->layout->count));
    TRY(phase_run(team, "intake", given.rows > 0, check_starts, homes));
    return homes_phase(homes, "intake", open_home, homes);
}

void homes_close_facts(struct homes *homes)
{
    for (int local = 0; homes->facts && local < homes->layout->count; local++)
        memory_free(homes->facts[local]);
    memory_free(homes->facts);
    homes->facts = NULL;
}

void homes_clear(struct homes *homes)
{
    homes_close_facts(homes);
    layout_destroy(homes->layout);
    memory_free(homes->first);
    *homes = (struct homes){0};
}

starmg_status homes_phase(const struct homes *homes, const char *name,
                          starmg_status (*function)(void *context, int local), void *context)
{
    return phase_run(homes->layout->team, name, homes->layout->count, function, context);
}

struct given_rows home_rows(const struct homes *homes, int local)
{
    struct given_rows rows = homes->given;
    rows.rows = homes->layout->length[local];
    if (rows.rows > 0)
        rows.start += home_first_row(homes, local) - home_first_row(homes, 0);
    return rows;
}

static void postbag_close(struct postbag *bag)
{
    memory_free(bag->letters);
    memory_free(bag->tiles);
}

starmg_status postbag_open(struct postbag *bag, int64_t capacity)
{
    *bag = (struct postbag){0};
    if (ALLOCATE(bag->letters, capacity) == STARMG_OK &&
        ALLOCATE(bag->tiles, capacity) == STARMG_OK)
        return STARMG_OK;
    postbag_close(bag);
    return STARMG_FAILURE;
}

struct pile {
    size_t count;
    struct letter *next;
};

static starmg_status sort_letters(struct postbag bag, struct mail *mail, int local,
                                  struct pile *piles)
{
    for (int64_t i = 0; i < bag.count; i++)
        piles[bag.tiles[i]].count++;
    for (int tile = 0; tile < mail->receivers->total_tiles; tile++) {
        if (piles[tile].count == 0)
            continue;
        piles[tile].next = mail_post(mail, local, tile, piles[tile].count * sizeof(struct letter));
        if (!piles[tile].next)
            return STARMG_FAILURE;
    }
    for (int64_t i = 0; i < bag.count; i++)
        *piles[bag.tiles[i]].next++ = bag.letters[i];
    return STARMG_OK;
}

starmg_status postbag_post(struct postbag *bag, struct mail *mail, int local)
{
    struct pile *piles = NULL;
    starmg_status status = STARMG_OK;
    if (bag->count > 0)
        status = ALLOCATE_ZEROED(piles, mail->receivers->total_tiles);
    if (piles)
        status = sort_letters(*bag, mail, local, piles);
    memory_free(piles);
    postbag_close(bag);
    return status;
}

static void file_letters(int64_t *facts, const struct mailbox *inbox)
{
    for (const struct parcel *parcel = inbox->parcels; parcel < inbox->parcels + inbox->count;
         parcel++)
        for (const struct letter *letter = parcel->data; letter < letters_end(parcel); letter++)
            facts[letter->place] = letter->subject;
}

void homes_file(const struct homes *homes, int local, const struct mailbox *inbox)
{
    file_letters(homes->facts[local], inbox);
}

/* A question's subject is its place in the asker's list. */
struct enquiry {
    const struct homes *homes;
    struct names *lists;
    struct mail *answers;
};

static starmg_status post_questions(void *context, int local, struct mail *mail)
{
    const struct enquiry *enquiry = context;
    const struct names *list = &enquiry->lists[local];
    struct postbag bag;
    TRY(postbag_open(&bag, list->count));
    for (int32_t i = 0; i < list->count; i++)
        postbag_address(&bag, enquiry->homes, list->name[i], i, 0);
    return postbag_post(&bag, mail, local);
}

static starmg_status answer(void *context, int local, struct mailbox *inbox)
{
    const struct enquiry *enquiry = context;
    const int64_t *facts = enquiry->homes->facts[local];
    for (int i = 0; i < inbox->count; i++) {
        const struct parcel *parcel = &inbox->parcels[i];
        struct letter *reply = mail_post(enquiry->answers, local, parcel->from, parcel->bytes);
        if (!reply)
            return STARMG_FAILURE;
        for (const struct letter *letter = parcel->data; letter < letters_end(parcel); letter++)
            *reply++ = (struct letter){facts[letter->place], (int32_t)letter->subject, 0};
    }
    return STARMG_OK;
}

static starmg_status read_answers(void *context, int local)
{
    const struct enquiry *enquiry = context;
    file_letters(enquiry->lists[local].name, &enquiry->answers->inbox[local]);
    return STARMG_OK;
}

static starmg_status ask(struct enquiry *enquiry, const struct layout *askers)
{
    const struct layout *homes = enquiry->homes->layout;
    TRY(mail_create(homes, askers, &enquiry->answers));
    TRY(mail_round_run(
        &(struct mail_round){"ask", askers, homes, post_questions, answer, enquiry}));
    TRY(mail_deliver(enquiry->answers));
    return phase_run(askers->team, "ask", askers->count, read_answers, enquiry);
}

starmg_status homes_ask(const struct homes *homes, const struct layout *askers, struct names *lists)
{
    struct enquiry enquiry = {homes, lists, NULL};
    const starmg_status status = ask(&enquiry, askers);
    mail_destroy(enquiry.answers);
    return status;
}
