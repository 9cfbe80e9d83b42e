/* Runs of huge pages, with a pool of those that were given back. Thread-safe. */
#ifndef STARMG_RUNTIME_PAGES_H
#define STARMG_RUNTIME_PAGES_H

#include <stddef.h>

enum { HUGE_PAGE = 2 << 20 };

/* Sizes are multiples of HUGE_PAGE. Returns NULL on failure. The first *dirty bytes hold old data,
 * and the rest are zero. */
char *pages_take(size_t bytes, size_t *dirty);

/* A run, or the tail of one. */
void pages_give(char *start, size_t bytes);

/* Empties the pool. */
void pages_release(void);

#endif
