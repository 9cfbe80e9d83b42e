#include "runtime/serial.h"
#include "runtime/runtime.h"

#include <stdalign.h>
#include <string.h>

/* Operations share a task until it has about 200 microseconds of work. */
static const double TASK_FLOPS = 4e5;

/* Both ranks post their messages in the same order, so one tag serves. That of mail.c is 1. */
enum { QUEUE_BYTES = 1 << 16, TAG = 2 };

/* A task is followed by the addresses of its buffers and its arguments, and a message by its own.
 */
struct entry {
    alignas(max_align_t) const struct codelet *codelet; /* NULL for a message */
    size_t bytes, arguments;                            /* from here to the next, and to those */
    int count;
    uint64_t written; /* a bit for each buffer */
};

static _Thread_local bool is_on;

static struct {
    alignas(max_align_t) char entries[QUEUE_BYTES];
    size_t used;
    double flops, largest_flops;
    const char *name;               /* of the largest task */
    struct serial_message *pending; /* a list */
} queue;

bool serial_suits(int parallelism)
{
#ifdef STARPU_USE_FXT
    if (starpu_get_env_number("STARPU_FXT_TRACE") > 0)
        return false;
#endif
    return runtime_is_own() && !devices_kinds() && (runtime_workers() == 1 || parallelism <= 1);
}

void serial_switch(bool on)
{
    is_on = on;
}

bool serial_is_on(void)
{
    return is_on;
}

/* ---- Within the task ---- */

/* Takes it out of the list. */
static void complete(struct serial_message **link)
{
    struct serial_message *message = *link;
    team_check_mpi(message->root, MPI_Wait(&message->request, MPI_STATUS_IGNORE));
    *link = message->next;
}

/* Reading a buffer waits for what arrives in it, and writing also for what leaves it. */
static void await_buffer(const void *data, bool writes)
{
    for (struct serial_message **link = &queue.pending; *link;)
        if ((*link)->data == data && (writes || !(*link)->sends))
            complete(link);
        else
            link = &(*link)->next;
}

static void post(struct serial_message *message)
{
    await_buffer(message->data, !message->sends);
    for (struct serial_message **link = &queue.pending; *link; link = &(*link)->next)
        if (*link == message) {
            complete(link);
            break;
        }
    /* All buffers hold 4-byte numbers or wider ones. */
    const int count = (int)(message->bytes / sizeof(int32_t)), rank = message->rank;
    MPI_Comm comm = message->root->comm;
    MPI_Request *request = &message->request;
    *request = MPI_REQUEST_NULL;
    team_check_mpi(message->root,
                   message->sends
                       ? MPI_Isend(message->data, count, MPI_INT32_T, rank, TAG, comm, request)
                       : MPI_Irecv(message->data, count, MPI_INT32_T, rank, TAG, comm, request));
    message->next = queue.pending;
    queue.pending = message;
}

static void run_entries(void *const unused[], const void *no_arguments)
{
    (void)unused, (void)no_arguments;
    for (const char *next = queue.entries; next < queue.entries + queue.used;) {
        const struct entry *entry = (const struct entry *)next;
        void *const *data = (void *const *)(entry + 1);
        for (int i = 0; queue.pending && i < entry->count; i++)
            await_buffer(data[i], entry->written >> i & 1);
        if (entry->codelet)
            codelet_call(entry->codelet, data, next + entry->arguments);
        else
            post(data[0]);
        next += entry->bytes;
    }
}

/* ---- For the submitting thread ---- */

bool serial_run(void)
{
    static struct codelet codelet = {.name = "messages", .run = run_entries};
    if (!is_on || queue.used == 0)
        return false;
    is_on = false;
    task_submit(&(struct task){&codelet, queue.name, queue.flops, .for_caller = true}, NULL, 0);
    tasks_finish();
    is_on = true;
    queue.used = 0;
    queue.flops = queue.largest_flops = 0;
    queue.name = NULL;
    return true;
}

void serial_finish(void)
{
    serial_run();
    while (is_on && queue.pending)
        complete(&queue.pending);
}

static size_t aligned(size_t bytes)
{
    return (bytes + alignof(max_align_t) - 1) / alignof(max_align_t) * alignof(max_align_t);
}

static struct entry *append(struct entry entry)
{
    if (queue.used + entry.bytes > QUEUE_BYTES)
        serial_run();
    struct entry *place = (struct entry *)(queue.entries + queue.used);
    queue.used += entry.bytes;
    *place = entry;
    return place;
}

void serial_add_task(const struct task *task, const void *arguments, size_t bytes)
{
    if (queue.flops >= TASK_FLOPS)
        serial_run();
    const size_t head = aligned(sizeof(struct entry) + (size_t)task->count * sizeof(void *));
    struct entry *entry =
        append((struct entry){task->codelet, head + aligned(bytes), head, .count = task->count});
    void **data = (void **)(entry + 1);
    for (int i = 0; i < task->count; i++) {
        data[i] = task->buffers[i] ? task->buffers[i]->data : NULL;
        entry->written |= (uint64_t)(task->modes[i] != STARPU_R) << i;
    }
    if (bytes > 0)
        memcpy((char *)entry + head, arguments, bytes);
    queue.flops += task->flops;
    if (!queue.name || task->flops > queue.largest_flops) {
        queue.name = task->name ? task->name : task->codelet->name;
        queue.largest_flops = task->flops;
    }
}

void serial_add_message(struct serial_message *message)
{
    const size_t bytes = aligned(sizeof(struct entry) + sizeof(void *));
    *(void **)(append((struct entry){.bytes = bytes}) + 1) = message;
}
