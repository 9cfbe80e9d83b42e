/* A library for LD_PRELOAD that makes the ranks of one node seem STARMG_BENCH_LATENCY seconds
 * apart. doc/benchmarks.md says what it models.
 *
 * A message leaves at once, stamped with the time at which it is due, and its receiver keeps it
 * from the application until then. So nothing depends on the sender calling MPI again, messages in
 * flight overlap, and MPI's own matching keeps their order. */
#ifndef STARMG_BENCH_LATENCY_NETWORK_H
#define STARMG_BENCH_LATENCY_NETWORK_H

#include <mpi.h>

double network_latency(void);

/* Seconds on a clock that all processes of a node share, which MPI_Wtime need not be. */
double network_now(void);

/* What a request stands for. Times are those of network_now. */
typedef struct flight {
    MPI_Request transfer; /* the real operation */
    char *packet;         /* from malloc: the time at which it is due, then the packed data */
    double due;           /* the request completes no earlier than this, */
    double lag;           /* nor than this long after the real operation */
    /* Where a receive puts the data. `type` is the flight's own, and null for other operations. */
    void *buffer;
    MPI_Datatype type;

    MPI_Request handle; /* what the application holds */
    MPI_Status status;
    struct flight *next;
} flight;

/* Gives the application its request. The caller then starts `transfer`. */
flight *flight_create(MPI_Request *request);

#endif
