#include "runtime/scratch.h"
#include "runtime/guest.h"
#include "runtime/memory.h"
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
        if (posix_memalign(&larger, CACHE_LINE, bytes) != 0)
            return fail(STARMG_FAILURE, "out of memory: a worker needs %.3g MB to work in",
                        (double)bytes / 1e6);
        tasks_wait();
        guest_exclude();
        free(blocks[i]);
        blocks[i] = larger;
        guest_release();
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
