#include "latency_network.h"

#include <math.h>
#include <stdlib.h>
#include <time.h>

#include "support.h"

static double latency;

double network_latency(void)
{
    return latency;
}

double network_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec + 1e-9 * now.tv_nsec;
}

static double read_latency(void)
{
    const char *text = getenv("STARMG_BENCH_LATENCY");
    if (!text)
        stop(EXIT_FAILURE, "set STARMG_BENCH_LATENCY to the seconds that a message is to take");
    char *end;
    double seconds = strtod(text, &end);
    if (end == text || *end || !isfinite(seconds) || seconds < 0)
        stop(EXIT_FAILURE, "STARMG_BENCH_LATENCY is a number of seconds, not '%s'", text);
    return seconds;
}

static void require_one_node(void)
{
    MPI_Comm node;
    int neighbours, ranks;
    PMPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    PMPI_Comm_size(node, &neighbours);
    PMPI_Comm_size(MPI_COMM_WORLD, &ranks);
    PMPI_Comm_free(&node);
    if (neighbours != ranks)
        stop(EXIT_FAILURE, "the latency library needs all ranks on one node, to share a clock");
}

int MPI_Init_thread(int *argc, char ***argv, int required, int *provided)
{
    latency = read_latency();
    /* The table of flights has no lock. */
    int level = required < MPI_THREAD_SERIALIZED ? required : MPI_THREAD_SERIALIZED;
    int result = PMPI_Init_thread(argc, argv, level, provided);
    if (result == MPI_SUCCESS)
        require_one_node();
    return result;
}

int MPI_Init(int *argc, char ***argv)
{
    int provided;
    return MPI_Init_thread(argc, argv, MPI_THREAD_SINGLE, &provided);
}
