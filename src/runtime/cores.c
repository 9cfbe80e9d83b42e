#include "runtime/cores.h"
#include <hwloc.h>
#include <hwloc/glibc-sched.h>
#include <stdlib.h>

struct sharing {
    int sharers, place;
};

static int launcher_number(const char *name)
{
    const char *text = getenv(name);
    return text ? (int)strtol(text, NULL, 10) : 0;
}

static struct sharing count_sharers(MPI_Comm comm, const cpu_set_t *mine, int machine_units)
{
    MPI_Comm node = MPI_COMM_NULL;
    int rank = 0;
    int size = 1;
    MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    MPI_Comm_rank(node, &rank);
    MPI_Comm_size(node, &size);
    struct sharing sharing = {0, 0};
    for (int other = 0; other < size; other++) {
        cpu_set_t common = *mine;
        MPI_Bcast(&common, sizeof common, MPI_BYTE, other, node);
        CPU_AND(&common, &common, mine);
        if (CPU_COUNT(&common) > 0) {
            sharing.sharers++;
            sharing.place += other < rank;
        }
    }
    MPI_Comm_free(&node);

    /* Ranks outside `comm` cannot be asked; if they are not bound, the launcher's count holds. */
    const int launched = launcher_number("OMPI_COMM_WORLD_LOCAL_SIZE");
    if (launched > size && CPU_COUNT(mine) >= machine_units)
        return (struct sharing){launched, launcher_number("OMPI_COMM_WORLD_LOCAL_RANK")};
    return sharing;
}

void cores_divide(int cores, int sharers, int place, int *first, int *count)
{
    *first = place * cores / sharers;
    *count = (place + 1) * cores / sharers - *first;
    if (*count == 0)
        *count = 1;
}

static void take_cores(hwloc_topology_t topology, struct sharing sharing, struct core_share *share)
{
    hwloc_bitmap_t allowed = hwloc_bitmap_alloc();
    hwloc_bitmap_t taken = hwloc_bitmap_alloc();
    if (allowed && taken) {
        hwloc_cpuset_from_glibc_sched_affinity(topology, allowed, &share->set, sizeof share->set);
        const int depth = hwloc_get_type_or_below_depth(topology, HWLOC_OBJ_CORE);
        int cores = 0;
        hwloc_obj_t core = NULL;
        while ((core = hwloc_get_next_obj_covering_cpuset_by_depth(topology, allowed, depth, core)))
            cores++;
        int first = 0;
        cores_divide(cores, sharing.sharers, sharing.place, &first, &share->cores);
        for (int i = 0; i < first + share->cores; i++) {
            core = hwloc_get_next_obj_covering_cpuset_by_depth(topology, allowed, depth, core);
            if (core && i >= first)
                hwloc_bitmap_or(taken, taken, core->cpuset);
        }
        hwloc_bitmap_and(taken, taken, allowed);
        /* With more ranks than cores, the system balances them best. */
        share->crowded = cores < sharing.sharers;
        if (!share->crowded && !hwloc_bitmap_iszero(taken))
            hwloc_cpuset_to_glibc_sched_affinity(topology, taken, &share->set, sizeof share->set);
    }
    hwloc_bitmap_free(allowed);
    hwloc_bitmap_free(taken);
}

struct core_share cores_share(MPI_Comm comm)
{
    struct core_share share = {.cores = 1};
    if (sched_getaffinity(0, sizeof share.set, &share.set) != 0)
        for (int unit = 0; unit < CPU_SETSIZE; unit++)
            CPU_SET(unit, &share.set);

    hwloc_topology_t topology = NULL;
    const int loaded = hwloc_topology_init(&topology) == 0 && hwloc_topology_load(topology) == 0;
    const int units = loaded ? hwloc_get_nbobjs_by_type(topology, HWLOC_OBJ_PU) : 1;
    const struct sharing sharing = count_sharers(comm, &share.set, units);
    if (loaded)
        take_cores(topology, sharing, &share);
    if (topology)
        hwloc_topology_destroy(topology);
    return share;
}
