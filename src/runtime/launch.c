#include "runtime/launch.h"
#include <fcntl.h>
#include <limits.h>
#include <starpu_mpi.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

/* Much of MPI and StarPU is configured by the environment alone, and threads inherit their cores
 * from their creator. Both are changed for the launch and then put back. */
struct launch {
    const char *names[8];
    int count;
    bool moved;
    cpu_set_t cores_before;
};

static void suggest(struct launch *launch, const char *name, const char *value)
{
    if (!getenv(name) && setenv(name, value, 0) == 0)
        launch->names[launch->count++] = name;
}

static void move_to(struct launch *launch, const struct core_share *share)
{
    launch->moved = sched_getaffinity(0, sizeof(cpu_set_t), &launch->cores_before) == 0 &&
                    sched_setaffinity(0, sizeof(cpu_set_t), &share->set) == 0;
}

static void restore(const struct launch *launch)
{
    for (int i = 0; i < launch->count; i++)
        unsetenv(launch->names[i]);
    if (launch->moved)
        sched_setaffinity(0, sizeof(cpu_set_t), &launch->cores_before);
}

static bool was_launched(void)
{
    return getenv("OMPI_COMM_WORLD_SIZE") || getenv("PMIX_RANK") || getenv("PMI_RANK") ||
           getenv("PMI_FD") || getenv("SLURM_STEP_ID") || getenv("ALPS_APP_PE");
}

starmg_status launch_mpi(void)
{
    struct launch launch = {0};

    if (!was_launched()) {
        /* A lone process needs no daemon and no search for networks. */
        suggest(&launch, "OMPI_MCA_ess_singleton_isolated", "1");
        suggest(&launch, "OMPI_MCA_pml", "ob1");
        suggest(&launch, "OMPI_MCA_btl", "self");
    }
    int provided = 0;
    const int result = MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &provided);
    restore(&launch);
    return result == MPI_SUCCESS ? STARMG_OK : fail(STARMG_FAILURE, "MPI could not be started");
}

static bool is_usable_folder(const char *path)
{
    enum { BLOCKS_NEEDED = 64 };
    struct statvfs disk;
    mkdir(path, 0700);
    return access(path, W_OK | X_OK) == 0 && statvfs(path, &disk) == 0 &&
           (disk.f_blocks == 0 || disk.f_bavail >= BLOCKS_NEEDED);
}

/* StarPU aborts if it cannot write its description of the machine. */
static starmg_status find_model_folder(struct launch *launch, char path[PATH_MAX])
{
    const char *chosen = getenv("STARPU_PERF_MODEL_DIR");
    if (chosen) {
        snprintf(path, PATH_MAX, "%s", chosen);
        return is_usable_folder(path)
                   ? STARMG_OK
                   : fail(STARMG_FAILURE, "STARPU_PERF_MODEL_DIR=%s is not writable", chosen);
    }
    const char *home = getenv("XDG_CACHE_HOME");
    home = home ? home : getenv("STARPU_HOME");
    home = home ? home : getenv("HOME");
    if (home && snprintf(path, PATH_MAX, "%s/.starpu", home) < PATH_MAX && is_usable_folder(path) &&
        snprintf(path, PATH_MAX, "%s/.starpu/sampling", home) < PATH_MAX && is_usable_folder(path))
        return STARMG_OK;
    const char *const temporary[] = {getenv("TMPDIR"), "/tmp", "/dev/shm"};
    for (size_t i = 0; i < sizeof temporary / sizeof *temporary; i++) {
        struct stat folder;
        if (temporary[i] &&
            snprintf(path, PATH_MAX, "%s/starmg-%u", temporary[i], geteuid()) < PATH_MAX &&
            is_usable_folder(path) && lstat(path, &folder) == 0 && S_ISDIR(folder.st_mode) &&
            folder.st_uid == geteuid()) {
            suggest(launch, "STARPU_PERF_MODEL_DIR", path);
            return STARMG_OK;
        }
    }
    return fail(STARMG_FAILURE, "StarPU needs a writable folder: set STARPU_HOME to one");
}

/* Processes that start at once would read each other's half-written calibration. */
static int init_alone(const char *folder, struct starpu_conf *conf)
{
    const int lock = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (lock >= 0)
        flock(lock, LOCK_EX);
    const int result = starpu_init(conf);
    if (lock >= 0) {
        flock(lock, LOCK_UN);
        close(lock);
    }
    return result;
}

starmg_status launch_starpu(const struct core_share *share, struct starpu_driver *caller)
{
    struct starpu_conf conf;
    starpu_conf_init(&conf);
    if (conf.ncpus == 0)
        return fail(STARMG_BAD_INPUT, "STARPU_NCPU is 0, but starmg needs a CPU worker");
    if (conf.ncpus < 0)
        conf.ncpus = share->cores < STARPU_MAXCPUS ? share->cores : STARPU_MAXCPUS;
    /* Devices are used only if asked for, or each rank of a node would take them all. */
    conf.ncuda = conf.ncuda > 0 ? conf.ncuda : 0;
    if (conf.nopencl < 0 && starpu_get_env_number("STARPU_OPENCL_ON_CPUS") <= 0)
        conf.nopencl = 0;
    /* The usual scheduler does not mind where a task's data is. */
    if (!conf.sched_policy_name && (conf.ncuda != 0 || conf.nopencl != 0))
        conf.sched_policy_name = "dmdas";
    conf.catch_signals = 0;
    *caller = (struct starpu_driver){.type = STARPU_CPU_WORKER, .id.cpu_id = 0};
    conf.not_launched_drivers = caller;
    conf.n_not_launched_drivers = 1;

    struct launch launch = {0};
    char folder[PATH_MAX];
    TRY(find_model_folder(&launch, folder));
    suggest(&launch, "STARPU_SILENT", "1");
    /* StarPU would count cores from the machine's first, and pin the caller's thread for good. */
    if (!getenv("STARPU_WORKERS_CPUID") && !getenv("STARPU_WORKERS_COREID"))
        suggest(&launch, "STARPU_WORKERS_NOBIND", "1");
    move_to(&launch, share);
    const int result = init_alone(folder, &conf);
    restore(&launch);
    if (result != 0)
        return fail(STARMG_FAILURE, "StarPU could not be started: %s", strerror(-result));
    return STARMG_OK;
}

starmg_status launch_starpu_mpi(const struct core_share *share, MPI_Comm comm)
{
    struct launch launch = {0};
    if (!getenv("STARPU_MPI_THREAD_CPUID"))
        suggest(&launch, "STARPU_MPI_NOBIND", "1");
    /* Each message has a buffer of its own, so there is nothing to cache or to combine. */
    suggest(&launch, "STARPU_MPI_CACHE", "0");
    suggest(&launch, "STARPU_MPI_COOP_SENDS", "0");
    /* With a limit, sends that the receiver is not ready for could hold back those it waits for. */
    suggest(&launch, "STARPU_MPI_NDETACHED_SEND", "1000000");
    move_to(&launch, share);
    const int result = starpu_mpi_init_comm(NULL, NULL, 0, comm);
    restore(&launch);
    return result == 0 ? STARMG_OK : fail(STARMG_FAILURE, "StarPU-MPI could not be started");
}
