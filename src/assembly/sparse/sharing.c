#include "assembly/sparse/sharing.h"
#include "runtime/memory.h"
#include "runtime/phase.h"
#include <string.h>

struct running_round {
    const struct mail_round *round;
    struct mail *mail;
};

static starmg_status run_post(void *context, int local)
{
    const struct running_round *running = context;
    return running->round->post(running->round->context, local, running->mail);
}

static starmg_status run_read(void *context, int local)
{
    const struct running_round *running = context;
    return running->round->read(running->round->context, local, &running->mail->inbox[local]);
}

static starmg_status run_round(struct running_round *running)
{
    const struct mail_round *round = running->round;
    struct team *team = layout_joint_team(round->senders, round->receivers);
    TRY(mail_create(round->senders, round->receivers, &running->mail));
    TRY(phase_run(team, round->name, round->senders->count, run_post, running));
    TRY(mail_deliver(running->mail));
    return phase_run(team, round->name, round->receivers->count, run_read, running);
}

starmg_status mail_round_run(const struct mail_round *round)
{
    struct running_round running = {.round = round};
    const starmg_status status = run_round(&running);
    mail_destroy(running.mail);
    return status;
}

/* The context of the rounds below. */
struct shipment {
    const struct rows *rows;
    const struct sharing *sharing;
    void *const *arrays;
    size_t size;
};

static starmg_status ship(struct shipment shipment, struct mail_round round)
{
    round.senders = round.receivers = shipment.rows->layout;
    round.context = &shipment;
    return round.senders->total_tiles > 1 ? mail_round_run(&round) : STARMG_OK;
}

/* Sends each owner a record for each ghost: from `arrays`, or else the ghost's row there. */
static starmg_status post_to_owners(void *context, int local, struct mail *mail)
{
    const struct shipment *shipment = context;
    const struct rows_tile *tile = &shipment->rows->tiles[local];
    for (int32_t first = 0, end = 0; first < tile->ghosts; first = end) {
        end = rows_tile_run_end(tile, first);
        const size_t bytes = (size_t)(end - first) * shipment->size;
        void *records = mail_post(mail, local, unknown_tile(tile->ghost_name[first]), bytes);
        if (!records)
            return STARMG_FAILURE;
        if (shipment->arrays)
            memcpy(records, (double *)shipment->arrays[local] + tile->csr.rows + first, bytes);
        else
            for (int32_t ghost = first; ghost < end; ghost++)
                ((int32_t *)records)[ghost - first] = unknown_place(tile->ghost_name[ghost]);
    }
    return STARMG_OK;
}

static starmg_status keep_readers(void *context, int local, struct mailbox *inbox)
{
    const struct shipment *shipment = context;
    struct mailbox *readers = &shipment->rows->tiles[local].readers;
    const struct mailbox earlier = *readers;
    *readers = *inbox;
    *inbox = earlier;
    return STARMG_OK;
}

starmg_status rows_connect(struct rows *rows)
{
    return ship(
        (struct shipment){.rows = rows, .size = sizeof(int32_t)},
        (struct mail_round){.name = "connect", .post = post_to_owners, .read = keep_readers});
}

static starmg_status add_returned(void *context, int local, struct mailbox *inbox)
{
    const struct shipment *shipment = context;
    const struct mailbox *readers = &shipment->rows->tiles[local].readers;
    double *sums = shipment->arrays[local];
    for (int reader = 0; reader < readers->count; reader++) {
        const int32_t *row = readers->parcels[reader].data;
        const double *terms = inbox->parcels[reader].data;
        for (size_t i = 0; i < readers->parcels[reader].bytes / sizeof *row; i++)
            sums[row[i]] += terms[i];
    }
    return STARMG_OK;
}

starmg_status rows_return_sums(const struct rows *rows, void *const *arrays)
{
    return ship(
        (struct shipment){.rows = rows, .arrays = arrays, .size = sizeof(double)},
        (struct mail_round){.name = "return", .post = post_to_owners, .read = add_returned});
}

static starmg_status post_to_readers(void *context, int local, struct mail *mail)
{
    const struct shipment *shipment = context;
    const struct sharing *sharing = shipment->sharing;
    const struct mailbox *readers = &shipment->rows->tiles[local].readers;
    for (int reader = 0; reader < readers->count; reader++) {
        const struct parcel *request = &readers->parcels[reader];
        const int32_t *row = request->data;
        const size_t count = request->bytes / sizeof *row;
        char *records = mail_post(mail, local, request->from, count * sharing->size);
        if (!records)
            return STARMG_FAILURE;
        for (size_t i = 0; i < count; i++)
            sharing->write(sharing->context, local, row[i], records + i * sharing->size);
    }
    return STARMG_OK;
}

/* Parcels arrive in the order of their senders, which is that of the ghosts. */
static starmg_status read_ghosts(void *context, int local, struct mailbox *inbox)
{
    const struct shipment *shipment = context;
    const struct sharing *sharing = shipment->sharing;
    int32_t column = shipment->rows->tiles[local].csr.rows;
    for (int owner = 0; owner < inbox->count; owner++) {
        const char *records = inbox->parcels[owner].data;
        for (size_t done = 0; done < inbox->parcels[owner].bytes; done += sharing->size)
            TRY(sharing->read(sharing->context, local, column++, records + done));
    }
    return STARMG_OK;
}

starmg_status rows_share(const struct rows *rows, const struct sharing *sharing)
{
    return ship((struct shipment){.rows = rows, .sharing = sharing},
                (struct mail_round){.name = "share", .post = post_to_readers, .read = read_ghosts});
}

static void write_element(void *context, int local, int32_t row, void *record)
{
    const struct shipment *shipment = context;
    memcpy(record, (char *)shipment->arrays[local] + row * shipment->size, shipment->size);
}

static starmg_status read_element(void *context, int local, int32_t column, const void *record)
{
    const struct shipment *shipment = context;
    memcpy((char *)shipment->arrays[local] + column * shipment->size, record, shipment->size);
    return STARMG_OK;
}

starmg_status rows_share_arrays(const struct rows *rows, void *const *arrays, size_t size)
{
    struct shipment shipment = {.arrays = arrays, .size = size};
    return rows_share(rows, &(struct sharing){size, write_element, read_element, &shipment});
}

starmg_status rows_arrays_create(const struct rows *rows, void ***arrays)
{
    return ALLOCATE_ZEROED(*arrays, rows->layout->count);
}

void rows_arrays_destroy(const struct rows *rows, void **arrays)
{
    for (int local = 0; arrays && local < rows->layout->count; local++)
        memory_free(arrays[local]);
    memory_free(arrays);
}

struct halo_plan {
    int64_t *lengths;
    int32_t *places;
    struct link *links;
};

static starmg_status plan_halo(const struct rows *rows, struct halo_plan *plan,
                               enum precision precision, struct halo **halo)
{
    const struct layout *layout = rows->layout;
    int64_t ghosts = 0;
    int link_count = 0;
    TRY(ALLOCATE(plan->lengths, layout->count));
    for (int local = 0; local < layout->count; local++) {
        const struct rows_tile *tile = &rows->tiles[local];
        ghosts += plan->lengths[local] = tile->ghosts;
        for (int32_t first = 0; first < tile->ghosts; first = rows_tile_run_end(tile, first))
            link_count++;
    }
    TRY(ALLOCATE(plan->places, ghosts));
    TRY(ALLOCATE(plan->links, link_count));
    struct link *link = plan->links;
    int32_t *place = plan->places;
    for (int local = 0; local < layout->count; local++) {
        const struct rows_tile *tile = &rows->tiles[local];
        for (int32_t first = 0, end = 0; first < tile->ghosts; first = end) {
            end = rows_tile_run_end(tile, first);
            *link++ = (struct link){.source_tile = unknown_tile(tile->ghost_name[first]),
                                    .target_local = local,
                                    .from = selection_list(place, end - first),
                                    .to = selection_run(first, end - first)};
            for (int32_t ghost = first; ghost < end; ghost++)
                *place++ = unknown_place(tile->ghost_name[ghost]);
        }
    }
    return halo_create(layout, layout, plan->lengths, precision, plan->links, link_count, halo);
}

starmg_status rows_halo(const struct rows *rows, enum precision precision, struct halo **halo)
{
    if (rows->layout->total_tiles == 1)
        return STARMG_OK;
    struct halo_plan plan = {0};
    const starmg_status status = plan_halo(rows, &plan, precision, halo);
    FREE_ALL(plan.lengths, plan.places, plan.links);
    return status;
}
