/* The inside of a relay, shared by its construction and its traffic. */
#ifndef STARMG_DATA_RELAY_LINES_H
#define STARMG_DATA_RELAY_LINES_H

#include "data/exchange_plan.h"
#include "data/relay.h"
#include <pthread.h>

enum { PARCELS = 3 };

struct line;

/* A note and then the values. */
struct relay_parcel {
    struct buffer buffer;
    struct line *line;
    bool in_flight;
};

/* A local tile's end of its traffic with one neighbour. Notes go both ways even if values do not.
 */
struct line {
    struct relay *relay;
    int tile, neighbour, rank;
    const struct channel *in, *out;
    int64_t rim_start;    /* of what goes out, in the tile's rim */
    struct line *far_end; /* NULL if it is on another rank */

    struct relay_parcel inbox[PARCELS];
    int filling, newest, reading;
    bool fresh;
    struct relay_note heard;

    /* Only to another rank: */
    struct relay_parcel outbox[PARCELS];
    struct relay_note told;
    struct message_line sending, receiving;
    int unanswered;
};

struct relay {
    const struct team *team;
    enum precision precision;
    struct line *lines;     /* by local tile, then by neighbour */
    int *first;             /* of each local tile, and last their number */
    struct line **incoming; /* those to other ranks, by neighbour and then by local tile */
    int line_count, remote_count;
    struct buffer *rims; /* only with devices: all that each local tile sends, packed */
    int rim_count;
    void (*listener)(void *context);
    void *context;

    pthread_mutex_t lock; /* over the lines' states, never their values */
    bool sends_all;
    _Atomic int listening; /* lines whose last message has not come */
};

#endif
