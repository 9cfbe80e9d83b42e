/* Runs of memory on huge pages, with a pool of those that were given back. Several runs share a
 * page, so none wastes the rest of its last. Thread-safe. */
#ifndef STARMG_RUNTIME_PAGES_H
#define STARMG_RUNTIME_PAGES_H

#include <stddef.h>

/* Sizes are multiples of RUN_UNIT. */
enum { HUGE_PAGE = 2 << 20, RUN_UNIT = 4096 };

/* Returns NULL on failure. The first *dirty bytes hold old data, and the rest are zero. */
char *pages_take(size_t bytes, size_t *dirty);

/* Only from the pool, and so all dirty; NULL if it has no such run. */
char *pages_reuse(size_t bytes);

/* A run, or the tail of one. */
void pages_give(char *start, size_t bytes);

/* Returns the pool's whole pages to the system. */
void pages_release(void);

/* Asks for huge pages under memory from elsewhere. */
void pages_advise(void *start, size_t bytes);

#endif
