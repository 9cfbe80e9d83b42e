/* Solvers of every kind, one after another and side by side. */
#include "mg/samples.h"
#include "runtime/memory.h"
#include <glob.h>
#include <malloc.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { ROUNDS = 1000 };

/* ---- One after another ---- */

/* Of the whole process, and so with StarPU's handles and MPI's objects. */
struct footprint {
    double heap, resident; /* bytes */
    size_t files_and_threads;
};

size_t sanitizer_heap_bytes(void) __asm__("__sanitizer_get_current_allocated_bytes");

static struct footprint measure(void)
{
    struct footprint footprint = {0};
#ifdef __SANITIZE_ADDRESS__
    /* It holds freed blocks back, so the resident size says nothing. */
    footprint.heap = (double)sanitizer_heap_bytes();
#else
    char line[200] = "";
    FILE *file = fopen("/proc/self/statm", "r");
    REQUIRE(file && fgets(line, sizeof line, file) && fclose(file) == 0);
    footprint.resident = strtod(line + strcspn(line, " "), NULL) * (double)sysconf(_SC_PAGESIZE);
    footprint.heap = (double)(mallinfo2().uordblks + mallinfo2().hblkhd);
#endif
    glob_t found;
    REQUIRE(glob("/proc/self/{fd,task}/*", GLOB_BRACE, NULL, &found) == 0);
    footprint.files_and_threads = found.gl_pathc;
    globfree(&found);
    return footprint;
}

/* Each on a communicator of its own. */
static void run_rounds(int rounds)
{
    static struct sample sample;
    for (int round = 0; round < rounds; round++) {
        MPI_Comm comm = MPI_COMM_NULL;
        MPI_Comm_dup(MPI_COMM_WORLD, &comm);
        CHECK_OK(sample_create(&sample, comm, &kinds[round % KINDS]));
        CHECK_OK(sample_solve(&sample));
        sample_destroy(&sample);
        MPI_Comm_free(&comm);
    }
}

static void a_thousand_rounds_do_not_grow_memory(void)
{
    /* Pools and caches settle within these. 50 bytes lost in each round would not. */
    enum { HEAP_ALLOWANCE = 48 << 10, RESIDENT_ALLOWANCE = 2 << 20 };
    /* On several ranks StarPU 1.3 itself loses a few blocks a round; see tests/support/leaks.supp.
     */
    enum { STARPU_LOSS = 400 };
    start();
    const int rounds = ROUNDS / (ranks * ranks) / test_thinning();
    run_rounds(5 * KINDS);
    const struct footprint before = measure();
    run_rounds(rounds);
    const struct footprint after = measure();
    printf("the heap grew by %.0f bytes, and the resident size by %.0f\n", after.heap - before.heap,
           after.resident - before.resident);
    CHECK_EQUAL(memory_in_use(), 0);
    CHECK_AT_MOST(after.heap - before.heap, HEAP_ALLOWANCE + (ranks > 1) * rounds * STARPU_LOSS);
    CHECK_AT_MOST(after.resident - before.resident, RESIDENT_ALLOWANCE);
    CHECK_EQUAL(after.files_and_threads, before.files_and_threads);
}

/* ---- Side by side: each must give the bits that it gives alone. ---- */

struct lodger {
    struct kind kind;
    struct sample sample;
    double alone[MOST_UNKNOWNS];
    int faults;
};

static void move_in(struct lodger *lodger, MPI_Comm comm, int kind)
{
    lodger->kind = kinds[kind % KINDS];
    lodger->kind.options = "tiles=2"; /* and so strict */
    lodger->faults = 0;
    REQUIRE_OK(sample_create(&lodger->sample, comm, &lodger->kind));
    REQUIRE_OK(sample_solve(&lodger->sample));
    memcpy(lodger->alone, lodger->sample.x, sizeof lodger->alone);
    sample_destroy(&lodger->sample);
}

/* CUnit is for one thread, so this only counts. */
static void solve_again(struct lodger *lodger)
{
    lodger->faults += sample_solve(&lodger->sample) != STARMG_OK;
    for (int i = 0; i < MOST_UNKNOWNS; i++)
        lodger->faults += lodger->sample.x[i] != lodger->alone[i];
}

static void solvers_on_overlapping_communicators_interleave(void)
{
    enum { LODGERS = 3 };
    static struct lodger lodgers[LODGERS];
    start();
    MPI_Comm comms[LODGERS] = {MPI_COMM_WORLD};
    MPI_Comm_split(MPI_COMM_WORLD, 0, -rank, &comms[1]);
    MPI_Comm_split(MPI_COMM_WORLD, rank == 0, rank, &comms[2]);
    for (int kind = 0; kind < KINDS; kind++) {
        for (int i = 0; i < LODGERS; i++)
            move_in(&lodgers[i], comms[i], kind + i / 2);
        for (int i = 0; i < LODGERS; i++) {
            REQUIRE_OK(sample_create(&lodgers[i].sample, comms[i], &lodgers[i].kind));
            REQUIRE_OK(starmg_setup(lodgers[i].sample.solver));
        }
        for (int gone = 0; gone < LODGERS; gone++) {
            for (int i = gone; i < LODGERS; i++)
                solve_again(&lodgers[i]);
            sample_destroy(&lodgers[gone].sample);
            CHECK_EQUAL(lodgers[gone].faults, 0);
        }
    }
    MPI_Comm_free(&comms[1]);
    MPI_Comm_free(&comms[2]);
}

static void *live_in_thread(void *context)
{
    struct lodger *lodger = context;
    struct sample *sample = &lodger->sample;
    for (int round = 0; round < 3; round++) {
        lodger->faults += sample_create(sample, sample->comm, &lodger->kind) != STARMG_OK;
        solve_again(lodger);
        sample_destroy(sample);
    }
    return NULL;
}

static void two_threads_solve_at_once(void)
{
    static struct lodger shared, own;
    start();
    for (int kind = 0; kind < KINDS; kind++) {
        pthread_t thread;
        move_in(&shared, MPI_COMM_WORLD, kind);
        move_in(&own, MPI_COMM_SELF, kind + rank);
        REQUIRE(pthread_create(&thread, NULL, live_in_thread, &own) == 0);
        live_in_thread(&shared);
        pthread_join(thread, NULL);
        CHECK_EQUAL(shared.faults + own.faults, 0);
    }
}

TEST_MAIN(TEST(a_thousand_rounds_do_not_grow_memory),
          TEST(solvers_on_overlapping_communicators_interleave), TEST(two_threads_solve_at_once))
