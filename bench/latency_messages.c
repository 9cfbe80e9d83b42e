/* Point-to-point messages. The stamp travels in one contiguous packet with the data, which costs a
 * copy at each end but leaves MPI its fastest protocol. */
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "latency_network.h"
#include "support.h"

/* Returns the packet's capacity. */
static int make_packet(flight *trip, int count, MPI_Datatype type)
{
    MPI_Count item_bytes;
    PMPI_Type_size_x(type, &item_bytes);
    double bytes = sizeof trip->due + (double)count * item_bytes;
    trip->packet = bytes <= INT_MAX ? malloc((size_t)bytes) : NULL;
    if (!trip->packet)
        stop(EXIT_FAILURE, "the latency library has no room for a message of %.0f bytes", bytes);
    return (int)bytes;
}

/* Returns the packet's size. */
static int pack(flight *trip, const void *buffer, int count, MPI_Datatype type)
{
    double due = network_now() + network_latency();
    int capacity = make_packet(trip, count, type), position = sizeof due;
    memcpy(trip->packet, &due, sizeof due);
    if (capacity > position)
        PMPI_Pack(buffer, count, type, trip->packet, capacity, &position, MPI_COMM_WORLD);
    return position;
}

int MPI_Isend(const void *buffer, int count, MPI_Datatype type, int rank, int tag, MPI_Comm comm,
              MPI_Request *request)
{
    flight *trip = flight_create(request);
    int bytes = pack(trip, buffer, count, type);
    return PMPI_Isend(trip->packet, bytes, MPI_PACKED, rank, tag, comm, &trip->transfer);
}

int MPI_Issend(const void *buffer, int count, MPI_Datatype type, int rank, int tag, MPI_Comm comm,
               MPI_Request *request)
{
    flight *trip = flight_create(request);
    /* The acknowledgement has to travel back. */
    trip->due = network_now() + 2 * network_latency();
    trip->lag = network_latency();
    int bytes = pack(trip, buffer, count, type);
    return PMPI_Issend(trip->packet, bytes, MPI_PACKED, rank, tag, comm, &trip->transfer);
}

int MPI_Irecv(void *buffer, int count, MPI_Datatype type, int rank, int tag, MPI_Comm comm,
              MPI_Request *request)
{
    flight *trip = flight_create(request);
    int capacity = make_packet(trip, count, type);
    trip->buffer = buffer;
    PMPI_Type_dup(type, &trip->type); /* the caller may free its own at once */
    return PMPI_Irecv(trip->packet, capacity, MPI_PACKED, rank, tag, comm, &trip->transfer);
}

static int wait_for(int started, MPI_Request *request, MPI_Status *status)
{
    return started == MPI_SUCCESS ? MPI_Wait(request, status) : started;
}

int MPI_Send(const void *buffer, int count, MPI_Datatype type, int rank, int tag, MPI_Comm comm)
{
    MPI_Request request;
    return wait_for(MPI_Isend(buffer, count, type, rank, tag, comm, &request), &request,
                    MPI_STATUS_IGNORE);
}

int MPI_Recv(void *buffer, int count, MPI_Datatype type, int rank, int tag, MPI_Comm comm,
             MPI_Status *status)
{
    MPI_Request request;
    return wait_for(MPI_Irecv(buffer, count, type, rank, tag, comm, &request), &request, status);
}
