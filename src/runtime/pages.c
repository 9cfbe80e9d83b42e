#include "runtime/pages.h"
#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/mman.h>

enum { POOL_CAPACITY = 256 };

static struct run {
    char *start;
    size_t bytes;
} pool[POOL_CAPACITY];
static int pool_count;
static pthread_mutex_t pool_lock = PTHREAD_MUTEX_INITIALIZER;

static char *map_aligned(size_t bytes)
{
    char *raw =
        mmap(NULL, bytes + HUGE_PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (raw == MAP_FAILED)
        return NULL;
    const size_t head = (HUGE_PAGE - (uintptr_t)raw % HUGE_PAGE) % HUGE_PAGE;
    if (head > 0)
        munmap(raw, head);
    munmap(raw + head + bytes, HUGE_PAGE - head);
#ifdef MADV_HUGEPAGE
    madvise(raw + head, bytes, MADV_HUGEPAGE);
#endif
    return raw + head;
}

/* Cuts `bytes` off the front of a pooled run. */
static char *cut(int index, size_t bytes)
{
    char *start = pool[index].start;
    pool[index].start += bytes;
    pool[index].bytes -= bytes;
    if (pool[index].bytes == 0)
        pool[index] = pool[--pool_count];
    return start;
}

static char *take_best_fit(size_t bytes)
{
    int best = -1;
    for (int i = 0; i < pool_count; i++)
        if (pool[i].bytes >= bytes && (best < 0 || pool[i].bytes < pool[best].bytes))
            best = i;
    return best < 0 ? NULL : cut(best, bytes);
}

/* Moves pooled pages, which are already faulted in, to the front of a new run. One page at a time,
 * as a pooled run may itself be several mappings. */
static size_t move_pool_to(char *start, size_t bytes)
{
    size_t moved = 0;
#ifdef MREMAP_FIXED
    while (moved < bytes && pool_count > 0) {
        if (mremap(pool[pool_count - 1].start, HUGE_PAGE, HUGE_PAGE, MREMAP_MAYMOVE | MREMAP_FIXED,
                   start + moved) == MAP_FAILED)
            break;
        cut(pool_count - 1, HUGE_PAGE);
        moved += HUGE_PAGE;
    }
#endif
    return moved;
}

char *pages_take(size_t bytes, size_t *dirty)
{
    pthread_mutex_lock(&pool_lock);
    char *start = take_best_fit(bytes);
    *dirty = bytes;
    if (!start) {
        start = map_aligned(bytes);
        *dirty = start ? move_pool_to(start, bytes) : 0;
    }
    pthread_mutex_unlock(&pool_lock);
    return start;
}

void pages_give(char *start, size_t bytes)
{
    pthread_mutex_lock(&pool_lock);
    const bool kept = pool_count < POOL_CAPACITY;
    if (kept)
        pool[pool_count++] = (struct run){start, bytes};
    pthread_mutex_unlock(&pool_lock);
    if (!kept)
        munmap(start, bytes);
}

void pages_release(void)
{
    pthread_mutex_lock(&pool_lock);
    for (; pool_count > 0; pool_count--)
        munmap(pool[pool_count - 1].start, pool[pool_count - 1].bytes);
    pthread_mutex_unlock(&pool_lock);
}
