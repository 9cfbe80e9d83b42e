/* The options trace and graph. Like the report, their files cover a solve and the setups since the
 * solve before. */
#ifndef STARMG_MG_SOLVER_OBSERVER_H
#define STARMG_MG_SOLVER_OBSERVER_H

#include "mg/solver/method.h"
#include "mg/solver/record.h"

struct observer {
    struct timeline *timeline;
    struct task_graph *graph;
};

/* These two enclose a setup or a solve, and are collective. The first fails if a file could not be
 * written; the second writes them if the call has `solved`, be that to the tolerance or not. */
starmg_status observer_begin(struct observer *observer, const struct observation *paths,
                             struct team *team);
starmg_status observer_end(struct observer *observer, const struct observation *paths,
                           struct team *team, struct record *record, bool solved);

void observer_clear(struct observer *observer);

#endif
