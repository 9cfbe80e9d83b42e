#include "runtime/launch.h"
#include "runtime/calibration.h"
#include <starpu_mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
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

/* MPI and StarPU each have hwloc search for devices, which takes longer than all the rest. */
static void skip_devices(struct launch *launch)
{
    suggest(launch, "HWLOC_COMPONENTS",
            "-linux:pci,-linux:io,-pci,-opencl,-cuda,-nvml,-rsmi,-levelzero,-gl");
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

/* Open MPI gives all lone processes of a user one folder, which each removes as it ends, under the
 * feet of any that is starting. */
static char session_folder[PATH_MAX];

static void choose_session_folder(struct launch *launch)
{
    const char *const temporary[] = {getenv("OMPI_MCA_orte_tmpdir_base"), getenv("TMPDIR"), "/tmp",
                                     "/dev/shm"};
    for (size_t i = 0; i < sizeof temporary / sizeof *temporary; i++)
        if (temporary[i] &&
            snprintf(session_folder, PATH_MAX, "%s/starmg-mpi.XXXXXX", temporary[i]) < PATH_MAX &&
            mkdtemp(session_folder)) {
            suggest(launch, "OMPI_MCA_orte_top_session_dir", session_folder);
            return;
        }
    session_folder[0] = '\0';
}

void launch_clean_up(void)
{
    if (session_folder[0])
        rmdir(session_folder);
}

starmg_status launch_mpi(void)
{
    struct launch launch = {0};

    if (!launcher_is_present()) {
        /* A lone process needs no daemon and no search for networks. */
        suggest(&launch, "OMPI_MCA_ess_singleton_isolated", "1");
        suggest(&launch, "OMPI_MCA_pml", "ob1");
        suggest(&launch, "OMPI_MCA_btl", "self");
        choose_session_folder(&launch);
        skip_devices(&launch);
    }
    int provided = 0;
    const int result = MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &provided);
    restore(&launch);
    return result == MPI_SUCCESS ? STARMG_OK : fail(STARMG_FAILURE, "MPI could not be started");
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
#if STARPU_MAJOR_VERSION > 1 || STARPU_MINOR_VERSION >= 4
    conf.nhip = conf.nmax_fpga = 0; /* no codelet runs on these */
#endif
    /* The usual scheduler does not mind where a task's data is. */
    if (!conf.sched_policy_name && (conf.ncuda != 0 || conf.nopencl != 0))
        conf.sched_policy_name = "dmdas";
    conf.catch_signals = 0;
    *caller = (struct starpu_driver){.type = STARPU_CPU_WORKER, .id.cpu_id = 0};
    conf.not_launched_drivers = caller;
    conf.n_not_launched_drivers = 1;

    struct launch launch = {0};
    struct calibration calibration;
    TRY(calibration_open(share->machine_cores, conf.ncuda != 0 || conf.nopencl != 0, &calibration));
    if (calibration.elsewhere)
        suggest(&launch, "STARPU_PERF_MODEL_DIR", calibration.folder);
    if (calibration.damaged)
        conf.bus_calibrate = 1;
    suggest(&launch, "STARPU_SILENT", "1");
    if (conf.ncuda == 0 && conf.nopencl == 0)
        skip_devices(&launch);
    /* StarPU would count cores from the machine's first, and pin the caller's thread for good. */
    if (!getenv("STARPU_WORKERS_CPUID") && !getenv("STARPU_WORKERS_COREID"))
        suggest(&launch, "STARPU_WORKERS_NOBIND", "1");
    move_to(&launch, share);
    const int result = starpu_init(&conf);
    calibration_close(&calibration, result == 0);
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
