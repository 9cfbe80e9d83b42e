#include "graphs/cycles/asynchronous_additive.h"
#include "codelets/vector/operations.h"
#include "runtime/memory.h"
#include "runtime/runtime.h"
#include <math.h>
#include <string.h>

/* The sums on which ranks agree: the corrections that are out below each level, of which the
 * deepest share one, and all else that a cycle went without: smoothing that is out, and what was
 * dropped.
 */
enum { DEEPEST = SCALAR_MAX_SUMS - 2, OTHER_LAPSES, COUNTS };

/* A thread that has lost its core for a while must still get to run what it waits for. */
enum { LEAST_POLLS = 16 };

/* For the length of the first cycle. */
static const double seconds_per_unknown = 3e-8, least_seconds = 1e-3;

struct asynchrony {
    const struct layout *finest;
    struct layout *ranks; /* a tile for each */
    struct scalars *agreement;
    bool agreement_is_due, has_lapsed;
    double agreed[COUNTS];

    int bound;
    double norm;
    struct pending *pending; /* a list */

    double cycle_seconds; /* a running mean, without the waits that were in vain */
    double began, wasted;

    int64_t cycles;
    struct staleness staleness;
};

struct correction {
    _Atomic bool done;
    bool out, was_dropped;
    int age;       /* in cycles that have gone without it */
    double norm;   /* when it was sent */
    double weight; /* in this cycle */
    int64_t missed;
};

struct pending {
    struct asynchrony *asynchrony;
    const struct layout *layout;
    int count_index;
    struct correction *tiles;
    struct pending *next;
};

starmg_status asynchrony_create(const struct layout *finest, struct asynchrony **asynchrony)
{
    struct team *team = finest->team;
    TRY(ALLOCATE_ZEROED(*asynchrony, 1));
    (*asynchrony)->finest = finest;
    (*asynchrony)->cycle_seconds =
        least_seconds + seconds_per_unknown * (double)finest->unknowns / team->size;
    TRY(layout_create(team, team->size, &(*asynchrony)->ranks));
    return scalars_create((*asynchrony)->ranks, &(*asynchrony)->agreement);
}

void asynchrony_destroy(struct asynchrony *asynchrony)
{
    if (!asynchrony)
        return;
    scalars_destroy(asynchrony->agreement);
    while (asynchrony->pending) {
        struct pending *pending = asynchrony->pending;
        asynchrony->pending = pending->next;
        memory_free(pending->tiles);
        memory_free(pending);
    }
    layout_destroy(asynchrony->ranks);
    memory_free(asynchrony);
}

static void read_agreement(struct asynchrony *asynchrony)
{
    if (!asynchrony->agreement_is_due)
        return;
    memcpy(asynchrony->agreed, scalars_await(asynchrony->agreement), sizeof asynchrony->agreed);
    for (int i = 0; i < COUNTS; i++)
        asynchrony->has_lapsed = asynchrony->has_lapsed || asynchrony->agreed[i] > 0;
    asynchrony->agreement_is_due = false;
}

void asynchrony_begin(struct asynchrony *asynchrony, int bound)
{
    read_agreement(asynchrony);
    const double now = runtime_seconds();
    if (asynchrony->cycles++ > 0)
        asynchrony->cycle_seconds +=
            (now - asynchrony->began - asynchrony->wasted - asynchrony->cycle_seconds) / 4;
    asynchrony->began = now;
    asynchrony->wasted = 0;
    asynchrony->bound = bound;
}

static void run_count(void *const data[], const void *counts)
{
    memcpy(data[0], counts, COUNTS * sizeof(double));
}

static struct codelet count_codelet = {
    .name = "count_pending", .run = run_count, .urgency = URGENT};

/* The sum travels while the iteration forms its residual. */
void asynchrony_end(struct asynchrony *asynchrony)
{
    double out[COUNTS] = {0};
    for (const struct pending *pending = asynchrony->pending; pending; pending = pending->next)
        for (int local = 0; local < pending->layout->count; local++) {
            out[pending->count_index] += pending->tiles[local].out;
            out[OTHER_LAPSES] += pending->tiles[local].was_dropped;
        }
    struct task task = {.codelet = &count_codelet};
    task_sum(&task, asynchrony->agreement, 0);
    task_submit(&task, out, sizeof out);
    scalars_reduce(asynchrony->agreement, 0, COUNTS, NULL);
    scalars_request(asynchrony->agreement);
    asynchrony->agreement_is_due = true;
}

void asynchrony_note_norm(struct asynchrony *asynchrony, double norm)
{
    asynchrony->norm = norm;
}

bool asynchrony_has_lapsed(struct asynchrony *asynchrony)
{
    read_agreement(asynchrony);
    const bool has_lapsed = asynchrony->has_lapsed;
    asynchrony->has_lapsed = false;
    return has_lapsed;
}

struct lapses asynchrony_settle(struct asynchrony *asynchrony)
{
    struct lapses lapses = {.staleness = asynchrony->staleness};
    for (const struct pending *pending = asynchrony->pending; pending; pending = pending->next)
        for (int local = 0; local < pending->layout->count; local++) {
            struct correction *correction = &pending->tiles[local];
            if (pending->layout == asynchrony->finest) {
                lapses.most = correction->missed > lapses.most ? correction->missed : lapses.most;
                if (local == 0 || correction->missed < lapses.least)
                    lapses.least = correction->missed;
            }
            correction->out = correction->was_dropped = false;
            correction->missed = 0;
        }
    memset(asynchrony->agreed, 0, sizeof asynchrony->agreed);
    asynchrony->agreement_is_due = asynchrony->has_lapsed = false;
    asynchrony->norm = 0;
    asynchrony->cycles = 0;
    asynchrony->staleness = (struct staleness){0};
    return lapses;
}

starmg_status pending_create(struct asynchrony *asynchrony, const struct layout *layout, int depth,
                             struct pending **pending)
{
    TRY(ALLOCATE(*pending, 1));
    const int index = depth < 0 ? OTHER_LAPSES : depth < DEEPEST ? depth : DEEPEST;
    **pending = (struct pending){asynchrony, layout, index, NULL, asynchrony->pending};
    asynchrony->pending = *pending;
    return ALLOCATE_ZEROED((*pending)->tiles, layout->count);
}

bool pending_are_all_in(const struct pending *pending)
{
    return pending->asynchrony->agreed[pending->count_index] == 0;
}

bool pending_tile_is_in(const struct pending *pending, int local)
{
    return !pending->tiles[local].out;
}

static void run_report(void *const data[], const void *correction)
{
    (void)data;
    (*(struct correction *const *)correction)->done = true;
}

static struct codelet report_codelet = {
    .name = "correction_done", .run = run_report, .urgency = URGENT};

void pending_send(struct pending *pending, int local, const struct vector *first,
                  const struct vector *second)
{
    struct correction *correction = &pending->tiles[local];
    correction->done = false;
    correction->out = true;
    correction->age = 0;
    correction->norm = pending->asynchrony->norm;
    struct task task = {.codelet = &report_codelet};
    task_read(&task, first, local);
    task_read(&task, second, local);
    task_submit(&task, &correction, sizeof(struct correction *));
}

/* The longer a correction has been missing, the less the others can gain without it. */
static double patience_for(const struct asynchrony *asynchrony, const struct correction *correction)
{
    if (!correction->out || correction->done)
        return 0;
    if (correction->was_dropped || correction->age + 1 >= asynchrony->bound)
        return INFINITY;
    return (correction->age + 1) * asynchrony->cycle_seconds;
}

static void wait_within_reason(struct pending *pending)
{
    struct asynchrony *asynchrony = pending->asynchrony;
    const double start = runtime_seconds();
    double last_arrival = start;
    for (int local = 0, polls = 0; local < pending->layout->count; local++) {
        const struct correction *correction = &pending->tiles[local];
        const double patience = patience_for(asynchrony, correction);
        if (patience == 0)
            continue;
        for (; !correction->done && (polls < LEAST_POLLS || runtime_seconds() - start < patience);
             polls += polls < LEAST_POLLS)
            runtime_work();
        if (correction->done) {
            polls = 0;
            last_arrival = correction->age == 0 ? runtime_seconds() : last_arrival;
        }
    }
    asynchrony->wasted += runtime_seconds() - last_arrival;
}

static double weight_of(const struct asynchrony *asynchrony, const struct correction *correction)
{
    if (correction->age == 0)
        return 1;
    return correction->norm > 0 ? fmin(1, asynchrony->norm / correction->norm) : 0;
}

void pending_await(struct pending *pending)
{
    struct asynchrony *asynchrony = pending->asynchrony;
    wait_within_reason(pending);
    for (int local = 0; local < pending->layout->count; local++) {
        struct correction *correction = &pending->tiles[local];
        correction->weight = 0;
        if (!correction->out)
            continue;
        if (correction->done) {
            correction->weight = weight_of(asynchrony, correction);
            correction->was_dropped = correction->weight == 0;
            correction->out = false;
        } else {
            correction->age++;
            correction->missed++;
        }
        staleness_add(&asynchrony->staleness,
                      (struct staleness){correction->age, correction->age, 1});
    }
}

void pending_collect(const struct pending *pending, double weight, const struct vector *from,
                     struct vector *to)
{
    vector_touch(to);
    for (int local = 0; local < pending->layout->count; local++) {
        const double own = pending->tiles[local].weight;
        struct vector_piece pieces[2];
        vector_weigh(vector_piece(to, local, &pieces[0]), weight * own, NULL,
                     own > 0 ? vector_piece(from, local, &pieces[1]) : NULL);
    }
}
