#include "runtime/runtime.h"
#include "config.h"
#include "runtime/embedded.h"
#include "runtime/launch.h"
#include "runtime/memory.h"
#include "runtime/phase.h"
#include "runtime/scratch.h"
#include "runtime/serial.h"
#include "runtime/team.h"
#include <pthread.h>
#include <starpu_mpi.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <time.h>

int openblas_get_num_threads(void);
void openblas_set_num_threads(int count);

/* Open MPI's, and NULL with another MPI. Returns the setting before. */
__attribute__((weak)) bool opal_progress_set_yield_when_idle(bool yields);

static struct {
    pthread_mutex_t lock;
    bool watching, stopped;
    bool forked; /* this is a child, which has none of the threads and must leave MPI alone */
    bool owns_starpu, owns_starpu_mpi;
    struct core_share share;
    struct starpu_driver driver;
    pthread_t driver_thread;
    int idle_hook;
    int blas_threads;
    bool mpi_yielded;
} runtime = {.lock = PTHREAD_MUTEX_INITIALIZER};

/* An idle worker spins, maybe on the core of the thread it is waiting for. Among many
 * spinning threads, Linux may pass a yielded core between idle ones for milliseconds. */
static unsigned yield_core(void *unused)
{
    (void)unused;
    if (runtime.share.crowded)
        nanosleep(&(struct timespec){.tv_nsec = 20000}, NULL);
    else
        sched_yield();
    return 1;
}

/* StarPU-MPI's polling thread usually shares a core with a worker, and would take half of it. The
 * environment variable for this comes too late where the application starts MPI. */
static bool let_mpi_yield(bool yields)
{
    const bool settable =
        opal_progress_set_yield_when_idle && !getenv("OMPI_MCA_mpi_yield_when_idle");
    return settable && opal_progress_set_yield_when_idle(yields);
}

static void become_driver(void)
{
    if (pthread_equal(runtime.driver_thread, pthread_self()) && starpu_worker_get_id() >= 0)
        return;
    runtime.driver_thread = pthread_self();
    /* StarPU names the thread after its worker, and the first thread's name is the program's. */
    char name[16] = "";
    prctl(PR_GET_NAME, name);
    starpu_driver_init(&runtime.driver);
    prctl(PR_SET_NAME, name);
}

/* MPI_Finalize calls this first, whoever calls MPI_Finalize. */
static int stop(MPI_Comm comm, int key, void *value, void *extra)
{
    DEFAULT_FLOATING_POINT();
    (void)comm, (void)key, (void)value, (void)extra;
    if (runtime.forked)
        return MPI_SUCCESS;
    if (!runtime.owns_starpu && runtime_is_running())
        tasks_finish();
    runtime.stopped = true;
    devices_close();
    if (runtime.owns_starpu) {
        starpu_resume();
        become_driver();
        if (runtime.owns_starpu_mpi)
            starpu_mpi_shutdown();
        starpu_idle_hook_deregister(runtime.idle_hook);
        starpu_driver_deinit(&runtime.driver);
        starpu_shutdown();
    }
    team_destroy_all();
    scratch_destroy();
    memory_trim();
    return MPI_SUCCESS;
}

static void finalize_mpi(int exit_status, void *unused)
{
    (void)unused;
    if (runtime.forked)
        return;
    int finalized = 0;
    int ranks = 1;
    MPI_Finalized(&finalized);
    if (!finalized && pthread_mutex_trylock(&runtime.lock) == 0) {
        pthread_mutex_unlock(&runtime.lock);
        MPI_Comm_size(MPI_COMM_WORLD, &ranks);
        if (exit_status == 0 || ranks == 1)
            MPI_Finalize();
    }
    launch_clean_up();
}

/* Another thread may have been inside starmg. */
static void become_child(void)
{
    runtime.forked = true;
    pthread_mutex_init(&runtime.lock, NULL);
    tasks_abandon();
}

static starmg_status check_process(void)
{
    return runtime.forked
               ? fail(
                     STARMG_BAD_INPUT,
                     "this process was forked after starmg had started, and neither MPI nor StarPU "
                     "survives that: fork before the first call, or start a new program")
               : STARMG_OK;
}

static starmg_status start_mpi(void)
{
    int initialized = 0;
    int finalized = 0;
    MPI_Initialized(&initialized);
    MPI_Finalized(&finalized);
    if (finalized)
        return fail(STARMG_BAD_INPUT, "MPI has been finalised");
    if (!initialized) {
        TRY(launch_mpi());
        on_exit(finalize_mpi, NULL);
    }
    if (!runtime.watching) {
        int key = 0;
        MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, stop, &key, NULL);
        MPI_Comm_set_attr(MPI_COMM_SELF, key, NULL);
        MPI_Comm_free_keyval(&key);
        pthread_atfork(NULL, NULL, become_child);
        runtime.watching = true;
    }
    return STARMG_OK;
}

static starmg_status start_starpu(const struct core_share *share)
{
    runtime.share = *share;
    TRY(launch_starpu(share, &runtime.driver));
    runtime.owns_starpu = true;
    runtime.idle_hook = starpu_idle_hook_register(yield_core, NULL);
    become_driver();
    starpu_pause();
    return STARMG_OK;
}

static starmg_status start_workers(struct team *team)
{
    /* Some ranks may have started earlier, on another communicator. */
    double missing = !starpu_is_initialized();
    TRY(team_max(team, &missing, 1));
    if (missing > 0) {
        struct core_share share;
        TRY(cores_share(team, &share));
        if (!starpu_is_initialized())
            TRY(start_starpu(&share));
    }
    if (team->size > 1 && runtime.owns_starpu && !runtime.owns_starpu_mpi) {
        TRY(launch_starpu_mpi(&runtime.share, team->comm));
        runtime.owns_starpu_mpi = true;
    }
    devices_survey();
    double workers = starpu_worker_get_count();
    TRY(team_max(team, &workers, 1));
    team->workers = (int)workers;
    return STARMG_OK;
}

static starmg_status start(MPI_Comm comm, struct team **team)
{
    if (comm == MPI_COMM_NULL)
        return fail(STARMG_BAD_INPUT, "the communicator is MPI_COMM_NULL");
    TRY(check_process());
    /* Submitted cycles may still be using MPI. */
    if (runtime_is_running())
        tasks_finish();
    TRY(start_mpi());
    TRY(team_find(comm, team));
    return team_agree(*team, start_workers(*team));
}

void runtime_exclude(void)
{
    pthread_mutex_lock(&runtime.lock);
}

void runtime_admit(void)
{
    memory_trim();
    pthread_mutex_unlock(&runtime.lock);
}

starmg_status runtime_start(MPI_Comm comm, struct team **team)
{
    pthread_mutex_lock(&runtime.lock);
    const starmg_status status = start(comm, team);
    pthread_mutex_unlock(&runtime.lock);
    return status;
}

bool runtime_is_running(void)
{
    return !runtime.stopped && !runtime.forked && starpu_is_initialized();
}

bool runtime_is_own(void)
{
    return runtime.owns_starpu;
}

bool runtime_exceeds_thread_level(const struct team *team)
{
    int level = MPI_THREAD_SINGLE;
    MPI_Query_thread(&level);
    return team->size > 1 && !serial_is_on() && level < MPI_THREAD_SERIALIZED;
}

starmg_status runtime_visit(void)
{
    TRY(check_process());
    pthread_mutex_lock(&runtime.lock);
    const starmg_status status = runtime_is_running()
                                     ? embedded_check_context()
                                     : fail(STARMG_BAD_INPUT, "MPI or StarPU has been shut down");
    if (status != STARMG_OK)
        pthread_mutex_unlock(&runtime.lock);
    return status;
}

starmg_status runtime_enter(void)
{
    TRY(runtime_visit());
    tasks_finish();
    runtime.blas_threads = openblas_get_num_threads();
    openblas_set_num_threads(1);
    runtime.mpi_yielded = let_mpi_yield(true);
    if (runtime.owns_starpu) {
        become_driver();
        starpu_resume();
    }
    return STARMG_OK;
}

void runtime_leave(void)
{
    phases_finish();
    tasks_finish();
    serial_switch(false);
    if (runtime.owns_starpu)
        starpu_pause();
    openblas_set_num_threads(runtime.blas_threads);
    let_mpi_yield(runtime.mpi_yielded);
    runtime_admit();
}

void runtime_work(void)
{
    if (serial_run())
        return;
    if (runtime.owns_starpu)
        starpu_driver_run_once(&runtime.driver);
    else
        sched_yield();
}

int runtime_workers(void)
{
    return (int)starpu_cpu_worker_get_count();
}

double runtime_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

starmg_status starmg_start(MPI_Comm comm)
{
    DEFAULT_FLOATING_POINT();
    struct team *team = NULL;
    return runtime_start(comm, &team);
}

const char *starmg_version(void)
{
    return PACKAGE_VERSION;
}
