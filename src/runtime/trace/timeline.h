/* When each task ran on which worker, and when messages left and arrived, for a Paje trace. */
#ifndef STARMG_RUNTIME_TRACE_TIMELINE_H
#define STARMG_RUNTIME_TRACE_TIMELINE_H

#include "runtime/label.h"
#include "runtime/team.h"

/* On each rank, where messages count both sent and received. The first limit met ends the trace. */
enum { MOST_TRACED_TASKS = 500000, MOST_TRACED_MESSAGES = 1000000 };

struct timeline;

/* Its clock starts now. */
starmg_status timeline_create(struct timeline **timeline);
void timeline_destroy(struct timeline *timeline);

/* Makes it the one that is added to, by any thread. NULL for none. */
void timeline_select(struct timeline *timeline);
bool timeline_is_selected(void);

/* A worker's tasks come in order and do not overlap. Times are those of runtime_seconds. */
void timeline_add_task(struct label label, double flops, double bytes, int worker, double start,
                       double end);
void timeline_add_iteration(int iteration);

/* A message leaves for the rank `peer` now, or has arrived from it. Both ranks give it one key,
 * which no other message from the one to the other has. It is written only if both add it. */
void timeline_add_message(bool leaves, int peer, int64_t key, size_t bytes);

bool timeline_is_full(const struct timeline *timeline);

/* Of one that is not selected, and is then spent. What came after the last of the `iterations` is
 * in none. Collective. */
starmg_status timeline_write(struct timeline *timeline, struct team *team, int iterations,
                             const char *path);

#endif
