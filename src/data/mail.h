/* Parcels of any size from tile to tile, between the phases of a setup. */
#ifndef STARMG_DATA_MAIL_H
#define STARMG_DATA_MAIL_H

#include "data/layout.h"

struct parcel {
    int from, to; /* tiles */
    size_t bytes;
    void *data; /* freed with the mail; to keep it, take it and leave NULL */
};

struct mailbox {
    struct parcel *parcels;
    int count, capacity;
};

void mailbox_clear(struct mailbox *box);

struct mail {
    const struct layout *senders, *receivers;
    struct mailbox *outbox; /* of each local sender */
    struct mailbox *inbox;  /* of each local receiver, by sender and then in the order posted */
};

starmg_status mail_create(const struct layout *senders, const struct layout *receivers,
                          struct mail **mail);
void mail_destroy(struct mail *mail);

/* Room for a parcel, to be filled before delivery, or NULL with a message. Tasks of different
 * senders may call this at the same time. */
void *mail_post(struct mail *mail, int sender_local, int receiver_tile, size_t bytes);

/* Posts a copy of `data`. */
starmg_status mail_copy(struct mail *mail, int sender_local, int receiver_tile, const void *data,
                        size_t bytes);

/* Once for each mail. Parcels within a rank are not copied. Collective on the joint team. */
starmg_status mail_deliver(struct mail *mail);

#endif
