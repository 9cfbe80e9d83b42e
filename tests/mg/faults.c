/* Fails each allocation in turn, on one rank, from an operator through a refill to a solution.
 * All ranks must get the same error, nothing may leak, and the same solver must work afterwards. */
#include "mg/samples.h"
#include "runtime/memory.h"
#include <stdio.h>
#include <stdlib.h>

static struct sample sample;

static starmg_status live(const struct kind *kind)
{
    TRY(sample_create(&sample, MPI_COMM_WORLD, kind));
    if (kind->fill) {
        TRY(starmg_setup(sample.solver));
        TRY(kind->fill(&sample));
    }
    return sample_solve(&sample);
}

/* Returns whether the failure struck. */
static bool run_failing(const struct kind *kind, long successes)
{
    const int victim = (int)(successes % ranks);
    memory_fail_after(rank == victim ? successes : -1);
    const starmg_status status = live(kind);
    int struck = memory_fail_after(-1) < 0;
    MPI_Bcast(&struck, 1, MPI_INT, victim, MPI_COMM_WORLD);
    bool sound = CHECK_STATUS(status, struck ? STARMG_FAILURE : STARMG_OK);
    if (struck)
        sound &= CHECK_CONTAINS(starmg_message(), "out of memory");
    if (sample.solver && successes % 16 == 0)
        sound &= CHECK_OK(sample_solve(&sample));
    sample_destroy(&sample);
    if (!CHECK_EQUAL(memory_in_use(), 0) || !sound)
        printf("allocation %ld with %s\n", successes, kind->options);
    return struck;
}

/* Tries one allocation in `one_in`. More ranks than cores make each run slow, so they try fewer. */
static void check_all(const struct kind *kind, int one_in)
{
    int stride = getenv("STARMG_TEST_SEEDS") ? 1 : one_in * test_thinning() * (ranks > 2 ? 4 : 1);
    while (ranks > 1 && stride % ranks == 0) /* or one rank would always be the victim */
        stride++;
    long successes = 0;
    for (int spared = 0; spared < ranks; successes += stride)
        spared = run_failing(kind, successes) ? 0 : spared + 1;
    CHECK_AT_LEAST(successes - (long)ranks * stride, 10);
    if (rank == 0)
        printf("one in %d of about %ld allocations\n", stride, successes);
}

static void every_kind_survives_each_failed_allocation(void)
{
    start();
    for (int i = 0; i < KINDS; i++) {
        const bool is_basic = kinds[i].create == create_grid || kinds[i].create == create_matrix;
        check_all(&kinds[i], ranks == 1 || is_basic ? 1 : 7);
    }
}

static void other_methods_survive_failed_allocations(void)
{
    static const struct kind methods[] = {
        {create_grid, fill_grid, "tiles=3 subdomains=2x1 stack=2,1 direct-size=20"},
        {create_grid, fill_grid, "tiles=3 cycle=adafac-pi dependencies=dropped"},
        {create_grid, fill_grid, "tiles=3 cycle=chaotic"},
        {create_grid, fill_grid, "tiles=2 coarsening=uniform"},
        {create_grid, fill_grid, "tiles=2 coarsening=semi-y smoother=line"},
        {create_matrix, fill_matrix, "tiles=3 subdomains=2"},
        {create_matrix, fill_matrix, "tiles=2 smoother=schwarz coarsening=smoothed-aggregation"}};
    start();
    for (size_t i = 0; i < sizeof methods / sizeof *methods; i++)
        check_all(&methods[i], 11);
}

TEST_MAIN(TEST(every_kind_survives_each_failed_allocation),
          TEST(other_methods_survive_failed_allocations))
