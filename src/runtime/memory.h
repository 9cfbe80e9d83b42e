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

void memory_free(void *block);

/* Gives the pages of freed blocks back to the system. */
void memory_trim(void);

/* Bytes in live blocks, and the most since the last call of memory_take_peak. */
size_t memory_in_use(void);
size_t memory_take_peak(void);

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

#endif
