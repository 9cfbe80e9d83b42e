/* Ranks that a level leaves out run no task for it and call no MPI on it: while they wait outside
 * starmg, the others can run cycles there. */
#include "assembly/sparse/subdomain_map.h"
#include "codelets/vector/operations.h"
#include "mg/solver/solver.h"
#include "support/inside.h"

static void cycle_on(struct level *level)
{
    struct cycle *cycle = NULL;
    struct vector *b = NULL;
    struct vector *x = NULL;
    struct workspace workspace;
    REQUIRE_OK(cycle_create(level, MULTIPLICATIVE, &cycle));
    REQUIRE_OK(workspace_create(level->layout, &workspace));
    REQUIRE_OK(workspace_vector(&workspace, 0, level->precision, &b));
    REQUIRE_OK(workspace_vector(&workspace, 1, level->precision, &x));
    vector_fill(b, 1);
    cycle_submit(cycle, (struct cycle_plan){SHAPE_W, 1, 1, .mirrored = true}, b, x,
                 workspace.scalars);
    CHECK_AT_LEAST(workspace_sum(&workspace), 1);
    workspace_destroy(&workspace);
    cycle_destroy(cycle);
}

static void check_hierarchy(const char *coarsening)
{
    starmg_operator *grid = NULL;
    starmg_solver *solver = NULL;
    REQUIRE_OK(starmg_grid_create(MPI_COMM_WORLD, 2, (int64_t[]){96, 90}, NULL, NULL, &grid));
    REQUIRE_OK(starmg_solver_create(grid, &solver));
    REQUIRE_OK(options_read(&solver->asked, "agglomerate=2 least-size=5000"));
    REQUIRE_OK(starmg_solver_set(solver, "coarsening", coarsening));
    REQUIRE_OK(starmg_setup(solver));

    const struct team *team = inside_enter();
    struct level *coarse = solver->finest->coarser;
    CHECK_EQUAL(coarse != NULL, team->member % 2 == 0);
    CHECK_EQUAL(solver->finest->coarse_layout->count > 0, team->member % 2 == 0);
    CHECK_EQUAL(solver->finest->coarse_layout->team->comm != MPI_COMM_NULL, team->member % 2 == 0);
    if (coarse)
        cycle_on(coarse);
    runtime_leave();
    MPI_Barrier(MPI_COMM_WORLD);
    starmg_solver_destroy(solver);
    starmg_operator_destroy(grid);
}

static void a_coarse_level_needs_only_its_own_ranks(void)
{
    check_hierarchy("full");
    check_hierarchy("classical");
}

static void few_subdomains_go_to_a_strided_part_of_the_ranks(void)
{
    struct team *team = inside_enter();
    struct layout *layout = NULL;
    REQUIRE_OK(layout_create(team, team->size, &layout));
    layout->length[0] = 10;
    layout->unknowns = 10 * team->size;
    const int count = (team->size + 1) / 2;
    struct subdomain_map map = {0};
    REQUIRE_OK(subdomain_map_create(layout, PRECISION_DOUBLE,
                                    &(struct subdomain_request){1, &count, .finest = true}, &map));
    CHECK_EQUAL(map.layout->count, team->member % 2 == 0);
    CHECK_EQUAL(team_has_me(map.layout->team), team->member % 2 == 0);
    subdomain_map_destroy(&map);
    layout_destroy(layout);
    inside_leave();
}

TEST_MAIN(TEST(a_coarse_level_needs_only_its_own_ranks),
          TEST(few_subdomains_go_to_a_strided_part_of_the_ranks))
