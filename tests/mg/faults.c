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

/* A matrix that is large enough to be solved as its grid. */
static starmg_status create_lattice(struct sample *lattice)
{
    enum { WIDTH = 211, HEIGHT = 240, SIZE = WIDTH * HEIGHT };
    static int64_t start[SIZE + 1], columns[POINTS_IN_ROW * SIZE];
    static double values[POINTS_IN_ROW * SIZE];
    const int offsets[POINTS_IN_ROW] = {-WIDTH, -1, 0, 1, WIDTH};
    const int first = HEIGHT * rank / ranks * WIDTH, end = HEIGHT * (rank + 1) / ranks * WIDTH;
    int64_t count = 0;
    for (int row = first; row < end; start[++row - first] = count)
        for (int i = 0; i < POINTS_IN_ROW; i++) {
            const int column = row + offsets[i];
            if (column >= 0 && column < SIZE &&
                (column / WIDTH == row / WIDTH || column % WIDTH == row % WIDTH)) {
                columns[count] = column;
                values[count++] = column == row ? 4 : -1;
            }
        }
    return starmg_matrix_create(lattice->comm, end - first, start, columns, values, &lattice->op);
}

static void a_lattice_survives_failed_allocations(void)
{
    /* What follows is the setup of a stencil. */
    enum { ITS_OWN = 120 };
    start();
    for (long successes = 0; successes < ITS_OWN; successes += test_thinning()) {
        memory_fail_after(rank == successes % ranks ? successes : -1);
        starmg_status status =
            sample_create(&sample, MPI_COMM_WORLD, &(struct kind){create_lattice, NULL, ""});
        status = status == STARMG_OK ? starmg_setup(sample.solver) : status;
        memory_fail_after(-1);
        CHECK_STATUS(status, STARMG_FAILURE);
        if (successes + test_thinning() >= ITS_OWN && CHECK_OK(starmg_setup(sample.solver)))
            CHECK_CONTAINS(sample.solver->record.notes, "211x240 grid");
        sample_destroy(&sample);
        CHECK_EQUAL(memory_in_use(), 0);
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
          TEST(a_lattice_survives_failed_allocations),
          TEST(other_methods_survive_failed_allocations))
