#include "data/mail.h"
#include "runtime/memory.h"
#include <string.h>

/* What travels ahead of a parcel, so that its receiver can make room. */
struct label {
    int from, to;
    uint64_t bytes;
};

/* The parcels that leave this rank or reach it, grouped by the other rank. */
struct freight {
    int *count, *first; /* for each member */
    struct label *labels;
    void **data;
    int total;
};

struct delivery {
    struct team *team;
    struct freight out, in;
    MPI_Request *requests;
};

enum { CHUNK = 1 << 30, MAIL_TAG = 1 }; /* StarPU-MPI uses tags from 42 on */

starmg_status mail_create(const struct layout *senders, const struct layout *receivers,
                          struct mail **mail)
{
    TRY(ALLOCATE_ZEROED(*mail, 1));
    (*mail)->senders = senders;
    (*mail)->receivers = receivers;
    TRY(ALLOCATE_ZEROED((*mail)->outbox, senders->count));
    return ALLOCATE_ZEROED((*mail)->inbox, receivers->count);
}

void mailbox_clear(struct mailbox *box)
{
    for (int i = 0; i < box->count; i++)
        memory_free(box->parcels[i].data);
    memory_free(box->parcels);
    *box = (struct mailbox){0};
}

static void destroy_boxes(struct mailbox *boxes, int count)
{
    for (int local = 0; boxes && local < count; local++)
        mailbox_clear(&boxes[local]);
    memory_free(boxes);
}

void mail_destroy(struct mail *mail)
{
    if (!mail)
        return;
    destroy_boxes(mail->outbox, mail->senders->count);
    destroy_boxes(mail->inbox, mail->receivers->count);
    memory_free(mail);
}

static starmg_status make_room(struct mailbox *box)
{
    return RESERVE(box->parcels, box->capacity, box->count + 1);
}

static void *add_parcel(struct mailbox *box, int from, int to, size_t bytes)
{
    void *data = make_room(box) == STARMG_OK ? memory_allocate(bytes, 1) : NULL;
    if (data)
        box->parcels[box->count++] = (struct parcel){from, to, bytes, data};
    return data;
}

void *mail_post(struct mail *mail, int sender_local, int receiver_tile, size_t bytes)
{
    return add_parcel(&mail->outbox[sender_local], mail->senders->first_tile + sender_local,
                      receiver_tile, bytes);
}

starmg_status mail_copy(struct mail *mail, int sender_local, int receiver_tile, const void *data,
                        size_t bytes)
{
    void *parcel = mail_post(mail, sender_local, receiver_tile, bytes);
    if (parcel)
        memcpy(parcel, data, bytes);
    return parcel ? STARMG_OK : STARMG_FAILURE;
}

static starmg_status size_freight(struct freight *freight, int members)
{
    TRY(ALLOCATE(freight->first, members));
    for (int member = 0; member < members; member++) {
        freight->first[member] = freight->total;
        freight->total += freight->count[member];
    }
    TRY(ALLOCATE(freight->labels, freight->total));
    return ALLOCATE(freight->data, freight->total);
}

static int receiving_member(const struct mail *mail, const struct team *team, int tile)
{
    return layout_owner(mail->receivers, tile) / team->stride;
}

static starmg_status load_freight(const struct mail *mail, struct delivery *delivery)
{
    const struct team *team = delivery->team;
    struct freight *out = &delivery->out;
    TRY(ALLOCATE_ZEROED(out->count, team->size));
    for (int pass = 0; pass < 2; pass++) {
        for (int local = 0; local < mail->senders->count; local++)
            for (int i = 0; i < mail->outbox[local].count; i++) {
                const struct parcel *parcel = &mail->outbox[local].parcels[i];
                const int member = receiving_member(mail, team, parcel->to);
                if (member == team->member)
                    continue;
                if (pass == 1) {
                    const int place = out->first[member] + out->count[member];
                    out->labels[place] = (struct label){parcel->from, parcel->to, parcel->bytes};
                    out->data[place] = parcel->data;
                }
                out->count[member]++;
            }
        if (pass == 0) {
            TRY(size_freight(out, team->size));
            for (int member = 0; member < team->size; member++)
                out->count[member] = 0;
        }
    }
    return STARMG_OK;
}

static starmg_status swap_labels(struct delivery *delivery)
{
    struct team *team = delivery->team;
    struct freight *out = &delivery->out;
    struct freight *in = &delivery->in;
    TRY(ALLOCATE_ZEROED(in->count, team->size));
    TRY(team_agree(team, STARMG_OK));
    TRY_MPI(team, MPI_Alltoall(out->count, 1, MPI_INT, in->count, 1, MPI_INT, team->comm));
    TRY(size_freight(in, team->size));
    TRY(team_agree(team, STARMG_OK));
    MPI_Datatype type = MPI_DATATYPE_NULL;
    MPI_Type_contiguous(sizeof(struct label), MPI_BYTE, &type);
    MPI_Type_commit(&type);
    const int code = MPI_Alltoallv(out->labels, out->count, out->first, type, in->labels, in->count,
                                   in->first, type, team->comm);
    MPI_Type_free(&type);
    return team_check_mpi(team, code);
}

static starmg_status hand_over_local(struct mail *mail)
{
    for (int local = 0; local < mail->senders->count; local++)
        for (int i = 0; i < mail->outbox[local].count; i++) {
            struct parcel *parcel = &mail->outbox[local].parcels[i];
            if (!layout_is_local(mail->receivers, parcel->to))
                continue;
            struct mailbox *box = &mail->inbox[parcel->to - mail->receivers->first_tile];
            TRY(make_room(box));
            box->parcels[box->count++] = *parcel;
            parcel->data = NULL;
        }
    return STARMG_OK;
}

/* Members own consecutive tiles, so filling the inboxes by member sorts them by sender. */
static starmg_status fill_inboxes(struct mail *mail, struct delivery *delivery)
{
    struct freight *in = &delivery->in;
    for (int member = 0; member < delivery->team->size; member++) {
        if (member == delivery->team->member)
            TRY(hand_over_local(mail));
        for (int i = in->first[member]; i < in->first[member] + in->count[member]; i++) {
            const struct label *label = &in->labels[i];
            in->data[i] = add_parcel(&mail->inbox[label->to - mail->receivers->first_tile],
                                     label->from, label->to, label->bytes);
            if (!in->data[i])
                return STARMG_FAILURE;
        }
    }
    return STARMG_OK;
}

/* Returns the number of requests, which it only counts if `requests` is NULL. The team keeps any
 * error. */
static int start_transfers(struct team *team, const struct freight *freight, bool sending,
                           MPI_Request *requests)
{
    int started = 0;
    for (int member = 0; member < team->size; member++)
        for (int i = 0; i < freight->count[member]; i++) {
            const int place = freight->first[member] + i;
            const uint64_t bytes = freight->labels[place].bytes;
            for (uint64_t done = 0; done < bytes; done += CHUNK, started++) {
                char *data = (char *)freight->data[place] + done;
                const int count = bytes - done < CHUNK ? (int)(bytes - done) : CHUNK;
                if (!requests)
                    continue;
                MPI_Request *request = &requests[started];
                *request = MPI_REQUEST_NULL;
                team_check_mpi(team, sending ? MPI_Isend(data, count, MPI_BYTE, member, MAIL_TAG,
                                                         team->comm, request)
                                             : MPI_Irecv(data, count, MPI_BYTE, member, MAIL_TAG,
                                                         team->comm, request));
            }
        }
    return started;
}

static starmg_status deliver(struct mail *mail, struct delivery *delivery)
{
    struct team *team = delivery->team;
    TRY(load_freight(mail, delivery));
    TRY(swap_labels(delivery));
    TRY(fill_inboxes(mail, delivery));
    const int receives = start_transfers(team, &delivery->in, false, NULL);
    const int sends = start_transfers(team, &delivery->out, true, NULL);
    TRY(ALLOCATE(delivery->requests, receives + sends));
    TRY(team_agree(team, STARMG_OK));
    start_transfers(team, &delivery->in, false, delivery->requests);
    start_transfers(team, &delivery->out, true, delivery->requests + receives);
    TRY_MPI(team, MPI_Waitall(receives + sends, delivery->requests, MPI_STATUSES_IGNORE));
    for (int local = 0; local < mail->senders->count; local++)
        for (int i = 0; i < mail->outbox[local].count; i++) {
            memory_free(mail->outbox[local].parcels[i].data);
            mail->outbox[local].parcels[i].data = NULL;
        }
    return STARMG_OK;
}

static void free_freight(struct freight *freight)
{
    FREE_ALL(freight->count, freight->first, freight->labels, freight->data);
}

starmg_status mail_deliver(struct mail *mail)
{
    struct delivery delivery = {.team = layout_joint_team(mail->senders, mail->receivers)};
    if (!team_has_me(delivery.team))
        return STARMG_OK;
    if (delivery.team->size == 1)
        return hand_over_local(mail);
    const starmg_status status = deliver(mail, &delivery);
    free_freight(&delivery.out);
    free_freight(&delivery.in);
    memory_free(delivery.requests);
    return status;
}
