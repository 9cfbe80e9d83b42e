/* A collective on p ranks takes ceil(log2 p) rounds, as by a binomial tree or recursive doubling,
 * and each round takes one latency. */
#include <math.h>
#include <sched.h>

#include "latency_network.h"

static double time_of_rounds(MPI_Comm comm)
{
    int ranks;
    PMPI_Comm_size(comm, &ranks);
    return ceil(log2(ranks)) * network_latency();
}

/* A sleep would overshoot by as much as the shortest latencies of interest. */
static int after_rounds(double start, MPI_Comm comm, int result)
{
    if (result == MPI_SUCCESS && comm != MPI_COMM_NULL)
        for (double end = start + time_of_rounds(comm); network_now() < end;)
            sched_yield();
    return result;
}

/* For those in which each rank needs something from every other. */
static int among_all(MPI_Comm comm, int result)
{
    return after_rounds(network_now(), comm, result);
}

static int is_root(int root, MPI_Comm comm)
{
    int rank;
    PMPI_Comm_rank(comm, &rank);
    return rank == root;
}

int MPI_Bcast(void *buffer, int count, MPI_Datatype type, int root, MPI_Comm comm)
{
    double start = network_now();
    PMPI_Bcast(&start, 1, MPI_DOUBLE, root, comm);
    int result = PMPI_Bcast(buffer, count, type, root, comm);
    return is_root(root, comm) ? result : after_rounds(start, comm, result);
}

int MPI_Reduce(const void *input, void *output, int count, MPI_Datatype type, MPI_Op operation,
               int root, MPI_Comm comm)
{
    int result = PMPI_Reduce(input, output, count, type, operation, root, comm);
    return is_root(root, comm) ? among_all(comm, result) : result;
}

int MPI_Barrier(MPI_Comm comm)
{
    return among_all(comm, PMPI_Barrier(comm));
}

int MPI_Allreduce(const void *input, void *output, int count, MPI_Datatype type, MPI_Op operation,
                  MPI_Comm comm)
{
    return among_all(comm, PMPI_Allreduce(input, output, count, type, operation, comm));
}

int MPI_Iallreduce(const void *input, void *output, int count, MPI_Datatype type, MPI_Op operation,
                   MPI_Comm comm, MPI_Request *request)
{
    flight *trip = flight_create(request);
    trip->lag = time_of_rounds(comm);
    return PMPI_Iallreduce(input, output, count, type, operation, comm, &trip->transfer);
}

int MPI_Allgather(const void *input, int input_count, MPI_Datatype input_type, void *output,
                  int output_count, MPI_Datatype output_type, MPI_Comm comm)
{
    return among_all(comm, PMPI_Allgather(input, input_count, input_type, output, output_count,
                                          output_type, comm));
}

int MPI_Alltoall(const void *input, int input_count, MPI_Datatype input_type, void *output,
                 int output_count, MPI_Datatype output_type, MPI_Comm comm)
{
    return among_all(comm, PMPI_Alltoall(input, input_count, input_type, output, output_count,
                                         output_type, comm));
}

int MPI_Alltoallv(const void *input, const int input_counts[], const int input_starts[],
                  MPI_Datatype input_type, void *output, const int output_counts[],
                  const int output_starts[], MPI_Datatype output_type, MPI_Comm comm)
{
    return among_all(comm, PMPI_Alltoallv(input, input_counts, input_starts, input_type, output,
                                          output_counts, output_starts, output_type, comm));
}

int MPI_Comm_dup(MPI_Comm comm, MPI_Comm *created)
{
    return among_all(comm, PMPI_Comm_dup(comm, created));
}

int MPI_Comm_split(MPI_Comm comm, int colour, int key, MPI_Comm *created)
{
    return among_all(comm, PMPI_Comm_split(comm, colour, key, created));
}

int MPI_Comm_split_type(MPI_Comm comm, int kind, int key, MPI_Info info, MPI_Comm *created)
{
    return among_all(comm, PMPI_Comm_split_type(comm, kind, key, info, created));
}

int MPI_Comm_create_group(MPI_Comm comm, MPI_Group group, int tag, MPI_Comm *created)
{
    int result = PMPI_Comm_create_group(comm, group, tag, created);
    return among_all(*created, result);
}
