/* The inside of an asynchronous halo, shared by its construction and its traffic. */
#ifndef STARMG_DATA_ASYNC_HALO_LINES_H
#define STARMG_DATA_ASYNC_HALO_LINES_H

#include "data/async_halo.h"
#include "data/exchange_plan.h"
#include <pthread.h>

enum { PARCELS = 3 };

struct line;

/* A note and then the values. */
struct async_halo_parcel {
    struct buffer buffer;
    struct line *line;
    bool in_flight;
};

/* A local tile's end of its traffic with a neighbour. Notes go both ways even if values don't. */
struct line {
    struct async_halo *async;
    int tile, neighbour, rank;
    const struct channel *in, *out;
    int64_t send_start; /* of what goes out, in the tile's send buffer */
    struct line *peer;  /* NULL if it is on another rank */

    struct async_halo_parcel inbox[PARCELS];
    int filling, newest, reading;
    bool fresh;
    struct async_halo_note heard;

    /* Only to another rank: */
    struct async_halo_parcel outbox[PARCELS];
    struct async_halo_note told;
    struct message_line sending, receiving;
    int unanswered;
};

struct async_halo {
    const struct team *team;
    enum precision precision;
    struct line *lines;     /* by local tile, then by neighbour */
    int *first;             /* of each local tile, and last their number */
    struct line **incoming; /* those to other ranks, by neighbour and then by local tile */
    int line_count, remote_count;
    struct buffer *send_buffers; /* only with devices: all that each local tile sends, packed */
    int send_buffer_count;
    void (*listener)(void *context);
    void *context;

    pthread_mutex_t lock; /* over the lines' states, never their values */
    bool sends_all;
    _Atomic int listening; /* lines whose last message has not come */
};

#endif
