/* The numbers of an iteration, kept where tasks can read them, so that a dot product does not stop
 * the submission of what follows. Sums over tiles come out the same to the bit on any ranks. */
#ifndef STARMG_DATA_SCALARS_H
#define STARMG_DATA_SCALARS_H

#include "data/layout.h"
#include "runtime/message.h"

enum { SCALAR_SLOTS = 96, SCALAR_MAX_SUMS = 31 };

/* After each reduction, this slot holds the number of ranks whose `votes` was set. */
enum { SLOT_VOTES = SCALAR_SLOTS - 1 };

struct reduction;

struct scalars {
    const struct layout *layout;
    struct buffer values;   /* SCALAR_SLOTS doubles, alike on all ranks, at first 0 */
    struct buffer *partial; /* for each local tile, SCALAR_MAX_SUMS doubles that its tasks write */
    struct reduction *reduction;
    bool votes;
    bool waits_alone; /* see scalars_wait */
};

starmg_status scalars_create(const struct layout *layout, struct scalars **scalars);
void scalars_destroy(struct scalars *scalars);

/* task_use for a tile's partial sums, of which the task must write all that will be reduced, also
 * for an empty tile. `scalars` may be NULL. */
void task_sum(struct task *task, struct scalars *scalars, int local);

/* Sums the first `count` partials into the slots from `slot` on, and then calls `derive`, if not
 * NULL, on all the values. */
void scalars_reduce(struct scalars *scalars, int slot, int count, void (*derive)(double *values));

/* What one reduction sends over all ranks, and in how many rounds. */
struct traffic scalars_traffic(int ranks, int *rounds);

/* As tasks_finish, or with `waits_alone` waits only for those that use the values. The values may
 * be changed until the next submission. */
double *scalars_wait(struct scalars *scalars);

/* The values as they are after all that was submitted before the request, without waiting for
 * anything else. One request at a time. */
void scalars_request(struct scalars *scalars);
const double *scalars_await(struct scalars *scalars);

/* `value`, times a slot's content when the task runs if `scalars` is not NULL. */
struct factor {
    double value;
    const struct scalars *scalars;
    int slot;
};

static inline struct factor factor_of(double value)
{
    return (struct factor){.value = value};
}

/* task_use for a factor; the codelet passes that buffer to factor_value. */
void task_factor(struct task *task, struct factor factor);

static inline double factor_value(struct factor factor, const double *values)
{
    return values ? factor.value * values[factor.slot] : factor.value;
}

#endif
