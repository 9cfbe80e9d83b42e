#include "runtime/trace/timeline.h"
#include "runtime/memory.h"
#include "runtime/runtime.h"
#include "runtime/trace/links.h"
#include "runtime/trace/mark.h"
#include <math.h>
#include <pthread.h>
#include <starpu.h>
#include <stdlib.h>

enum { MOST_MARKS = 2 * MOST_TRACED_TASKS, CLOSING_MARKS = STARPU_NMAXWORKERS + 2 };

/* Pages of `marks` that are never reached take no memory. */
struct timeline {
    double origin;
    int32_t count, messages;
    bool full;
    struct mark marks[MOST_MARKS + MOST_TRACED_MESSAGES + CLOSING_MARKS];
};

static struct timeline *_Atomic selected;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static struct mark *add(struct timeline *timeline, enum mark_kind kind, int worker, double time)
{
    struct mark *mark = &timeline->marks[timeline->count];
    memset(mark, 0, sizeof *mark);
    mark->nanoseconds = (int64_t)(1e9 * fmax(0, time - timeline->origin));
    mark->order = timeline->count++;
    mark->kind = (int16_t)kind;
    mark->worker = (int16_t)worker;
    return mark;
}

static void add_rows(struct timeline *timeline, enum mark_kind row)
{
    for (int worker = 0; worker < (int)starpu_worker_get_count(); worker++) {
        const enum starpu_worker_archtype type = starpu_worker_get_type(worker);
        const char *kind = type == STARPU_CPU_WORKER      ? "cpu"
                           : type == STARPU_OPENCL_WORKER ? "opencl"
                           : type == STARPU_CUDA_WORKER   ? "cuda"
                                                          : "worker";
        snprintf(add(timeline, row, worker, 0)->name, NAME_CAPACITY, "%s%d", kind, worker);
    }
}

starmg_status timeline_create(struct timeline **timeline)
{
    TRY(ALLOCATE(*timeline, 1));
    struct timeline *created = *timeline;
    created->count = created->messages = 0;
    created->full = false;
    created->origin = runtime_seconds();
    add_rows(created, WORKER_COMES);
    add(created, MESSAGE_ROW_COMES, 0, 0);
    add_rows(created, LEVEL_ROW_COMES);
    add(created, ITERATION_BEGINS, 0, 0);
    return STARMG_OK;
}

void timeline_destroy(struct timeline *timeline)
{
    memory_free(timeline);
}

void timeline_select(struct timeline *timeline)
{
    pthread_mutex_lock(&lock);
    selected = timeline;
    pthread_mutex_unlock(&lock);
}

bool timeline_is_selected(void)
{
    return selected != NULL;
}

/* Under the lock. */
static bool has_room(void)
{
    if (selected && (selected->count - selected->messages + 2 > MOST_MARKS ||
                     selected->messages == MOST_TRACED_MESSAGES))
        selected->full = true;
    return selected && !selected->full;
}

void timeline_add_task(struct label label, double flops, double bytes, int worker, double start,
                       double end)
{
    pthread_mutex_lock(&lock);
    if (has_room()) {
        struct mark *mark = add(selected, TASK_BEGINS, worker, start);
        mark->iteration = label.iteration;
        mark->level = (int16_t)label.level;
        mark->flops = (float)flops;
        mark->bytes = (float)bytes;
        copy_name(mark->name, label.name);
        add(selected, TASK_ENDS, worker, end);
    }
    pthread_mutex_unlock(&lock);
}

void timeline_add_iteration(int iteration)
{
    pthread_mutex_lock(&lock);
    if (has_room())
        add(selected, ITERATION_BEGINS, 0, runtime_seconds())->iteration = iteration;
    pthread_mutex_unlock(&lock);
}

void timeline_add_message(bool leaves, int peer, int64_t key, size_t bytes)
{
    const double now = runtime_seconds();
    pthread_mutex_lock(&lock);
    if (has_room()) {
        struct mark *mark = add(selected, leaves ? MESSAGE_LEAVES : MESSAGE_ARRIVES, 0, now);
        mark->bytes = (float)bytes;
        mark->message.key = key;
        mark->message.peer = peer;
        selected->messages++;
    }
    pthread_mutex_unlock(&lock);
}

bool timeline_is_full(const struct timeline *timeline)
{
    return timeline->full;
}

static int compare_marks(const void *first, const void *second)
{
    const struct mark *a = first, *b = second;
    if (a->nanoseconds != b->nanoseconds)
        return a->nanoseconds < b->nanoseconds ? -1 : 1;
    return a->order - b->order;
}

/* The ranks of a node read one clock, so they can all count from the first that left the barrier.
 */
static starmg_status align_on_node(struct timeline *timeline, struct team *team)
{
    if (team->size == 1)
        return STARMG_OK;
    TRY(team_agree(team, STARMG_OK));
    MPI_Comm node = MPI_COMM_NULL;
    double first = timeline->origin;
    TRY_MPI(team, MPI_Comm_split_type(team->comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node));
    TRY_MPI(team, MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_DOUBLE, MPI_MIN, node));
    MPI_Comm_free(&node);
    /* A longer delay means another clock, which a container may have. */
    const double most_seconds = 1, delay = timeline->origin - first;
    for (int32_t i = 0; delay < most_seconds && i < timeline->count; i++)
        timeline->marks[i].nanoseconds += (int64_t)(1e9 * delay);
    return STARMG_OK;
}

/* An arrival that was put off may lie beyond the end of its row. */
static void close_rows_last(struct timeline *timeline)
{
    struct mark *const end = timeline->marks + timeline->count;
    int64_t last = 0;
    for (const struct mark *mark = timeline->marks; mark < end; mark++)
        last = mark->nanoseconds > last ? mark->nanoseconds : last;
    for (struct mark *mark = timeline->marks; mark < end; mark++)
        if (mark->kind == MESSAGE_ROW_GOES || mark->kind == RANK_GOES)
            mark->nanoseconds = last;
}

starmg_status timeline_write(struct timeline *timeline, struct team *team, int iterations,
                             const char *path)
{
    const double now = runtime_seconds();
    for (int worker = 0; worker < (int)starpu_worker_get_count(); worker++)
        add(timeline, WORKER_GOES, worker, now);
    add(timeline, MESSAGE_ROW_GOES, 0, now);
    add(timeline, RANK_GOES, 0, now);
    TRY(align_on_node(timeline, team));
    TRY(links_pair(team, timeline->marks, &timeline->count));
    close_rows_last(timeline);
    for (struct mark *mark = timeline->marks; mark < timeline->marks + timeline->count; mark++)
        mark->iteration = mark->iteration > iterations ? 0 : mark->iteration;
    const struct items items = {timeline->marks, (size_t)timeline->count, sizeof(struct mark)};
    qsort(timeline->marks, items.count, items.size, compare_marks);
    return gather_write(team, path, items, paje_write);
}
