/* The benchmark's latency library, under which bench.sh starts this on several ranks. Messages go
 * round a ring and carry the time at which they were sent. */
#include <math.h>
#include <mpi.h>
#include <stdlib.h>
#include <time.h>

#include "support/harness.h"

static double latency;
static int rank, ranks, next, previous;

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

static void no_message_comes_early(void)
{
    double sent = now(), received = 0;
    MPI_Request requests[2];
    MPI_Irecv(&received, 1, MPI_DOUBLE, previous, 0, MPI_COMM_WORLD, &requests[0]);
    MPI_Isend(&sent, 1, MPI_DOUBLE, next, 0, MPI_COMM_WORLD, &requests[1]);
    for (int complete = 0; !complete;) {
        CHECK(received == 0);
        MPI_Test(&requests[0], &complete, MPI_STATUS_IGNORE);
    }
    CHECK(received > 0);
    CHECK_AT_LEAST(now() - received, latency);
    MPI_Wait(&requests[1], MPI_STATUS_IGNORE);
}

/* Sizes run from nothing to well past MPI's eager limit. One latency for each in turn would take
 * minutes, and so run into the test's time limit. */
static void order_and_contents_survive(void)
{
    enum { MESSAGES = 6000, LONGEST = 50000 };
    static int data[MESSAGES + LONGEST], received[LONGEST];
    static MPI_Request requests[MESSAGES];
    for (int i = 0; i < MESSAGES + LONGEST; i++)
        data[i] = i;
    int lengths[MESSAGES];
    for (int i = 0; i < MESSAGES; i++) {
        lengths[i] = i % 1000 == 500 ? LONGEST : i % 7;
        MPI_Isend(data + i, lengths[i], MPI_INT, next, i % 3, MPI_COMM_WORLD, &requests[i]);
    }
    int wrong = 0;
    for (int i = 0, count; i < MESSAGES; i++) {
        MPI_Status status;
        MPI_Recv(received, LONGEST, MPI_INT, MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &status);
        MPI_Get_count(&status, MPI_INT, &count);
        wrong += count != lengths[i] || status.MPI_SOURCE != previous || status.MPI_TAG != i % 3;
        for (int j = 0; j < lengths[i]; j++)
            wrong += received[j] != i + j;
    }
    CHECK_EQUAL(wrong, 0);
    MPI_Waitall(MESSAGES, requests, MPI_STATUSES_IGNORE);
}

/* Rank 0 waits in a collective, where the library moves no message along. */
static void sender_need_not_poll(void)
{
    int value = rank == 0 ? 42 : 0;
    MPI_Request request = MPI_REQUEST_NULL;
    if (rank == 0)
        MPI_Isend(&value, 1, MPI_INT, 1, 0, MPI_COMM_WORLD, &request);
    if (rank == 1)
        MPI_Recv(&value, 1, MPI_INT, 0, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    MPI_Barrier(MPI_COMM_WORLD);
    MPI_Wait(&request, MPI_STATUS_IGNORE);
    CHECK_EQUAL(value, rank <= 1 ? 42 : 0);
}

static void synchronous_send_takes_a_round_trip(void)
{
    int sent[] = {1, 2, 3}, received[5] = {0};
    MPI_Request requests[2];
    MPI_Datatype strided;
    MPI_Type_vector(3, 1, 2, MPI_INT, &strided);
    MPI_Type_commit(&strided);
    MPI_Irecv(received, 1, strided, previous, 0, MPI_COMM_WORLD, &requests[0]);
    MPI_Type_free(&strided);
    double start = now();
    MPI_Issend(sent, 3, MPI_INT, next, 0, MPI_COMM_WORLD, &requests[1]);
    MPI_Waitall(2, requests, MPI_STATUSES_IGNORE);
    CHECK_AT_LEAST(now() - start, 2 * latency);
    for (int i = 0; i < 5; i++)
        CHECK_EQUAL(received[i], i % 2 ? 0 : 1 + i / 2);
}

static void receives_may_come_to_nothing(void)
{
    int value = 7, cancelled;
    MPI_Request request;
    MPI_Status status;
    MPI_Irecv(&value, 1, MPI_INT, MPI_ANY_SOURCE, 99, MPI_COMM_WORLD, &request);
    MPI_Cancel(&request);
    MPI_Wait(&request, &status);
    MPI_Test_cancelled(&status, &cancelled);
    CHECK(cancelled);
    MPI_Send(&value, 1, MPI_INT, MPI_PROC_NULL, 0, MPI_COMM_WORLD);
    MPI_Recv(&value, 1, MPI_INT, MPI_PROC_NULL, 0, MPI_COMM_WORLD, &status);
    CHECK_EQUAL(status.MPI_SOURCE, MPI_PROC_NULL);
    CHECK_EQUAL(value, 7);
}

static void collectives_pay_for_each_round(void)
{
    double rounds = ceil(log2(ranks)) * latency, start = now();
    MPI_Allreduce(MPI_IN_PLACE, &start, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    CHECK_AT_LEAST(now() - start, rounds);

    MPI_Request request;
    start = now();
    MPI_Iallreduce(MPI_IN_PLACE, &start, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD, &request);
    MPI_Wait(&request, MPI_STATUS_IGNORE);
    CHECK_AT_LEAST(now() - start, rounds);

    start = now();
    MPI_Bcast(&start, 1, MPI_DOUBLE, 0, MPI_COMM_WORLD);
    if (rank != 0)
        CHECK_AT_LEAST(now() - start, rounds);
}

int main(int argc, char **argv)
{
    const test_case cases[] = {TEST(no_message_comes_early),
                               TEST(sender_need_not_poll),
                               TEST(synchronous_send_takes_a_round_trip),
                               TEST(receives_may_come_to_nothing),
                               TEST(collectives_pay_for_each_round),
                               TEST(order_and_contents_survive)};
    const char *setting = getenv("STARMG_BENCH_LATENCY");
    if (!setting)
        return EXIT_FAILURE;
    latency = strtod(setting, NULL);
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    next = (rank + 1) % ranks;
    previous = (rank + ranks - 1) % ranks;
    int status = test_main(argc, argv, cases, sizeof cases / sizeof cases[0]);
    MPI_Finalize();
    return status;
}
