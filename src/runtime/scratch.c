#include "runtime/scratch.h"
#include "runtime/embedded.h"
#include "runtime/memory.h"
#include "runtime/pages.h"
#include "runtime/task.h"
#include <stdlib.h>

/* Block 0 serves a submitting thread that is no worker. The blocks outlive every solver, so they
 * are not counted as any solver's memory. */
static void *blocks[STARPU_NMAXWORKERS + 1];
static size_t sizes[STARPU_NMAXWORKERS + 1];

starmg_status scratch_reserve(size_t bytes)
{
    for (unsigned i = 0; i <= starpu_worker_get_count(); i++) {
        if (sizes[i] >= bytes)
            continue;
        void *larger = NULL;
        /* On a huge page, what fits a core's cache by size also does so by its sets. */
        const bool huge = bytes >= HUGE_PAGE / 4;
        bytes = huge ? (bytes + HUGE_PAGE - 1) / HUGE_PAGE * HUGE_PAGE : bytes;
        if (posix_memalign(&larger, huge ? HUGE_PAGE : CACHE_LINE, bytes) != 0)
            return fail(STARMG_FAILURE, "out of memory: a worker needs %.3g MB to work in",
                        (double)bytes / 1e6);
        if (huge)
            pages_advise(larger, bytes);
        tasks_wait();
        embedded_exclude();
        free(blocks[i]);
        blocks[i] = larger;
        embedded_release();
        sizes[i] = bytes;
    }
    return STARMG_OK;
}

void *scratch_get(void)
{
    return blocks[starpu_worker_get_id() + 1];
}

void scratch_destroy(void)
{
    for (int i = 0; i <= STARPU_NMAXWORKERS; i++) {
        free(blocks[i]);
        blocks[i] = NULL;
        sizes[i] = 0;
    }
}
