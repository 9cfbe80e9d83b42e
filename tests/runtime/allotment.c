/* The cores that a launcher, a control group and OpenMP leave to a rank. */
#include "runtime/cores.h"
#include "support/harness.h"
#include <dlfcn.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static char root[PATH_MAX / 2];

static void new_root(void)
{
    snprintf(root, sizeof root, "%s/rootXXXXXX", getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp");
    REQUIRE(mkdtemp(root) != NULL);
}

static void put(const char *name, const char *text)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", root, name);
    for (char *slash = path + strlen(root); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(path, 0700);
        *slash = '/';
    }
    FILE *file = fopen(path, "w");
    REQUIRE(file != NULL);
    fputs(text, file);
    fclose(file);
}

static void the_tightest_quota_holds(void)
{
    new_root();
    CHECK(isinf(allotted_quota(root)));
    put("proc/self/cgroup", "0::/pods/one\n");
    put("sys/fs/cgroup/pods/one/cpu.max", "max 100000\n");
    CHECK(isinf(allotted_quota(root)));
    put("sys/fs/cgroup/cpu.max", "800000 100000\n");
    CHECK_NEAR(allotted_quota(root), 8, 0);
    put("sys/fs/cgroup/pods/cpu.max", "125000 50000\n");
    CHECK_NEAR(allotted_quota(root), 2.5, 0);

    new_root();
    put("proc/self/cgroup", "5:memory:/docker/a\nnonsense\n4:cpu,cpuacct:/docker/a\n");
    put("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000\n");
    put("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "-1\n");
    CHECK(isinf(allotted_quota(root)));
    put("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "300000\n");
    CHECK_NEAR(allotted_quota(root), 3, 0);
}

static void launchers_tell_their_ranks(void)
{
    const char *const inherited[] = {"OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS",
                                     "MV2_COMM_WORLD_LOCAL_SIZE", "PALS_LOCAL_SIZE",
                                     "SLURM_STEP_TASKS_PER_NODE"};
    for (size_t i = 0; i < sizeof inherited / sizeof *inherited; i++)
        unsetenv(inherited[i]);
    CHECK_EQUAL(launcher_ranks().count, 0);
    setenv("SLURM_STEP_TASKS_PER_NODE", "12(x2),7,3(x4)", 1);
    setenv("SLURM_LOCALID", "2", 1);
    const int tasks[] = {12, 12, 7, 3, 3, 3, 3, 0};
    for (int node = 0; node < 8; node++) {
        setenv("SLURM_NODEID", (char[]){(char)('0' + node), '\0'}, 1);
        CHECK_EQUAL(launcher_ranks().count, tasks[node]);
    }
    setenv("MPI_LOCALNRANKS", "6", 1);
    setenv("MPI_LOCALRANKID", "5", 1);
    CHECK_EQUAL(launcher_ranks().count, 6);
    CHECK_EQUAL(launcher_ranks().place, 5);
}

static void ranks_on_their_own_communicators_share_the_cores(void)
{
    const struct sharing alone = {1, 0, 1};
    const struct node_ranks launched = {16, 5};
    CHECK_EQUAL(cores_add_outsiders(alone, launched, 64, 64).sharers, 16);
    CHECK_EQUAL(cores_add_outsiders(alone, launched, 64, 64).place, 5);
    CHECK_EQUAL(cores_add_outsiders(alone, launched, 32, 64).sharers, 8);
    CHECK_EQUAL(cores_add_outsiders(alone, launched, 4, 64).sharers, 1);
    CHECK_EQUAL(cores_add_outsiders((struct sharing){3, 2, 16}, launched, 32, 64).sharers, 3);
}

static void openmp_does_not_hide_the_other_cores(void)
{
    cpu_set_t before, bound, allotted;
    REQUIRE(sched_getaffinity(0, sizeof before, &before) == 0);
    setenv("OMP_PROC_BIND", "true", 1);
    unsetenv("OMP_PLACES");
    if (CPU_COUNT(&before) < 2 || dlopen("libgomp.so.1", RTLD_NOW | RTLD_NOLOAD) ||
        !dlopen("libgomp.so.1", RTLD_NOW)) {
        test_skip("it takes two cores and an OpenMP runtime that is yet to start");
        return;
    }
    REQUIRE(sched_getaffinity(0, sizeof bound, &bound) == 0);
    CHECK_AT_MOST(CPU_COUNT(&bound), CPU_COUNT(&before) - 1);
    allotted_units(&allotted);
    CHECK(CPU_EQUAL(&allotted, &before));
}

TEST_MAIN(TEST(the_tightest_quota_holds), TEST(launchers_tell_their_ranks),
          TEST(ranks_on_their_own_communicators_share_the_cores),
          TEST(openmp_does_not_hide_the_other_cores))
