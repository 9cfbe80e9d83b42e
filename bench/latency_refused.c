/* The communication that the library does not model. Left to MPI, these calls would hand stamps to
 * the application, wait for ever or take no latency, so they stop the program instead. mpi.h is
 * left out because their parameters do not matter. */
#include <stdlib.h>

#include "support.h"

#define REFUSE(name)                                                                               \
    int MPI_##name(void)                                                                           \
    {                                                                                              \
        stop(EXIT_FAILURE, "the latency library does not model MPI_" #name);                       \
    }

/* clang-format off */
REFUSE(Bsend) REFUSE(Ibsend) REFUSE(Rsend) REFUSE(Irsend) REFUSE(Ssend) REFUSE(Sendrecv)
REFUSE(Sendrecv_replace) REFUSE(Send_init) REFUSE(Bsend_init) REFUSE(Rsend_init) REFUSE(Ssend_init)
REFUSE(Recv_init) REFUSE(Probe) REFUSE(Iprobe) REFUSE(Mprobe) REFUSE(Improbe)

REFUSE(Testany) REFUSE(Testsome) REFUSE(Waitany) REFUSE(Waitsome) REFUSE(Request_free)
REFUSE(Request_get_status)

REFUSE(Gather) REFUSE(Gatherv) REFUSE(Scatter) REFUSE(Scatterv) REFUSE(Allgatherv)
REFUSE(Alltoallw) REFUSE(Reduce_scatter) REFUSE(Reduce_scatter_block) REFUSE(Scan) REFUSE(Exscan)

REFUSE(Ibarrier) REFUSE(Ibcast) REFUSE(Ireduce) REFUSE(Igather) REFUSE(Igatherv) REFUSE(Iscatter)
REFUSE(Iscatterv) REFUSE(Iallgather) REFUSE(Iallgatherv) REFUSE(Ialltoall) REFUSE(Ialltoallv)
REFUSE(Ialltoallw) REFUSE(Ireduce_scatter) REFUSE(Ireduce_scatter_block) REFUSE(Iscan)
REFUSE(Iexscan)

REFUSE(Comm_create) REFUSE(Comm_idup) REFUSE(Comm_dup_with_info) REFUSE(Intercomm_create)
REFUSE(Cart_create) REFUSE(Graph_create) REFUSE(Dist_graph_create)
REFUSE(Dist_graph_create_adjacent)

REFUSE(Win_create) REFUSE(Win_create_dynamic) REFUSE(Win_allocate) REFUSE(Win_allocate_shared)
    /* clang-format on */
