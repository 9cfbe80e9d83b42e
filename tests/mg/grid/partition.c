/* Partitions and the cost model, for more ranks than a test can run. */
#include "mg/levels/grid/partition.h"
#include "mg/levels/grid/hierarchy.h"
#include "support/harness.h"

static void check_counts(const int64_t cells[AXES], int parts, enum decomposition decomposition,
                         int x, int y, int z)
{
    int count[AXES];
    CHECK_EQUAL(partition_by_primes(cells, parts, decomposition, count), x * y * z);
    CHECK_EQUAL(count[X], x);
    CHECK_EQUAL(count[Y], y);
    CHECK_EQUAL(count[Z], z);
}

static void primes_go_to_the_longest_axis(void)
{
    const int64_t example[AXES] = {300, 200, 100}; /* of Esmaily-Moghadam et al. */
    check_counts(example, 30, DECOMPOSITION_3D, 5, 3, 2);
    check_counts(example, 30, DECOMPOSITION_2D, 1, 10, 3);
    check_counts(example, 30, DECOMPOSITION_1D, 1, 1, 30);
    check_counts(example, 211, DECOMPOSITION_AUTO, 211, 1, 1);
    check_counts(example, 101, DECOMPOSITION_1D, 1, 1, 100);
    check_counts((int64_t[]){64, 1, 64}, 4, DECOMPOSITION_2D, 2, 1, 2);
    check_counts((int64_t[]){64, 1, 64}, 4, DECOMPOSITION_AUTO, 1, 1, 4);
}

static void boxes_cover_the_grid_evenly_for_any_rank_count(void)
{
    enum { MOST_RANKS = 130 };
    const int64_t cells[AXES] = {139, 257, 200};
    struct box boxes[MOST_RANKS];
    for (int ranks = 1; ranks <= MOST_RANKS; ranks++) {
        REQUIRE_OK(partition_default_boxes(cells, ranks, boxes));
        const double mean = (double)(cells[X] * cells[Y] * cells[Z]) / ranks;
        int64_t covered = 0;
        for (int rank = 0; rank < ranks; rank++) {
            covered += box_size(&boxes[rank]);
            /* A large prime leaves slabs of two or three planes. */
            CHECK_AT_MOST(box_size(&boxes[rank]), (ranks <= 32 ? 1.2 : 1.5) * mean);
            for (int other = 0; other < rank; other++) {
                const struct box common = box_intersection(&boxes[rank], &boxes[other]);
                CHECK_EQUAL(box_size(&common), 0);
            }
        }
        CHECK_EQUAL(covered, cells[X] * cells[Y] * cells[Z]);
    }
}

static void the_model_leaves_out_more_ranks_on_a_slower_network(void)
{
    const struct level_load load = grid_load(1 << 24, 1024);
    struct machine machine = {.latency = 1e-6, .bandwidth = 1e10, .task_overhead = 1e-6};
    CHECK_EQUAL(model_best_factor(&machine, load, 1024, 8, 16384), 1);
    CHECK_EQUAL(model_best_factor(&machine, load, 8192, 8, 16384), 8);
    machine.latency = 1;
    CHECK_EQUAL(model_best_factor(&machine, load, 1024, 8, 16384), 1024);
}

static void plans_refuse_what_they_cannot_count(void)
{
    const int64_t cells[] = {512, 512, 512};
    const starmg_plan *plan = NULL;
    const char *const refusals[][2] = {{"coarsening=classical", "sparse"},
                                       {"krylov=fgmres", "cg or none"},
                                       {"agglomerate=off", "add a stage"},
                                       {"cycles=v", "no option"}};
    for (size_t i = 0; i < sizeof refusals / sizeof *refusals; i++) {
        CHECK_STATUS(starmg_plan_grid(3, cells, 1000, refusals[i][0], &plan), STARMG_BAD_INPUT);
        CHECK_CONTAINS(starmg_message(), refusals[i][1]);
    }
    CHECK_STATUS(starmg_plan_grid(3, cells, 0, NULL, &plan), STARMG_BAD_INPUT);
    REQUIRE_OK(starmg_plan_grid(3, cells, 1000, "agglomerate=10,10", &plan));
    CHECK_EQUAL(plan->levels[plan->level_count - 2]->ranks, 10);
    int started = 1;
    MPI_Initialized(&started);
    CHECK(!started);
}

TEST_MAIN(TEST(primes_go_to_the_longest_axis), TEST(boxes_cover_the_grid_evenly_for_any_rank_count),
          TEST(the_model_leaves_out_more_ranks_on_a_slower_network),
          TEST(plans_refuse_what_they_cannot_count))
