#include "graphs/pace.h"
#include "codelets/vector/operations.h"
#include "runtime/memory.h"
#include "runtime/runtime.h"
#include <math.h>
#include <string.h>

/* The sums on which ranks agree: the errands that are out below each level, of which the deepest
 * share one, and all else that a cycle went without: smoothing that is out, and what was dropped.
 */
enum { DEEPEST = SCALAR_MAX_SUMS - 2, OTHER_LAPSES, COUNTS };

/* A thread that has lost its core for a while must still get to run what it waits for. */
enum { LEAST_POLLS = 16 };

/* For the length of the first cycle. */
static const double seconds_per_unknown = 3e-8, least_seconds = 1e-3;

struct pace {
    const struct layout *finest;
    struct layout *ranks; /* a tile for each */
    struct scalars *agreement;
    bool agreement_is_due, has_lapsed;
    double agreed[COUNTS];

    int bound;
    double norm;
    struct errands *errands; /* a list */

    double cycle_seconds; /* a running mean, without the waits that were in vain */
    double began, wasted;

    int64_t cycles;
    struct staleness staleness;
};

struct errand {
    _Atomic bool done;
    bool out, was_dropped;
    int age;       /* in cycles that have gone without it */
    double norm;   /* when it was sent */
    double weight; /* in this cycle */
    int64_t missed;
};

struct errands {
    struct pace *pace;
    const struct layout *layout;
    int count_index;
    struct errand *tiles;
    struct errands *next;
};

starmg_status pace_create(const struct layout *finest, struct pace **pace)
{
    struct team *team = finest->team;
    TRY(ALLOCATE_ZEROED(*pace, 1));
    (*pace)->finest = finest;
    (*pace)->cycle_seconds =
        least_seconds + seconds_per_unknown * (double)finest->unknowns / team->size;
    TRY(layout_create(team, team->size, &(*pace)->ranks));
    return scalars_create((*pace)->ranks, &(*pace)->agreement);
}

void pace_destroy(struct pace *pace)
{
    if (!pace)
        return;
    scalars_destroy(pace->agreement);
    while (pace->errands) {
        struct errands *errands = pace->errands;
        pace->errands = errands->next;
        memory_free(errands->tiles);
        memory_free(errands);
    }
    layout_destroy(pace->ranks);
    memory_free(pace);
}

static void read_agreement(struct pace *pace)
{
    if (!pace->agreement_is_due)
        return;
    memcpy(pace->agreed, scalars_await(pace->agreement), sizeof pace->agreed);
    for (int i = 0; i < COUNTS; i++)
        pace->has_lapsed = pace->has_lapsed || pace->agreed[i] > 0;
    pace->agreement_is_due = false;
}

void pace_begin(struct pace *pace, int bound)
{
    read_agreement(pace);
    const double now = runtime_seconds();
    if (pace->cycles++ > 0)
        pace->cycle_seconds += (now - pace->began - pace->wasted - pace->cycle_seconds) / 4;
    pace->began = now;
    pace->wasted = 0;
    pace->bound = bound;
}

static void run_count(void *const data[], const void *counts)
{
    memcpy(data[0], counts, COUNTS * sizeof(double));
}

static struct codelet count_codelet = {
    .name = "count_errands", .run = run_count, .urgency = URGENT};

/* The sum travels while the iteration forms its residual. */
void pace_end(struct pace *pace)
{
    double out[COUNTS] = {0};
    for (const struct errands *errands = pace->errands; errands; errands = errands->next)
        for (int local = 0; local < errands->layout->count; local++) {
            out[errands->count_index] += errands->tiles[local].out;
            out[OTHER_LAPSES] += errands->tiles[local].was_dropped;
        }
    struct task task = {.codelet = &count_codelet};
    task_sum(&task, pace->agreement, 0);
    task_submit(&task, out, sizeof out);
    scalars_reduce(pace->agreement, 0, COUNTS, NULL);
    scalars_request(pace->agreement);
    pace->agreement_is_due = true;
}

void pace_note_norm(struct pace *pace, double norm)
{
    pace->norm = norm;
}

bool pace_has_lapsed(struct pace *pace)
{
    read_agreement(pace);
    const bool has_lapsed = pace->has_lapsed;
    pace->has_lapsed = false;
    return has_lapsed;
}

struct lapses pace_settle(struct pace *pace)
{
    struct lapses lapses = {.staleness = pace->staleness};
    for (const struct errands *errands = pace->errands; errands; errands = errands->next)
        for (int local = 0; local < errands->layout->count; local++) {
            struct errand *errand = &errands->tiles[local];
            if (errands->layout == pace->finest) {
                lapses.most = errand->missed > lapses.most ? errand->missed : lapses.most;
                if (local == 0 || errand->missed < lapses.least)
                    lapses.least = errand->missed;
            }
            errand->out = errand->was_dropped = false;
            errand->missed = 0;
        }
    memset(pace->agreed, 0, sizeof pace->agreed);
    pace->agreement_is_due = pace->has_lapsed = false;
    pace->norm = 0;
    pace->cycles = 0;
    pace->staleness = (struct staleness){0};
    return lapses;
}

starmg_status errands_create(struct pace *pace, const struct layout *layout, int depth,
                             struct errands **errands)
{
    TRY(ALLOCATE(*errands, 1));
    const int index = depth < 0 ? OTHER_LAPSES : depth < DEEPEST ? depth : DEEPEST;
    **errands = (struct errands){pace, layout, index, NULL, pace->errands};
    pace->errands = *errands;
    return ALLOCATE_ZEROED((*errands)->tiles, layout->count);
}

bool errands_are_all_in(const struct errands *errands)
{
    return errands->pace->agreed[errands->count_index] == 0;
}

bool errand_is_in(const struct errands *errands, int local)
{
    return !errands->tiles[local].out;
}

static void run_report(void *const data[], const void *errand)
{
    (void)data;
    (*(struct errand *const *)errand)->done = true;
}

static struct codelet report_codelet = {
    .name = "errand_done", .run = run_report, .urgency = URGENT};

void errand_send(struct errands *errands, int local, const struct vector *first,
                 const struct vector *second)
{
    struct errand *errand = &errands->tiles[local];
    errand->done = false;
    errand->out = true;
    errand->age = 0;
    errand->norm = errands->pace->norm;
    struct task task = {.codelet = &report_codelet};
    task_read(&task, first, local);
    task_read(&task, second, local);
    task_submit(&task, &errand, sizeof(struct errand *));
}

/* The longer a correction has been missing, the less the others can gain without it. */
static double patience_for(const struct pace *pace, const struct errand *errand)
{
    if (!errand->out || errand->done)
        return 0;
    if (errand->was_dropped || errand->age + 1 >= pace->bound)
        return INFINITY;
    return (errand->age + 1) * pace->cycle_seconds;
}

static void wait_within_reason(struct errands *errands)
{
    struct pace *pace = errands->pace;
    const double start = runtime_seconds();
    double last_arrival = start;
    for (int local = 0, polls = 0; local < errands->layout->count; local++) {
        const struct errand *errand = &errands->tiles[local];
        const double patience = patience_for(pace, errand);
        if (patience == 0)
            continue;
        for (; !errand->done && (polls < LEAST_POLLS || runtime_seconds() - start < patience);
             polls += polls < LEAST_POLLS)
            runtime_work();
        if (errand->done) {
            polls = 0;
            last_arrival = errand->age == 0 ? runtime_seconds() : last_arrival;
        }
    }
    pace->wasted += runtime_seconds() - last_arrival;
}

static double weight_of(const struct pace *pace, const struct errand *errand)
{
    if (errand->age == 0)
        return 1;
    return errand->norm > 0 ? fmin(1, pace->norm / errand->norm) : 0;
}

void errands_await(struct errands *errands)
{
    struct pace *pace = errands->pace;
    wait_within_reason(errands);
    for (int local = 0; local < errands->layout->count; local++) {
        struct errand *errand = &errands->tiles[local];
        errand->weight = 0;
        if (!errand->out)
            continue;
        if (errand->done) {
            errand->weight = weight_of(pace, errand);
            errand->was_dropped = errand->weight == 0;
            errand->out = false;
        } else {
            errand->age++;
            errand->missed++;
        }
        staleness_add(&pace->staleness, (struct staleness){errand->age, errand->age, 1});
    }
}

void errands_collect(const struct errands *errands, double weight, const struct vector *from,
                     struct vector *to)
{
    vector_touch(to);
    for (int local = 0; local < errands->layout->count; local++) {
        const double own = errands->tiles[local].weight;
        struct vector_piece pieces[2];
        vector_weigh(vector_piece(to, local, &pieces[0]), weight * own, NULL,
                     own > 0 ? vector_piece(from, local, &pieces[1]) : NULL);
    }
}
