/* A halo whose parts travel whenever their owners publish them, and of which a reader takes the
 * newest that have arrived. Nobody waits, and no buffer is ever written while it is read: each line
 * between two tiles has three, one being filled, the newest, and one being read.
 *
 * Traffic comes in rounds. In each, every tile publishes any number of times and then a last time,
 * and every line is listened to until its last message, so no message is left unmatched.
 *
 * Tiles may be served from different threads, each by one at a time. */
#ifndef STARMG_DATA_ASYNC_HALO_H
#define STARMG_DATA_ASYNC_HALO_H

#include "data/halo.h"

/* What a tile says of the values that it publishes. */
struct async_halo_note {
    int64_t sweeps, counted;
    int64_t last;
};

struct async_halo;

/* `listener` is called, from any thread, when a message has come or gone. Collective. */
starmg_status async_halo_create(struct halo *halo, void (*listener)(void *context), void *context,
                                struct async_halo **async);
void async_halo_destroy(struct async_halo *async);

/* Starts a round, once the last has ended on this rank. Unless it `sends_all`, a tile publishes to
 * another rank only as fast as that one answers, or when its count has risen. */
void async_halo_open(struct async_halo *async, bool sends_all);

bool async_halo_crosses_ranks(const struct async_halo *async);

/* The least sweeps and the least count that a tile's neighbours have told of. One that has
 * published its last holds nobody back. */
struct async_halo_note async_halo_slowest(struct async_halo *async, int local);

/* How many sweeps the halos that were read lagged behind their readers. */
struct staleness {
    int64_t most, sum, samples;
};

static inline void staleness_add(struct staleness *total, struct staleness part)
{
    total->most = part.most > total->most ? part.most : total->most;
    total->sum += part.sum;
    total->samples += part.samples;
}

/* Brings a tile's ghosts up to date, returns async_halo_slowest for what they now hold, and adds to
 * `staleness` for a reader that has made `sweeps`. */
struct async_halo_note async_halo_read(struct async_halo *async, int local, int64_t sweeps,
                                       void *ghosts, struct staleness *staleness);

/* The buffer whose values a task gives to async_halo_publish. It is the tile; but with devices this
 * submits a task that packs the tile's send buffer, so that only that travels to the host. */
const struct buffer *async_halo_prepare(struct async_halo *async, const struct vector *x,
                                        int local);

/* Returns false if a message that must go out found no free buffer. It is then due again when
 * async_halo_can_publish says so. */
bool async_halo_publish(struct async_halo *async, int local, const void *values,
                        struct async_halo_note note);
bool async_halo_can_publish(struct async_halo *async, int local);

#endif
