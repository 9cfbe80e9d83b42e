/* Allocation, from any thread. Blocks are aligned to a cache line. Large ones lie on huge pages,
 * and their pages are reused within a library call, as faulting in a page costs several times more
 * than writing it. */
#ifndef STARMG_RUNTIME_MEMORY_H
#define STARMG_RUNTIME_MEMORY_H

#include "runtime/error.h"
#include <stddef.h>

enum { CACHE_LINE = 64 };

/* These record a message and return NULL on failure, and only then: a count of 0 is fine. */
void *memory_allocate(size_t count, size_t size);
void *memory_zeroed(size_t count, size_t size);

/* Keeps the contents. Shrinking a large block copies nothing; a failure leaves the block whole. */
void *memory_resize(void *block, size_t count, size_t size);

/* The same for the pointer at `address`, which a failure leaves as it is. */
starmg_status memory_resize_at(void *address, size_t count, size_t size);

void memory_free(void *block);
void memory_free_all(void *const blocks[], size_t count);

/* Gives the pages of freed blocks back to the system. */
void memory_trim(void);

/* Bytes in live blocks. */
size_t memory_in_use(void);

/* For tests: lets `successes` more allocations succeed and fails the next; negative for never.
 * Returns what was left of the previous count, which is negative once it has struck. */
long memory_fail_after(long successes);

/* Points `pointer` at `count` new elements, and evaluates to a status. */
#define ALLOCATE(pointer, count)                                                                   \
    (((pointer) = memory_allocate((size_t)(count), sizeof(__typeof__(*(pointer))))) != NULL        \
         ? STARMG_OK                                                                               \
         : STARMG_FAILURE)
#define ALLOCATE_ZEROED(pointer, count)                                                            \
    (((pointer) = memory_zeroed((size_t)(count), sizeof(__typeof__(*(pointer))))) != NULL          \
         ? STARMG_OK                                                                               \
         : STARMG_FAILURE)

#define RESIZE(pointer, count)                                                                     \
    memory_resize_at((void *)&(pointer), (size_t)(count), sizeof *(pointer))

/* Makes room for `count` elements in an array that grows by doubling. */
#define RESERVE(pointer, capacity, count)                                                          \
    ((count) <= (capacity)                           ? STARMG_OK                                   \
     : RESIZE(pointer, 2 * (count) + 8) == STARMG_OK ? ((capacity) = 2 * (count) + 8, STARMG_OK)   \
                                                     : STARMG_FAILURE)

#define FREE_ALL(...)                                                                              \
    memory_free_all((void *[]){__VA_ARGS__}, sizeof((void *[]){__VA_ARGS__}) / sizeof(void *))

#endif
