/* Copies chosen entries from the tiles of one layout to the tiles of another, within and between
 * ranks, as tasks. Halos, transfers across tiles and agglomeration are all exchanges. */
#ifndef STARMG_DATA_EXCHANGE_H
#define STARMG_DATA_EXCHANGE_H

#include "data/selection.h"
#include "data/vector.h"
#include "runtime/message.h"

/* What a local tile of the target takes from one tile of the source. The two selections have the
 * same extents, unless one is a run. */
struct link {
    int source_tile;
    int target_local;
    struct selection from, to;
};

struct exchange;

/* Each rank lists what its own target tiles take, in any order; index lists are copied. Collective
 * on the joint team, and ends with an agreement. */
starmg_status exchange_create(const struct layout *source, const struct layout *target,
                              enum precision precision, const struct link *links, int link_count,
                              struct exchange **exchange);
void exchange_destroy(struct exchange *exchange);

/* An exchange's forward runs, and on a planned team what all ranks would do in each. */
struct exchange_census {
    int64_t runs;
    struct traffic traffic;
    int64_t bytes; /* copied, within ranks too */
};

struct exchange_census *exchange_census(struct exchange *exchange);

/* Entries that no link names keep their values. */
void exchange_forward(struct exchange *exchange, const struct vector *source,
                      struct vector *target);

/* The same, but values are added, in the order of the source's tiles. */
void exchange_forward_adding(struct exchange *exchange, const struct vector *source,
                             struct vector *target);

/* The same links the other way. With `add`, values are added in the order of the target's tiles,
 * whichever ranks own them. */
void exchange_backward(struct exchange *exchange, const struct vector *target,
                       struct vector *source, bool add);

#endif
