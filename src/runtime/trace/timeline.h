/* When each task ran on which worker, for a Paje trace. */
#ifndef STARMG_RUNTIME_TRACE_TIMELINE_H
#define STARMG_RUNTIME_TRACE_TIMELINE_H

#include "runtime/label.h"
#include "runtime/team.h"

/* On each rank. Later ones are left out. */
enum { MOST_TRACED_TASKS = 500000 };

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

bool timeline_is_full(const struct timeline *timeline);

/* Of one that is not selected, and is then spent. What came after the last of the `iterations` is
 * in none. Collective. */
starmg_status timeline_write(struct timeline *timeline, struct team *team, int iterations,
                             const char *path);

#endif
