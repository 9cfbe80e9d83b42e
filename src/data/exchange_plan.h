/* The inside of an exchange, shared by its construction and its tasks. */
#ifndef STARMG_DATA_EXCHANGE_PLAN_H
#define STARMG_DATA_EXCHANGE_PLAN_H

#include "data/exchange.h"

enum { SOURCE, TARGET };

/* Everything that passes between one source tile and one target tile. */
struct channel {
    int tile[2];
    int piece_count;
    struct selection *pieces[2]; /* an end on another rank has none */
    struct buffer message;       /* if the ends are on different ranks, or there are devices */
    struct message_line sending, receiving;
};

/* These take a NULL channel as empty, and a NULL device as the host. `tile` is that at `end`. */
int64_t channel_entries(const struct channel *channel, int end);

/* Into the entries of `packed` from `first` on. */
void channel_pack(struct device *device, enum precision precision, const struct channel *channel,
                  int end, void *tile, void *packed, int64_t first);

/* `from` is the other end's tile, unless it is `packed`. */
void channel_unpack(struct device *device, enum precision precision, const struct channel *channel,
                    int end, void *from, bool packed, void *tile, bool add);

/* The channels that end on this rank's tiles of one layout. */
struct side {
    const struct layout *layout;
    struct channel **channels; /* by local tile, and then by the other end's tile */
    int *first;                /* of each local tile, and last their number */
    /* Those to other ranks, in an order that both ranks know: by source tile, then target tile. */
    struct channel **remote;
    int remote_count;
};

struct exchange {
    enum precision precision;
    struct channel *channels;
    int channel_count;
    struct side sides[2];
    struct exchange_census census;
};

#endif
