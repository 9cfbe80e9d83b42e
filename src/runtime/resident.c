#include "runtime/resident.h"
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

struct rover {
    struct rover *next;
    struct buffer buffer;
    bool written;
};

enum { BUCKETS = 1021 };

static struct rover *buckets[BUCKETS];
static atomic_long rovers, written;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static struct rover **link_to(const struct buffer *buffer)
{
    struct rover **link = &buckets[(uintptr_t)buffer->handle % BUCKETS];
    while (*link && (*link)->buffer.handle != buffer->handle)
        link = &(*link)->next;
    return link;
}

static void unlink_rover(struct rover **link)
{
    struct rover *rover = *link;
    *link = rover->next;
    written -= rover->written;
    rovers--;
    free(rover);
}

bool resident_note(const struct task *task)
{
    bool noted = true;
    pthread_mutex_lock(&lock);
    for (int i = 0; noted && i < task->count; i++) {
        const struct buffer *buffer = task->buffers[i];
        if (!buffer || !buffer->data)
            continue;
        struct rover **link = link_to(buffer);
        if (!*link && (*link = calloc(1, sizeof **link))) {
            (*link)->buffer = *buffer;
            rovers++;
        }
        noted = *link != NULL;
        /* A fetch would wait for a task in the background, whose owner sees to its results. */
        if (noted && (task->modes[i] & STARPU_W) && !(*link)->written &&
            task->codelet->urgency != IN_BACKGROUND) {
            (*link)->written = true;
            written++;
        }
    }
    pthread_mutex_unlock(&lock);
    return noted;
}

void resident_forget(const struct buffer *buffer)
{
    if (rovers == 0)
        return;
    pthread_mutex_lock(&lock);
    struct rover **link = link_to(buffer);
    if (*link)
        unlink_rover(link);
    pthread_mutex_unlock(&lock);
}

/* The next one to fetch from a bucket, if any. */
static bool take(int bucket, bool for_writing, struct buffer *buffer)
{
    pthread_mutex_lock(&lock);
    struct rover **link = &buckets[bucket];
    while (*link && !for_writing && !(*link)->written)
        link = &(*link)->next;
    const bool found = *link != NULL;
    if (found) {
        *buffer = (*link)->buffer;
        written -= (*link)->written;
        (*link)->written = false;
        if (for_writing)
            unlink_rover(link);
    }
    pthread_mutex_unlock(&lock);
    return found;
}

/* A task that a device could have run may well have run on the host. */
static bool needs_fetch(const struct buffer *buffer, bool for_writing)
{
    const int nodes = for_writing ? (int)starpu_memory_nodes_get_count() : STARPU_MAIN_RAM + 1;
    for (int node = STARPU_MAIN_RAM; node < nodes; node++) {
        int allocated = 0, valid = 0, requested = 0;
        starpu_data_query_status(buffer->handle, node, &allocated, &valid, &requested);
        if (node == STARPU_MAIN_RAM ? !valid : valid || requested)
            return true;
    }
    return false;
}

void resident_fetch(bool for_writing)
{
    for (int bucket = 0; bucket < BUCKETS && (for_writing ? rovers : written) > 0; bucket++)
        for (struct buffer buffer; take(bucket, for_writing, &buffer);)
            if (needs_fetch(&buffer, for_writing))
                buffer_fetch(&buffer, for_writing ? STARPU_RW : STARPU_R);
}
