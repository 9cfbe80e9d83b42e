/* The asynchronous additive cycle, in which levels and tiles add their corrections whenever they
 * are done:
 *
 *     each cycle: start the corrections that are not pending, from the newest residual
 *                 add those that have arrived, scaled by how far the residual has fallen since
 *
 * A cycle waits for a pending correction only about as long as a cycle takes, and otherwise goes on
 * without it. Corrections are written to vectors of their own, which are read only once they are
 * done, so no task of the cycle depends on one that is late.
 *
 * A tile's smoothing is local, and starts again as soon as it has been collected. The work below a
 * level exchanges messages, so it starts again only when the ranks have agreed that all of it is
 * in. Everything here is for the submitting thread. */
#ifndef STARMG_GRAPHS_CYCLES_ASYNCHRONOUS_ADDITIVE_H
#define STARMG_GRAPHS_CYCLES_ASYNCHRONOUS_ADDITIVE_H

#include "data/async_halo.h"

/* Of a whole hierarchy. */
struct asynchrony;

starmg_status asynchrony_create(const struct layout *finest, struct asynchrony **asynchrony);
void asynchrony_destroy(struct asynchrony *asynchrony);

/* Around each cycle, on all ranks. No correction will be `bound` cycles late. */
void asynchrony_begin(struct asynchrony *asynchrony, int bound);
void asynchrony_end(struct asynchrony *asynchrony);

/* The norm of the next cycle's right-hand side, if that is the residual of the iterate. A late
 * correction shrinks as that has. Without a norm it answers another question, and is dropped;
 * the next one from there is then waited for. */
void asynchrony_note_norm(struct asynchrony *asynchrony, double norm);

/* Whether a cycle since the last call went without something, on any rank. */
bool asynchrony_has_lapsed(struct asynchrony *asynchrony);

struct lapses {
    int64_t least, most;        /* of the cycles that a tile of the finest level has missed */
    struct staleness staleness; /* of all corrections, in cycles */
};

/* Once all tasks are done: forgets what has not been collected, and tells what happened since the
 * last call. */
struct lapses asynchrony_settle(struct asynchrony *asynchrony);

/* ---- The pending corrections to the tiles of one vector ---- */

struct pending;

/* They are part of the work below the level at `depth`, or else it is -1. They are destroyed
 * with `asynchrony`. */
starmg_status pending_create(struct asynchrony *asynchrony, const struct layout *layout, int depth,
                             struct pending **pending);

/* Alike on all ranks, for the work below a level. */
bool pending_are_all_in(const struct pending *pending);

bool pending_tile_is_in(const struct pending *pending, int local);

/* The correction is done when all that has been submitted on this tile of the two vectors is. The
 * second may be NULL. */
void pending_send(struct pending *pending, int local, const struct vector *first,
                  const struct vector *second);

/* Waits, within reason, and decides what this cycle gets. */
void pending_await(struct pending *pending);

/* to = weight from, on the tiles that it gets, and 0 on the others. */
void pending_collect(const struct pending *pending, double weight, const struct vector *from,
                     struct vector *to);

#endif
