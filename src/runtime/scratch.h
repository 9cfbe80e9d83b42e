/* Working memory that each worker reuses from task to task, so that it stays in its cache. */
#ifndef STARMG_RUNTIME_SCRATCH_H
#define STARMG_RUNTIME_SCRATCH_H

#include "runtime/error.h"
#include <stddef.h>

/* Gives every worker at least `bytes`. For setup, outside tasks. */
starmg_status scratch_reserve(size_t bytes);

/* The running worker's, with arbitrary contents. */
void *scratch_get(void);

void scratch_destroy(void);

#endif
