/* Additive cycles in which levels and tiles add their corrections at their own pace.
 *
 * A correction is an errand for each of its tiles: submitted in one cycle, and collected in that or
 * in a later one. A cycle waits for an errand only about as long as a cycle takes, and otherwise
 * goes on without it. Errands write to vectors of their own, which are read only once they are
 * done, so no task of the cycle depends on one that is late.
 *
 * A tile's smoothing is local, and starts again as soon as it has been collected. The work below a
 * level exchanges messages, so it starts again only when the ranks have agreed that all of it is
 * in. Everything here is for the submitting thread. */
#ifndef STARMG_GRAPHS_PACE_H
#define STARMG_GRAPHS_PACE_H

#include "data/relay.h"

/* Of a whole hierarchy. */
struct pace;

starmg_status pace_create(const struct layout *finest, struct pace **pace);
void pace_destroy(struct pace *pace);

/* Around each cycle, on all ranks. No errand will be `bound` cycles late. */
void pace_begin(struct pace *pace, int bound);
void pace_end(struct pace *pace);

/* The norm of the next cycle's right-hand side, if that is the residual of the iterate. A late
 * correction shrinks as that has. Without a norm it answers another question, and is dropped;
 * the next one from there is then waited for. */
void pace_note_norm(struct pace *pace, double norm);

/* Whether a cycle since the last call went without something, on any rank. */
bool pace_has_lapsed(struct pace *pace);

struct lapses {
    int64_t least, most;        /* of the cycles that a tile of the finest level has missed */
    struct staleness staleness; /* of all errands, in cycles */
};

/* Once all tasks are done: forgets what has not been collected, and tells what happened since the
 * last call. */
struct lapses pace_settle(struct pace *pace);

/* ---- The errands for one vector ---- */

struct errands;

/* They are part of the work below the level at `depth`, or else it is -1. They are destroyed
 * with the pace. */
starmg_status errands_create(struct pace *pace, const struct layout *layout, int depth,
                             struct errands **errands);

/* Alike on all ranks, for the work below a level. */
bool errands_are_all_in(const struct errands *errands);

bool errand_is_in(const struct errands *errands, int local);

/* The errand is done when all that has been submitted on this tile of the two vectors is. The
 * second may be NULL. */
void errand_send(struct errands *errands, int local, const struct vector *first,
                 const struct vector *second);

/* Waits, within reason, and decides what this cycle gets. */
void errands_await(struct errands *errands);

/* to = weight from, on the tiles that it gets, and 0 on the others. */
void errands_collect(const struct errands *errands, double weight, const struct vector *from,
                     struct vector *to);

#endif
