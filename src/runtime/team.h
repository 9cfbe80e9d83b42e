/* The ranks that share a problem or one of its levels, and their collectives.
 *
 * How a failure becomes collective: every collective here begins with team_agree. A rank that fails
 * on its own just returns to the head of the section, which calls team_agree with that status. This
 * call meets the others at their next collective, whichever it is, and they return the same
 * failure. So plain TRY is safe anywhere, given two rules:
 *  - Work done by a smaller team alone goes through team_delegate.
 *  - Between the last thing that can fail and the submission of messages comes a collective.
 *
 * Collectives first wait for this rank's tasks and messages, so that MPI is never called from two
 * threads at once. They belong in setup; a solve communicates through tasks. */
#ifndef STARMG_RUNTIME_TEAM_H
#define STARMG_RUNTIME_TEAM_H

#include "runtime/error.h"
#include <stdbool.h>
#include <stddef.h>

/* Every `stride`-th rank of a root team. Outside this file, a rank is a rank of the root. */
struct team {
    struct team *root;
    MPI_Comm comm;
    int size;
    int stride;
    int member;   /* this rank's place in the team, or -1 if it is left out */
    bool planned; /* see team_plan */
    struct team *next;
    /* Root only: its collectives so far, and the lines opened to and from each rank since the last;
     * see message.h. */
    int64_t era, *lines_to, *lines_from;
    int workers;   /* root only: the most that a member has, devices included */
    int mpi_error; /* root only: the first, after which the ranks may be out of step for good */
};

/* A team's communicator returns its errors. After one, every collective fails without calling MPI.
 */
starmg_status team_check_mpi(struct team *team, int code);
#define TRY_MPI(team, call) TRY(team_check_mpi(team, call))

/* The root team on starmg's own duplicate of `comm`. Collective. */
starmg_status team_find(MPI_Comm comm, struct team **team);

/* Every `factor`-th member of `parent`. Collective on `parent`. */
starmg_status team_subset(struct team *parent, int factor, struct team **team);

void team_destroy_all(void);

/* A team that exists only on paper, for counting what a solve would do. This rank is left out of it
 * and of its subsets, so it has no tiles and no collective communicates, but it follows every
 * delegation. Needs neither MPI nor StarPU. */
void team_plan(int size, struct team *team);
void team_plan_destroy(struct team *team);

static inline bool team_has_me(const struct team *team)
{
    return team->member >= 0;
}

/* The status and message of the first member that failed, on all. */
starmg_status team_agree(struct team *team, starmg_status status);

/* Runs `work` on the members of `team`, a part of `parent`, with an agreement on `parent` before
 * and after, so that no rank waits in one team for a rank that waits in the other. */
starmg_status team_delegate(struct team *parent, struct team *team,
                            starmg_status (*work)(void *context), void *context);

/* In place. A sum of doubles depends on the number of ranks: use data/scalars.h for those. */
starmg_status team_max(struct team *team, double *values, int count);
starmg_status team_sum(struct team *team, int64_t *values, int count);

enum { MOST_JOINT_NUMBERS = 24 };

/* Both in one round, for at most so many of each. */
starmg_status team_max_and_sum(struct team *team, double *maxima, int maximum_count, int64_t *sums,
                               int sum_count);

/* `all` receives `bytes` from each member in turn. */
starmg_status team_gather(struct team *team, const void *mine, size_t bytes, void *all);

/* Fails, naming `what`, unless all members have the same bytes. */
starmg_status team_check_alike(struct team *team, const void *data, size_t bytes, const char *what);

/* From member 0. */
starmg_status team_broadcast(struct team *team, void *data, size_t bytes);

#endif
