#include "runtime/cores.h"
#include <hwloc.h>
#include <hwloc/glibc-sched.h>
#include <math.h>

static starmg_status count_sharers(struct team *team, MPI_Comm node, const cpu_set_t *mine,
                                   struct sharing *sharing)
{
    int rank = 0;
    MPI_Comm_rank(node, &rank);
    MPI_Comm_size(node, &sharing->on_node);
    for (int other = 0; other < sharing->on_node; other++) {
        cpu_set_t common = *mine;
        TRY_MPI(team, MPI_Bcast(&common, sizeof common, MPI_BYTE, other, node));
        CPU_AND(&common, &common, mine);
        if (CPU_COUNT(&common) > 0) {
            sharing->sharers++;
            sharing->place += other < rank;
        }
    }
    return STARMG_OK;
}

struct sharing cores_add_outsiders(struct sharing inside, struct node_ranks launched, int own_units,
                                   int machine_units)
{
    if (launched.count <= inside.on_node)
        return inside;
    if (own_units >= machine_units)
        return (struct sharing){launched.count, launched.place, launched.count};
    const int even = (launched.count * own_units + machine_units - 1) / machine_units;
    return even > inside.sharers ? (struct sharing){even, -1, launched.count}
                                 : (struct sharing){inside.sharers, inside.place, launched.count};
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
        cores_divide(cores, sharing.sharers, sharing.place > 0 ? sharing.place : 0, &first,
                     &share->cores);
        share->machine_cores = (int)hwloc_get_nbobjs_by_depth(topology, depth);
        for (int i = 0; i < first + share->cores; i++) {
            core = hwloc_get_next_obj_covering_cpuset_by_depth(topology, allowed, depth, core);
            if (core && i >= first)
                hwloc_bitmap_or(taken, taken, core->cpuset);
        }
        hwloc_bitmap_and(taken, taken, allowed);
        /* With more ranks than cores, the system balances them best. */
        share->crowded = cores < sharing.sharers;
        if (!share->crowded && sharing.place >= 0 && !hwloc_bitmap_iszero(taken))
            hwloc_cpuset_to_glibc_sched_affinity(topology, taken, &share->set, sizeof share->set);
    }
    hwloc_bitmap_free(allowed);
    hwloc_bitmap_free(taken);
}

starmg_status cores_share(struct team *team, struct core_share *share)
{
    *share = (struct core_share){.cores = 1};
    allotted_units(&share->set);
    struct sharing sharing = {0};
    MPI_Comm node = MPI_COMM_NULL;
    TRY_MPI(team, MPI_Comm_split_type(team->comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node));
    TRY(count_sharers(team, node, &share->set, &sharing));
    MPI_Comm_free(&node);

    hwloc_topology_t topology = NULL;
    if (hwloc_topology_init(&topology) == 0 && hwloc_topology_load(topology) == 0) {
        sharing = cores_add_outsiders(sharing, launcher_ranks(), CPU_COUNT(&share->set),
                                      hwloc_get_nbobjs_by_type(topology, HWLOC_OBJ_PU));
        take_cores(topology, sharing, share);
    }
    if (topology)
        hwloc_topology_destroy(topology);
    /* Workers spin, so any beyond the quota would have all of them throttled. */
    const double quota = allotted_quota("") / sharing.on_node;
    share->cores = (int)fmax(1, fmin(share->cores, floor(quota)));
    share->crowded |= quota < 1;
    return STARMG_OK;
}
