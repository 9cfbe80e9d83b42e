#include "runtime/memory.h"
#include "runtime/device/device.h"
#include "runtime/pages.h"
#include <pthread.h>
#include <search.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A large block may take new huge pages, and a medium one only fills the gaps between others. */
#ifdef __SANITIZE_ADDRESS__
#define MEDIUM_BLOCK SIZE_MAX /* the sanitizer guards only what malloc gives */
#else
#define MEDIUM_BLOCK ((size_t)32 << 10)
#endif
#define LARGE_BLOCK ((size_t)HUGE_PAGE * 3 / 8)

/* In the cache line before a block from malloc. Those of blocks on pages are kept in a tree, so
 * that a page is faulted in by the worker that first uses it, or never. */
struct header {
    void *block;
    char *base;
    size_t mapped; /* 0 if from malloc */
    size_t bytes;
};

static atomic_size_t in_use;
static atomic_long countdown = -1;

static void *paged;
static pthread_mutex_t paged_lock = PTHREAD_MUTEX_INITIALIZER;

static int compare_blocks(const void *first, const void *second)
{
    const uintptr_t a = (uintptr_t)((const struct header *)first)->block;
    const uintptr_t b = (uintptr_t)((const struct header *)second)->block;
    return (a > b) - (a < b);
}

static struct header *header_before(void *block)
{
    return (struct header *)((char *)block - CACHE_LINE);
}

static struct header *header_of(void *block)
{
    pthread_mutex_lock(&paged_lock);
    struct header *const *found = tfind(&(struct header){.block = block}, &paged, compare_blocks);
    struct header *header = found ? *found : header_before(block);
    pthread_mutex_unlock(&paged_lock);
    return header;
}

static bool list_paged(struct header given)
{
    struct header *header = malloc(sizeof *header);
    if (!header)
        return false;
    *header = given;
    pthread_mutex_lock(&paged_lock);
    const bool listed = tsearch(header, &paged, compare_blocks) != NULL;
    pthread_mutex_unlock(&paged_lock);
    if (!listed)
        free(header);
    return listed;
}

static void free_paged(struct header *header)
{
    pthread_mutex_lock(&paged_lock);
    tdelete(header, &paged, compare_blocks);
    pthread_mutex_unlock(&paged_lock);
    pages_give(header->base, header->mapped);
    free(header);
}

static size_t round_up(size_t bytes, size_t unit)
{
    return (bytes + unit - 1) / unit * unit;
}

static double machine_bytes(void)
{
    return (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
}

/* The kernel would promise more than the machine has, and later kill the process. */
static bool is_granted(double bytes)
{
    if (countdown >= 0 && countdown-- == 0)
        return false;
    return bytes < HUGE_PAGE || bytes + (double)in_use < machine_bytes();
}

static void *place_on_pages(size_t bytes, bool zeroed)
{
    /* Arrays that are walked together must not all start in the same cache set. */
    static atomic_uint blocks;
    const size_t offset = CACHE_LINE * (1 + (size_t)(blocks++ % 29) * 37 % (RUN_UNIT / CACHE_LINE));
    const size_t mapped = round_up(offset + bytes, RUN_UNIT);
    size_t dirty = mapped;
    char *base = bytes >= LARGE_BLOCK ? pages_take(mapped, &dirty) : pages_reuse(mapped);
    if (!base)
        return NULL;
    if (!list_paged((struct header){base + offset, base, mapped, bytes})) {
        pages_give(base, mapped);
        return NULL;
    }
    if (zeroed && dirty > offset)
        memset(base + offset, 0, dirty - offset < bytes ? dirty - offset : bytes);
    return base + offset;
}

static void *place_small(size_t bytes, bool zeroed)
{
    void *base = NULL;
    if (posix_memalign(&base, CACHE_LINE, CACHE_LINE + bytes) != 0)
        return NULL;
    char *block = (char *)base + CACHE_LINE;
    if (zeroed)
        memset(block, 0, bytes);
    *header_before(block) = (struct header){block, base, 0, bytes};
    return block;
}

static void *allocate(size_t count, size_t size, bool zeroed)
{
    const double wanted = (double)count * (double)size;
    const size_t bytes = count * size;
    void *block = NULL;
    if (is_granted(wanted)) {
        block = bytes >= MEDIUM_BLOCK ? place_on_pages(bytes, zeroed) : NULL;
        block = block ? block : place_small(bytes, zeroed);
    }
    if (!block) {
        error_record("out of memory: %.3g MB more were needed, with %.3g MB in use by starmg and "
                     "%.3g MB in the machine",
                     wanted / 1e6, (double)in_use / 1e6, machine_bytes() / 1e6);
        return NULL;
    }
    in_use += bytes;
    return block;
}

void *memory_allocate(size_t count, size_t size)
{
    return allocate(count, size, false);
}

void *memory_zeroed(size_t count, size_t size)
{
    return allocate(count, size, true);
}

/* Within the pages that the block already has, giving back those it no longer needs. */
static bool resize_in_place(void *block, size_t bytes)
{
    struct header *header = header_of(block);
    const size_t needed = round_up((size_t)((char *)block - header->base) + bytes, RUN_UNIT);
    if (bytes < MEDIUM_BLOCK || needed > header->mapped)
        return false;
    if (needed < header->mapped)
        pages_give(header->base + needed, header->mapped - needed);
    in_use += bytes - header->bytes;
    header->mapped = needed;
    header->bytes = bytes;
    return true;
}

void *memory_resize(void *block, size_t count, size_t size)
{
    size_t bytes = 0;
    if (block && !__builtin_mul_overflow(count, size, &bytes) && bytes < SIZE_MAX / 2 &&
        resize_in_place(block, bytes))
        return block;
    void *resized = memory_allocate(count, size);
    if (resized && block) {
        const size_t old = header_of(block)->bytes;
        memcpy(resized, block, old < bytes ? old : bytes);
        memory_free(block);
    }
    return resized;
}

starmg_status memory_resize_at(void *address, size_t count, size_t size)
{
    void *block = NULL;
    memcpy((void *)&block, address, sizeof block);
    block = memory_resize(block, count, size);
    if (block)
        memcpy(address, (void *)&block, sizeof block);
    return block ? STARMG_OK : STARMG_FAILURE;
}

void memory_free(void *block)
{
    if (!block)
        return;
    struct header *header = header_of(block);
    devices_forget(block, header->bytes);
    in_use -= header->bytes;
    if (header->mapped > 0)
        free_paged(header);
    else
        free(header->base);
}

void memory_free_all(void *const blocks[], size_t count)
{
    for (size_t i = 0; i < count; i++)
        memory_free(blocks[i]);
}

void memory_trim(void)
{
    pages_release();
}

size_t memory_in_use(void)
{
    return in_use;
}

long memory_fail_after(long successes)
{
    return atomic_exchange(&countdown, successes);
}
