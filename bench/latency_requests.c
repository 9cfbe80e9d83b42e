/* The application holds a generalised request for each flight. Testing it completes it if the
 * flight is due, and MPI does the rest. */
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "latency_network.h"
#include "support.h"

enum { BUCKETS = 1021 };

/* The flights that are not yet complete, hashed by their handles. */
static flight *under_way[BUCKETS];

/* The link to the handle's flight, or the null link at the end of its bucket. */
static flight **find(MPI_Request handle)
{
    flight **link = &under_way[(uintptr_t)handle % BUCKETS];
    while (*link && (*link)->handle != handle)
        link = &(*link)->next;
    return link;
}

static int give_status(void *state, MPI_Status *status)
{
    const flight *trip = state;
    *status = trip->status;
    return status->MPI_ERROR = MPI_SUCCESS;
}

static int destroy(void *state)
{
    flight *trip = state;
    if (trip->type != MPI_DATATYPE_NULL)
        PMPI_Type_free(&trip->type);
    free(trip->packet);
    free(trip);
    return MPI_SUCCESS;
}

static int cancel(void *state, int complete)
{
    flight *trip = state;
    return complete || trip->transfer == MPI_REQUEST_NULL ? MPI_SUCCESS
                                                          : PMPI_Cancel(&trip->transfer);
}

flight *flight_create(MPI_Request *request)
{
    flight *trip = allocate(1, sizeof *trip);
    trip->type = MPI_DATATYPE_NULL;
    PMPI_Grequest_start(give_status, destroy, cancel, trip, request);
    trip->handle = *request;
    *find(*request) = trip;
    return trip;
}

/* The size of the packet that a finished transfer brought, or 0. */
static int bytes_received(const flight *trip)
{
    int cancelled, bytes = 0;
    PMPI_Test_cancelled(&trip->status, &cancelled);
    if (trip->type != MPI_DATATYPE_NULL && !cancelled)
        PMPI_Get_count(&trip->status, MPI_PACKED, &bytes);
    return bytes;
}

static bool is_due(flight *trip)
{
    if (trip->transfer != MPI_REQUEST_NULL) {
        int finished;
        if (PMPI_Test(&trip->transfer, &finished, &trip->status) != MPI_SUCCESS)
            stop(EXIT_FAILURE, "an MPI transfer failed under the latency library");
        if (!finished)
            return false;
        if (bytes_received(trip) > 0)
            memcpy(&trip->due, trip->packet, sizeof trip->due);
        trip->due = fmax(trip->due, network_now() + trip->lag);
    }
    return network_now() >= trip->due;
}

static void deliver(flight *trip)
{
    int bytes = bytes_received(trip), position = sizeof trip->due, item_bytes;
    if (bytes == 0)
        return;
    PMPI_Status_set_elements(&trip->status, MPI_BYTE, bytes - position);
    PMPI_Type_size(trip->type, &item_bytes);
    if (bytes > position && (bytes - position) % item_bytes != 0)
        stop(EXIT_FAILURE, "the latency library cannot deliver part of a datatype's item");
    if (bytes > position)
        PMPI_Unpack(trip->packet, bytes, &position, trip->buffer, (bytes - position) / item_bytes,
                    trip->type, MPI_COMM_WORLD);
}

static void complete_if_due(int count, const MPI_Request requests[])
{
    for (int i = 0; i < count; i++) {
        flight **link = find(requests[i]), *trip = *link;
        if (trip && is_due(trip)) {
            *link = trip->next;
            deliver(trip);
            PMPI_Grequest_complete(trip->handle);
        }
    }
}

int MPI_Test(MPI_Request *request, int *flag, MPI_Status *status)
{
    complete_if_due(1, request);
    const flight *trip = *find(*request);
    /* MPI has just been polled, and each poll may give up the core. */
    if (trip && trip->transfer != MPI_REQUEST_NULL) {
        *flag = 0;
        return MPI_SUCCESS;
    }
    return PMPI_Test(request, flag, status);
}

int MPI_Testall(int count, MPI_Request requests[], int *flag, MPI_Status statuses[])
{
    complete_if_due(count, requests);
    return PMPI_Testall(count, requests, flag, statuses);
}

int MPI_Wait(MPI_Request *request, MPI_Status *status)
{
    int result = MPI_SUCCESS;
    for (int complete = 0; !complete && result == MPI_SUCCESS;)
        result = MPI_Test(request, &complete, status);
    return result;
}

int MPI_Waitall(int count, MPI_Request requests[], MPI_Status statuses[])
{
    int result = MPI_SUCCESS;
    for (int complete = 0; !complete && result == MPI_SUCCESS;)
        result = MPI_Testall(count, requests, &complete, statuses);
    return result;
}
