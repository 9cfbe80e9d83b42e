/* The structures and constants of release 0.1.0 are as a program compiled against it expects. */
#include "release/types.h"
#include "support/harness.h"
#include <starmg_codelets.h>

/* The members as released, from which this compiler lays each structure out again. */
/* clang-format off */
#define PLATFORM(X) \
    X(const char *, instruction_set) \
    X(int, cpu_workers) \
    X(int, opencl_workers) \
    X(int, cuda_workers) \
    X(const char *, starpu_version) \
    X(int, most_cpu_workers) \
    X(int, has_opencl) \
    X(int, has_cuda) \
    X(int, has_fxt)

#define LEAF(X) \
    X(int32_t, depth) \
    X(int32_t[3], cell) \
    X(double, material) \
    X(double[8], solution)

#define LEVEL_REPORT(X) \
    X(const char *, kind) \
    X(int64_t, unknowns) \
    X(int64_t, nonzeros) \
    X(int, tiles) \
    X(int, ranks)

#define REPORT(X) \
    X(int, converged) \
    X(int, iterations) \
    X(double, residual) \
    X(const double *, history) \
    X(double, setup_seconds) \
    X(double, solve_seconds) \
    X(int64_t, unknowns) \
    X(int, level_count) \
    X(const starmg_level_report *const *, levels) \
    X(int64_t, cpu_tasks) \
    X(int64_t, opencl_tasks) \
    X(int64_t, cuda_tasks) \
    X(const char *, method) \
    X(const char *, notes) \
    X(int64_t, messages) \
    X(int64_t, message_bytes) \
    X(int64_t, min_sweeps) \
    X(int64_t, max_sweeps) \
    X(int64_t, max_staleness) \
    X(double, mean_staleness) \
    X(double, first_iteration_seconds)

#define LEVEL_PLAN(X) \
    X(int64_t[3], cells) \
    X(int[3], tiles) \
    X(int, ranks) \
    X(int, visits) \
    X(int64_t, messages) \
    X(int64_t, message_bytes) \
    X(double, memory) \
    X(double, seconds)

#define PLAN(X) \
    X(int, level_count) \
    X(const starmg_level_plan *const *, levels) \
    X(int64_t, messages) \
    X(int64_t, message_bytes) \
    X(double, memory) \
    X(double, seconds) \
    X(const char *, method)

#define OPTION(X) \
    X(const char *, name) \
    X(const char *, argument) \
    X(const char *, default_value) \
    X(const char *, help)

#define BLOCK(X) \
    X(void *, context) \
    X(int, level) \
    X(int, number) \
    X(int, reverse)

#define BOX(X) \
    X(int64_t[3], first) \
    X(int64_t[3], count)

#define TILE(X) \
    X(starmg_box, cells) \
    X(starmg_box[6], ghosts) \
    X(starmg_box, restricted) \
    X(starmg_box, interpolated)

#define ARGUMENTS(X) \
    X(const starmg_tile *, tile) \
    X(starmg_colour, colour) \
    X(double, weight)
/* clang-format on */

#define DECLARE(type, name) __typeof__(type) name;
#define COMPARE(type, name)                                                                        \
    CHECK(HAS_TYPE(((current *)0)->name, type));                                                   \
    CHECK_EQUAL(offsetof(current, name), offsetof(struct released, name));
#define STRUCTURE(name, members, relation)                                                         \
    {                                                                                              \
        typedef name current;                                                                      \
        struct released {                                                                          \
            members(DECLARE)                                                                       \
        };                                                                                         \
        members(COMPARE) CHECK(sizeof(name) relation sizeof(struct released));                     \
    }

/* Programs see these only through a pointer to one, so members may be added at the end. */
#define MAY_GROW(name, members) STRUCTURE(name, members, >=)
/* Programs allocate these, or step through arrays of them. */
#define FIXED(name, members) STRUCTURE(name, members, ==)

static void structures_keep_their_layout(void)
{
    MAY_GROW(starmg_platform, PLATFORM);
    FIXED(starmg_leaf, LEAF);
    MAY_GROW(starmg_level_report, LEVEL_REPORT);
    MAY_GROW(starmg_report, REPORT);
    MAY_GROW(starmg_level_plan, LEVEL_PLAN);
    MAY_GROW(starmg_plan, PLAN);
    MAY_GROW(starmg_option, OPTION);
    MAY_GROW(starmg_block, BLOCK);
    FIXED(starmg_box, BOX);
    MAY_GROW(starmg_tile, TILE);
    FIXED(starmg_arguments, ARGUMENTS);
}

static void constants_keep_their_values(void)
{
    CHECK_EQUAL(STARMG_OK, 0);
    CHECK_EQUAL(STARMG_NOT_CONVERGED, 1);
    CHECK_EQUAL(STARMG_BAD_INPUT, 2);
    CHECK_EQUAL(STARMG_FAILURE, 3);
    CHECK_EQUAL(STARMG_ALL, -1);
    CHECK_EQUAL(STARMG_DIRICHLET, 0);
    CHECK_EQUAL(STARMG_NEUMANN, 1);
    CHECK_EQUAL(STARMG_ROBIN, 2);
    CHECK_EQUAL(STARMG_PERIODIC, 3);
    CHECK_EQUAL(STARMG_PERIODIC_X, 1);
    CHECK_EQUAL(STARMG_PERIODIC_Y, 2);
    CHECK_EQUAL(STARMG_PERIODIC_Z, 4);
    CHECK_EQUAL(STARMG_MIRRORED, 8);
    CHECK_EQUAL(STARMG_NO_CROSS_TERMS, 16);
    CHECK_EQUAL(STARMG_FLOW_VELOCITY, 0);
    CHECK_EQUAL(STARMG_FLOW_OUTFLOW, 1);
    CHECK_EQUAL(STARMG_FLOW_SYMMETRY, 2);
    CHECK_EQUAL(STARMG_FLOW_PERIODIC, 3);
    CHECK_EQUAL(STARMG_SMOOTH, 0);
    CHECK_EQUAL(STARMG_RESIDUAL, 1);
    CHECK_EQUAL(STARMG_RESTRICT, 2);
    CHECK_EQUAL(STARMG_PROLONG, 3);
    CHECK_EQUAL(STARMG_RED, 0);
    CHECK_EQUAL(STARMG_BLACK, 1);
    CHECK_EQUAL(STARMG_BOTH, 2);
    CHECK_EQUAL(sizeof(starmg_status), sizeof(int));
    CHECK_EQUAL(sizeof(starmg_boundary), sizeof(int));
    CHECK_EQUAL(sizeof(starmg_flow_boundary), sizeof(int));
    CHECK_EQUAL(sizeof(starmg_operation), sizeof(int));
    CHECK_EQUAL(sizeof(starmg_colour), sizeof(int));
}

TEST_MAIN(TEST(structures_keep_their_layout), TEST(constants_keep_their_values))
