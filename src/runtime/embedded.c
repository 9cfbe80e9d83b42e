#include "runtime/embedded.h"
#include <inttypes.h>
#include <pthread.h>
#include <stdlib.h>

/* A steady stream of the application's tasks must not keep a setup out. */
static pthread_rwlock_t workers_memory = PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP;

static struct {
    pthread_mutex_t lock;
    bool happened;
    struct error error;
} refusal = {.lock = PTHREAD_MUTEX_INITIALIZER};

starmg_status embedded_check_context(void)
{
    const unsigned chosen = starpu_sched_ctx_get_context();
    unsigned cpus = starpu_cpu_worker_get_count();
    if (chosen < STARPU_NMAX_SCHED_CTXS) {
        int *workers = NULL;
        const unsigned count = starpu_sched_ctx_get_workers_list(chosen, &workers);
        cpus = 0;
        for (unsigned i = 0; i < count; i++)
            cpus += starpu_worker_get_type(workers[i]) == STARPU_CPU_WORKER;
        free(workers);
    }
    return cpus > 0 ? STARMG_OK
                    : fail(STARMG_BAD_INPUT,
                           "starmg needs a CPU worker, and the scheduling context has none");
}

starmg_status embedded_check_handle(starpu_data_handle_t handle, int64_t length, const char *name)
{
    if (!handle)
        return fail(STARMG_BAD_INPUT, "the handle of %s is NULL", name);
    if (starpu_data_get_interface_id(handle) != STARPU_VECTOR_INTERFACE_ID)
        return fail(STARMG_BAD_INPUT, "the handle of %s does not have the vector interface", name);
    if (starpu_vector_get_elemsize(handle) != sizeof(double))
        return fail(STARMG_BAD_INPUT, "the handle of %s has elements of %zu bytes, not doubles",
                    name, starpu_vector_get_elemsize(handle));
    const int64_t entries = (int64_t)starpu_vector_get_nx(handle);
    if (entries != length)
        return fail(STARMG_BAD_INPUT, "the handle of %s has %" PRId64 " entries, not %" PRId64,
                    name, entries, length);
    return STARMG_OK;
}

bool embedded_has_offset(starpu_data_handle_t handle)
{
    if (starpu_data_get_interface_id(handle) != STARPU_VECTOR_INTERFACE_ID)
        return false;
    for (unsigned node = 0; node < starpu_memory_nodes_get_count(); node++) {
        const struct starpu_vector_interface *copy =
            starpu_data_get_interface_on_node(handle, node);
        if (copy->offset != 0)
            return true;
    }
    return false;
}

void embedded_share(void)
{
    pthread_rwlock_rdlock(&workers_memory);
}

void embedded_exclude(void)
{
    pthread_rwlock_wrlock(&workers_memory);
}

void embedded_release(void)
{
    pthread_rwlock_unlock(&workers_memory);
}

void embedded_keep_refusal(void)
{
    pthread_mutex_lock(&refusal.lock);
    if (!refusal.happened)
        refusal.error = *error_last();
    refusal.happened = true;
    pthread_mutex_unlock(&refusal.lock);
}

starmg_status embedded_status(void)
{
    pthread_mutex_lock(&refusal.lock);
    const starmg_status status =
        refusal.happened ? fail(STARMG_BAD_INPUT, "%s", refusal.error.message) : STARMG_OK;
    refusal.happened = false;
    pthread_mutex_unlock(&refusal.lock);
    return status;
}
