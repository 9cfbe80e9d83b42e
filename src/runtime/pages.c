#include "runtime/pages.h"
#include <link.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>
#include <sys/mman.h>

enum { POOL_CAPACITY = 1024 };

/* No two of them touch. */
static struct run {
    char *start;
    size_t bytes;
} pool[POOL_CAPACITY];
static int pool_count;
static pthread_mutex_t pool_lock = PTHREAD_MUTEX_INITIALIZER;

void pages_advise(void *start, size_t bytes)
{
#ifdef MADV_HUGEPAGE
    madvise(start, bytes, MADV_HUGEPAGE);
#endif
}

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
    pages_advise(raw + head, bytes);
    return raw + head;
}

static struct run take_out(int index)
{
    const struct run run = pool[index];
    pool[index] = pool[--pool_count];
    return run;
}

static void put_in(struct run run)
{
    for (int i = pool_count - 1; run.bytes > 0 && i >= 0; i--)
        if (pool[i].start + pool[i].bytes == run.start || pool[i].start == run.start + run.bytes) {
            const struct run other = take_out(i);
            run = (struct run){other.start < run.start ? other.start : run.start,
                               other.bytes + run.bytes};
        }
    if (run.bytes > 0 && pool_count < POOL_CAPACITY)
        pool[pool_count++] = run;
    else if (run.bytes > 0)
        munmap(run.start, run.bytes);
}

static char *take_best_fit(size_t bytes)
{
    int best = -1;
    for (int i = 0; i < pool_count; i++)
        if (pool[i].bytes >= bytes && (best < 0 || pool[i].bytes < pool[best].bytes))
            best = i;
    if (best < 0)
        return NULL;
    const struct run run = take_out(best);
    put_in((struct run){run.start + bytes, run.bytes - bytes});
    return run.start;
}

/* Up to `most` bytes of whole pages from one pooled run; none if there are none left. */
static struct run take_whole_pages(size_t most)
{
    for (int i = 0; i < pool_count; i++) {
        const size_t head = (HUGE_PAGE - (uintptr_t)pool[i].start % HUGE_PAGE) % HUGE_PAGE;
        if (pool[i].bytes < head + HUGE_PAGE)
            continue;
        const struct run run = take_out(i);
        const size_t all = (run.bytes - head) / HUGE_PAGE * HUGE_PAGE;
        const size_t bytes = all < most ? all : most;
        put_in((struct run){run.start, head});
        put_in((struct run){run.start + head + bytes, run.bytes - head - bytes});
        return (struct run){run.start + head, bytes};
    }
    return (struct run){0};
}

static int is_ucx(struct dl_phdr_info *library, size_t bytes, void *unused)
{
    (void)bytes, (void)unused;
    return strstr(library->dlpi_name, "libucm") != NULL;
}

/* UCX takes over mremap, and before its version 1.15 drops the target address, so that a page could
 * land anywhere. Going past it would leave its record of registered memory stale. */
static bool pages_can_move(void)
{
    return dl_iterate_phdr(is_ucx, NULL) == 0;
}

/* Gives so many bytes back to the system, which keeps the peak as low as moving them would. */
static void unmap_pool(size_t bytes)
{
    for (struct run run; bytes > 0 && (run = take_whole_pages(bytes)).bytes > 0; bytes -= run.bytes)
        munmap(run.start, run.bytes);
}

/* Moves pooled pages, which are already faulted in, to the front of a new run. One page at a time,
 * as a pooled run may itself be several mappings. */
static size_t move_pool_to(char *start, size_t bytes)
{
    size_t moved = 0;
#ifdef MREMAP_FIXED
    for (; moved < bytes; moved += HUGE_PAGE) {
        const struct run page = take_whole_pages(HUGE_PAGE);
        if (page.bytes == 0 || mremap(page.start, HUGE_PAGE, HUGE_PAGE,
                                      MREMAP_MAYMOVE | MREMAP_FIXED, start + moved) == MAP_FAILED) {
            put_in(page);
            break;
        }
    }
#endif
    return moved;
}

char *pages_take(size_t bytes, size_t *dirty)
{
    const size_t mapped = (bytes + HUGE_PAGE - 1) / HUGE_PAGE * HUGE_PAGE;
    const bool movable = pages_can_move();
    pthread_mutex_lock(&pool_lock);
    char *start = take_best_fit(bytes);
    *dirty = bytes;
    if (!start && (start = map_aligned(mapped))) {
        *dirty = movable ? move_pool_to(start, mapped) : 0;
        if (!movable)
            unmap_pool(mapped);
        put_in((struct run){start + bytes, mapped - bytes});
    }
    pthread_mutex_unlock(&pool_lock);
    return start;
}

char *pages_reuse(size_t bytes)
{
    pthread_mutex_lock(&pool_lock);
    char *start = take_best_fit(bytes);
    pthread_mutex_unlock(&pool_lock);
    return start;
}

void pages_give(char *start, size_t bytes)
{
    pthread_mutex_lock(&pool_lock);
    put_in((struct run){start, bytes});
    pthread_mutex_unlock(&pool_lock);
}

void pages_release(void)
{
    pthread_mutex_lock(&pool_lock);
    unmap_pool(SIZE_MAX);
    pthread_mutex_unlock(&pool_lock);
}
