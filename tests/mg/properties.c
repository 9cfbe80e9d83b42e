/* The identities of multigrid on random shapes, tilings and hierarchies, each a function of its
 * seed. STARMG_TEST_SEEDS asks for a longer search. */
#include "mg/solver/solver.h"
#include "mg/sparse/identities.h"
#include <stdio.h>

enum { SEEDS = 100, MOST_CELLS = 6400, LONGEST_AXIS = 80 };

struct draw {
    int seed, taken;
    starmg_operator *op;
    struct model model;
    double coefficient[MOST_CELLS];
    bool galerkin;
    char options[200];
};

static int below(struct draw *draw, int count)
{
    return (int)(count * (1 + model_noise(draw->seed, draw->taken++)) / 2);
}

#define ONE_OF(draw, list) (list)[below(draw, sizeof(list) / sizeof *(list))]

static const char *const algebraic[] = {"classical", "aggregation", "smoothed-aggregation"};

/* These two return the coarsening. */
static const char *draw_grid(struct draw *draw)
{
    static const char *const rediscretised[] = {"full", "semi", "fitted", "uniform"};
    static const char *const structured[] = {"boxmg", "semi-x", "semi-y"};
    const int dimensions = 2 + below(draw, 2);
    int64_t cells[3] = {1, 1, 1};
    for (int axis = 0; axis < dimensions; axis++)
        cells[axis] = 4 + below(draw, dimensions == 2 ? LONGEST_AXIS - 4 : 14);
    REQUIRE_OK(starmg_grid_create(MPI_COMM_WORLD, dimensions, cells, NULL, NULL, &draw->op));
    for (int axis = 0; axis < dimensions; axis++) {
        double widths[LONGEST_AXIS];
        const double growth = 1 + 0.02 * below(draw, 3), first = 1 + below(draw, 3);
        for (int i = 0; i < cells[axis]; i++)
            widths[i] = first * pow(growth, i);
        CHECK_OK(starmg_grid_set_widths(draw->op, axis, 0, widths));
        const starmg_boundary kind = (starmg_boundary)below(draw, 4);
        for (int end = 0; end < 2; end++)
            CHECK_OK(starmg_grid_set_boundary(draw->op, 2 * axis + end, kind, 0.7, 0, NULL));
    }
    for (int i = 0; i < MOST_CELLS; i++)
        draw->coefficient[i] = exp(model_noise(i + draw->seed, 0));
    CHECK_OK(starmg_grid_set_coefficient(draw->op, STARMG_ALL, 2,
                                         below(draw, 4) ? draw->coefficient : NULL));
    CHECK_OK(starmg_grid_set_shift(draw->op, 0.01, NULL));
    const int family = below(draw, 5);
    draw->galerkin = family >= 2;
    return family < 2   ? ONE_OF(draw, rediscretised)
           : family < 4 ? ONE_OF(draw, structured)
                        : ONE_OF(draw, algebraic);
}

static const char *draw_matrix(struct draw *draw)
{
    struct recipe recipe = {.side = 8 + below(draw, 50), .seed = below(draw, 20)};
    recipe.shuffle = below(draw, 2) ? 587 : 0;
    recipe.split = below(draw, 2);
    const struct model *model = &draw->model;
    draw->model = model_create(MPI_COMM_WORLD, recipe);
    draw->galerkin = true;
    REQUIRE_OK(starmg_matrix_create(MPI_COMM_WORLD, model->rows, model->start, model->column,
                                    model->value, &draw->op));
    if (recipe.side % 2 == 0 && below(draw, 2)) {
        CHECK_OK(starmg_matrix_set_near_null(draw->op, 2, 0, NULL));
        return "auto";
    }
    return ONE_OF(draw, algebraic);
}

static starmg_solver *draw_solver(struct draw *draw)
{
    static const char *const smoothers[] = {"jacobi", "gauss-seidel"};
    const char *coarsening = below(draw, 3) ? draw_grid(draw) : draw_matrix(draw);
    const char *smoother = ONE_OF(draw, smoothers);
    const int tiles = 1 + below(draw, 9), least_size = 5 << below(draw, 8);
    snprintf(draw->options, sizeof draw->options,
             "precision=double krylov=cg coarsening=%s smoother=%s tiles=%d least-size=%d "
             "direct-size=%d",
             coarsening, smoother, tiles, least_size, 4 + below(draw, 12));
    starmg_solver *solver = NULL;
    REQUIRE_OK(starmg_solver_create(draw->op, &solver));
    REQUIRE_OK(options_read(&solver->asked, draw->options));
    return solver;
}

static void check_seed(int seed)
{
    static struct draw draw;
    draw = (struct draw){.seed = seed};
    const unsigned failures = CU_get_number_of_failures();
    starmg_solver *solver = draw_solver(&draw);
    if (CHECK_OK(starmg_setup(solver))) {
        inside_enter();
        CHECK(solver->finest->coarse_layout != NULL);
        for (struct level *level = solver->finest; level && level->coarse_layout;
             level = level->coarser)
            CHECK(check_transfer(level, draw.galerkin) || level != solver->finest);
        const int sweeps = 1 + below(&draw, 3);
        const bool twice = below(&draw, 2) && solver->record.report.level_count <= 4;
        check_symmetric(solver->finest, (struct cycle_plan){twice ? SHAPE_W : SHAPE_V, sweeps,
                                                            sweeps, .mirrored = true});
        runtime_leave();
    }
    starmg_solver_destroy(solver);
    starmg_operator_destroy(draw.op);
    model_destroy(&draw.model);
    if (CU_get_number_of_failures() > failures)
        printf("seed %d: %s\n", seed, draw.options);
}

static void transposes_galerkin_products_and_symmetry(void)
{
    int ranks = 1;
    REQUIRE_OK(starmg_start(MPI_COMM_WORLD));
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    const char *asked = getenv("STARMG_TEST_SEEDS");
    const int seeds =
        asked ? (int)strtol(asked, NULL, 10) : SEEDS / (ranks * ranks) / test_thinning();
    for (int i = 0; i < seeds; i++)
        check_seed(100000 * (ranks - 1) + i);
}

TEST_MAIN(TEST(transposes_galerkin_products_and_symmetry))
