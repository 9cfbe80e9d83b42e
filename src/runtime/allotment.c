#include "runtime/allotment.h"
#include <dlfcn.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* An OpenMP runtime that binds threads has cut the process's units into places. */
static void add_places(void *library, cpu_set_t *units)
{
    int (*count_places)(void) = NULL;
    int (*count_units)(int) = NULL;
    void (*list_units)(int, int *) = NULL;
    *(void **)&count_places = dlsym(library, "omp_get_num_places");
    *(void **)&count_units = dlsym(library, "omp_get_place_num_procs");
    *(void **)&list_units = dlsym(library, "omp_get_place_proc_ids");
    for (int place = 0; count_places && count_units && list_units && place < count_places();
         place++) {
        int list[CPU_SETSIZE];
        const int count = count_units(place);
        if (count > CPU_SETSIZE)
            continue;
        list_units(place, list);
        for (int i = 0; i < count; i++)
            CPU_SET(list[i], units);
    }
}

void allotted_units(cpu_set_t *units)
{
    static const char *const runtimes[] = {"libgomp.so.1", "libomp.so.5", "libomp.so",
                                           "libiomp5.so"};
    if (sched_getaffinity(0, sizeof *units, units) != 0)
        for (int unit = 0; unit < CPU_SETSIZE; unit++)
            CPU_SET(unit, units);
    if (!getenv("OMP_PROC_BIND") && !getenv("OMP_PLACES") && !getenv("GOMP_CPU_AFFINITY") &&
        !getenv("KMP_AFFINITY"))
        return;
    add_places(RTLD_DEFAULT, units);
    /* Python loads its modules' libraries out of sight of the others. */
    for (size_t i = 0; i < sizeof runtimes / sizeof *runtimes; i++) {
        void *library = dlopen(runtimes[i], RTLD_LAZY | RTLD_NOLOAD);
        if (library) {
            add_places(library, units);
            dlclose(library);
        }
    }
}

/* The first two numbers of a file; 0 for what is missing or a word. */
static void read_numbers(const char *folder, const char *name, double numbers[2])
{
    char path[2 * PATH_MAX + 32], line[64] = "", *rest = line;
    snprintf(path, sizeof path, "%s/%s", folder, name);
    FILE *file = fopen(path, "re");
    if (file) {
        if (!fgets(line, sizeof line, file))
            line[0] = '\0';
        fclose(file);
    }
    for (int i = 0; i < 2; i++)
        numbers[i] = (double)strtoll(rest, &rest, 10);
}

/* The least of a group and of those above it. In a container only the top may be there. */
static double quota_along(const char *root, const char *mount, char *group)
{
    double least = INFINITY;
    for (char *end = group + strlen(group); end; end = strrchr(group, '/')) {
        char folder[2 * PATH_MAX];
        double limit[2], period[2];
        *end = '\0';
        snprintf(folder, sizeof folder, "%s/sys/fs/cgroup/%s%s", root, mount, group);
        read_numbers(folder, mount[0] ? "cpu.cfs_quota_us" : "cpu.max", limit);
        if (mount[0]) {
            read_numbers(folder, "cpu.cfs_period_us", period);
            limit[1] = period[0];
        }
        if (limit[0] > 0 && limit[1] > 0)
            least = fmin(least, limit[0] / limit[1]);
    }
    return least;
}

double allotted_quota(const char *root)
{
    char line[PATH_MAX];
    snprintf(line, sizeof line, "%s/proc/self/cgroup", root);
    FILE *file = fopen(line, "re");
    if (!file)
        return INFINITY;
    double least = INFINITY;
    /* A line is NUMBER:CONTROLLERS:GROUP, and version 2 names no controllers. */
    while (fgets(line, sizeof line, file)) {
        char *controllers = strchr(line, ':');
        char *group = controllers ? strchr(++controllers, ':') : NULL;
        if (!group)
            continue;
        *group++ = '\0';
        group[strcspn(group, "\n")] = '\0';
        if (!controllers[0] || strstr(controllers, "cpu"))
            least = fmin(least, quota_along(root, controllers, group));
    }
    fclose(file);
    return least;
}

static int number_in(const char *name)
{
    const char *text = getenv(name);
    return text ? (int)strtol(text, NULL, 10) : 0;
}

/* Slurm writes "4(x2),3" for two nodes of 4 tasks and one of 3. */
static int slurm_tasks_on(const char *list, long node)
{
    for (char *rest = NULL; list; list = *rest == ',' ? rest + 1 : NULL) {
        const long tasks = strtol(list, &rest, 10);
        long nodes = 1;
        if (strncmp(rest, "(x", 2) == 0) {
            nodes = strtol(rest + 2, &rest, 10);
            rest += *rest == ')';
        }
        if (node < nodes)
            return (int)tasks;
        node -= nodes;
    }
    return 0;
}

struct node_ranks launcher_ranks(void)
{
    /* Slurm comes last, because it also starts the daemons of the others. */
    static const char *const names[][2] = {
        {"OMPI_COMM_WORLD_LOCAL_SIZE", "OMPI_COMM_WORLD_LOCAL_RANK"},
        {"MPI_LOCALNRANKS", "MPI_LOCALRANKID"},
        {"MV2_COMM_WORLD_LOCAL_SIZE", "MV2_COMM_WORLD_LOCAL_RANK"},
        {"PALS_LOCAL_SIZE", "PALS_LOCAL_RANKID"}};
    struct node_ranks ranks = {0};
    for (size_t i = 0; ranks.count <= 0 && i < sizeof names / sizeof *names; i++)
        ranks = (struct node_ranks){number_in(names[i][0]), number_in(names[i][1])};
    if (ranks.count <= 0)
        ranks = (struct node_ranks){
            slurm_tasks_on(getenv("SLURM_STEP_TASKS_PER_NODE"), number_in("SLURM_NODEID")),
            number_in("SLURM_LOCALID")};
    return ranks.place >= 0 && ranks.place < ranks.count ? ranks : (struct node_ranks){0};
}

bool launcher_is_present(void)
{
    return getenv("OMPI_COMM_WORLD_SIZE") || getenv("PMIX_RANK") || getenv("PMI_RANK") ||
           getenv("PMI_FD") || getenv("SLURM_STEP_ID") || getenv("ALPS_APP_PE");
}
