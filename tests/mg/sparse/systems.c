/* Matrices with a block size and near-null vectors. */
#include "mg/sparse/identities.h"
#include "mg/sparse/truss.h"
#include <string.h>

static struct truss world_truss(struct lattice lattice)
{
    REQUIRE_OK(starmg_start(MPI_COMM_WORLD));
    return truss_create(MPI_COMM_WORLD, lattice);
}

static void set_up_truss(struct fixture *f, const struct truss *truss, struct method method)
{
    method.direct_size = 30;
    method.least_size = 50;
    fixture_set_up(f, truss->model,
                   (struct given_near_null){truss->axes, truss->rotations, truss->vectors}, method);
}

static void coarse_levels_are_galerkin_products_before_and_after_a_refill(void)
{
    struct lattice lattices[] = {{.nodes = {13, 7, 6}}, {.nodes = {40, 23, 1}, .shuffle = 3}};
    for (int n = 0; n < 2; n++) {
        const struct truss truss = world_truss(lattices[n]);
        struct fixture f;
        set_up_truss(
            &f, &truss,
            (struct method){.tiles = 5, .smoother = n ? SMOOTHER_CHEBYSHEV : SMOOTHER_AUTO});
        check_levels(&f);
        lattices[n].contrast = 1e3;
        struct truss changed = truss_create(MPI_COMM_WORLD, lattices[n]);
        check_refill(&f, changed.model.value);
        tear_down(&f);
        model_destroy(&changed.model);
    }
}

/* x = P P^T r, for the product P of all the prolongations. */
static void down_and_up(struct level *level, const struct vector *r, struct vector *x)
{
    struct vector *coarse = NULL;
    REQUIRE_OK(vector_create(level->coarse_layout, PRECISION_DOUBLE, &coarse));
    level->transfer->restrict_to(level, r, coarse);
    if (level->coarser && level->coarser->coarse_layout)
        down_and_up(level->coarser, coarse, coarse);
    level->transfer->prolong(level, coarse, x, false);
    tasks_finish();
    vector_destroy(coarse);
}

/* The least relative residual of conjugate gradients on P P^T y = v. */
static double distance_from_range(const struct fixture *f, const double *array)
{
    enum { R, P, Q, STEPS = 40 };
    struct space space = space_create(f->finest->layout);
    struct vector *v = NULL;
    REQUIRE_OK(port_open(f->problem->port, array, &v));
    vector_copy(space.v[R], v);
    vector_copy(space.v[P], v);
    const double first = dot(&space, R, R);
    double square = first, least = first;
    for (int step = 0; step < STEPS && least > 1e-13 * first; step++) {
        down_and_up(f->finest, space.v[P], space.v[Q]);
        vector_combine(space.v[R], factor_of(-square / dot(&space, P, Q)), space.v[Q], factor_of(1),
                       NULL);
        const double next = dot(&space, R, R);
        vector_combine(space.v[P], factor_of(1), space.v[R], factor_of(next / square), NULL);
        least = fmin(least, square = next);
    }
    tasks_finish();
    vector_destroy(v);
    space_destroy(&space);
    return sqrt(least / first);
}

static void the_rigid_motions_lie_in_the_range_of_the_prolongations(void)
{
    const struct truss truss = world_truss((struct lattice){{14, 8, 7}, .support = UNSUPPORTED});
    const struct model *model = &truss.model;
    struct fixture f;
    set_up_truss(&f, &truss, (struct method){.tiles = 5});
    CHECK(!f.finest->coarser || f.finest->coarser->coarse_layout);
    for (int n = 0; n < truss.rotations; n++)
        CHECK_AT_MOST(distance_from_range(&f, truss.vectors + n * model->rows), 2e-6);
    for (int64_t i = 0; i < model->rows; i++)
        model->x[i] = (model->rank_first[world_rank()] + i) % 3 == 1;
    CHECK_AT_MOST(distance_from_range(&f, model->x), 2e-6);
    CHECK_AT_LEAST(distance_from_range(&f, model->b), 0.5);
    tear_down(&f);
}

struct outcome {
    starmg_status status;
    int iterations;
    int64_t coarse_unknowns;
    bool fell_back;
};

/* `options` holds names and values in turn, and ends with NULL. */
static struct outcome solve(MPI_Comm comm, const struct truss *truss, int count,
                            const char *const *options)
{
    const struct model *model = &truss->model;
    starmg_operator *matrix = NULL;
    starmg_solver *solver = NULL;
    const starmg_report *report = NULL;
    struct outcome outcome = {0};
    starmg_status status =
        starmg_matrix_create(comm, model->rows, model->start, model->column, model->value, &matrix);
    if (status == STARMG_OK)
        status = starmg_matrix_set_near_null(matrix, truss->axes, count, truss->vectors);
    if (status == STARMG_OK)
        status = starmg_solver_create(matrix, &solver);
    for (; status == STARMG_OK && *options; options += 2)
        status = starmg_solver_set(solver, options[0], options[1]);
    memset(model->x, 0, (size_t)model->rows * sizeof *model->x);
    outcome.status = status == STARMG_OK ? starmg_solve(solver, model->b, model->x) : status;
    if (outcome.status == STARMG_OK && starmg_solver_report(solver, &report) == STARMG_OK) {
        outcome.iterations = report->iterations;
        outcome.coarse_unknowns = report->level_count > 1 ? report->levels[1]->unknowns : 0;
        outcome.fell_back = strstr(report->notes, "went on with") != NULL;
    }
    starmg_solver_destroy(solver);
    starmg_operator_destroy(matrix);
    return outcome;
}

#define OPTIONS(...) ((const char *const[]){__VA_ARGS__, NULL})

static void check_solve(struct lattice lattice, const char *const *options, int most)
{
    struct truss truss = world_truss(lattice);
    const struct outcome outcome = solve(MPI_COMM_WORLD, &truss, truss.rotations, options);
    CHECK_OK(outcome.status);
    CHECK_AT_MOST(outcome.iterations, most);
    CHECK(!outcome.fell_back);
    model_destroy(&truss.model);
}

static void any_supports_materials_and_origins_converge(void)
{
    const struct lattice lattices[] = {{{20, 6, 6}, .support = ONE_SIDED},
                                       {{20, 6, 6}, .support = PENALISED},
                                       {{20, 6, 6}, .support = UNSUPPORTED},
                                       {{4, 4, 3}, .support = UNSUPPORTED},
                                       {{3, 6, 3}, .support = UNSUPPORTED, .cut = true},
                                       {{12, 12, 6}, .support = UNSUPPORTED, .cut = true},
                                       {{20, 6, 6}, .contrast = 1e4},
                                       {{20, 6, 6}, .origin = 1e7},
                                       {{150, 8, 1}, .support = CLAMPED}};
    for (size_t n = 0; n < sizeof lattices / sizeof *lattices; n++)
        check_solve(lattices[n], OPTIONS("tiles", "3"), 20);
}

static void smoothers_and_orders_converge(void)
{
    struct lattice lattice = {.nodes = {11, 8, 8}};
    check_solve(lattice, OPTIONS("smoother", "chebyshev"), 20);
    check_solve(lattice, OPTIONS("smoother", "schwarz", "tiles", "4", "agglomerate", "2"), 20);
    check_solve(lattice, OPTIONS("smoother", "schwarz", "tiles", "4", "overlap", "0"), 30);
    lattice.shuffle = 301;
    check_solve(lattice, OPTIONS("reorder", "on", "tiles", "4"), 20);
    /* Many aggregates are then a node or two, which do not tell all the rotations apart. */
    check_solve(lattice, OPTIONS("reorder", "off", "tiles", "23"), 30);
}

static void rotations_help_and_dependent_vectors_change_nothing(void)
{
    struct truss truss = world_truss((struct lattice){.nodes = {60, 4, 4}});
    const int64_t rows = truss.model.rows, first = truss.model.rank_first[world_rank()];
    double *v = truss.vectors;
    for (int64_t i = 0; i < rows; i++) {
        v[3 * rows + i] = (first + i) % 3 == 2 ? 1e200 : 0;
        v[4 * rows + i] = 0.3 * v[i] - 0.7 * v[2 * rows + i] + 1;
    }
    const char *const *options = OPTIONS("tiles", "2");
    const struct outcome none = solve(MPI_COMM_WORLD, &truss, 0, options);
    const struct outcome needed = solve(MPI_COMM_WORLD, &truss, 3, options);
    const struct outcome more = solve(MPI_COMM_WORLD, &truss, 6, options);
    CHECK_OK(none.status);
    CHECK_OK(needed.status);
    CHECK_AT_LEAST(none.iterations, 2 * needed.iterations);
    CHECK_EQUAL(more.iterations, needed.iterations);
    CHECK_EQUAL(more.coarse_unknowns, needed.coarse_unknowns);
    model_destroy(&truss.model);
}

static void many_vectors_get_larger_aggregates(void)
{
    struct truss truss = world_truss((struct lattice){.nodes = {30, 30, 1}});
    const int64_t rows = truss.model.rows, first = truss.model.rank_first[world_rank()];
    for (int64_t i = 0; i < 5 * rows; i++)
        truss.vectors[rows + i] = model_noise(first + i % rows, 2 + (int)(i / rows));
    truss.axes = 1;
    const struct outcome outcome = solve(MPI_COMM_WORLD, &truss, 6, OPTIONS("tiles", "1"));
    CHECK_OK(outcome.status);
    CHECK_AT_LEAST(outcome.coarse_unknowns, 1);
    CHECK_AT_MOST(outcome.coarse_unknowns, 900);
    model_destroy(&truss.model);
}

static void the_ranks_do_not_change_a_bit(void)
{
    const struct lattice lattice = {.nodes = {11, 10, 7}};
    struct truss shared = world_truss(lattice), whole = truss_create(MPI_COMM_SELF, lattice);
    const char *const *choices[] = {
        OPTIONS("tiles", "4", "least-size", "20", "smoother", "chebyshev"),
        OPTIONS("tiles", "5", "reorder", "on")};
    for (int n = 0; n < 2; n++) {
        CHECK_OK(solve(MPI_COMM_WORLD, &shared, 3, choices[n]).status);
        CHECK_OK(solve(MPI_COMM_SELF, &whole, 3, choices[n]).status);
        CHECK_EQUAL(model_differences(&shared.model, &whole.model), 0);
    }
    model_destroy(&shared.model);
    model_destroy(&whole.model);
}

static void check_refusal(const struct truss *truss, int count, const char *coarsening,
                          const char *reason)
{
    CHECK_STATUS(solve(MPI_COMM_WORLD, truss, count, OPTIONS("coarsening", coarsening)).status,
                 STARMG_BAD_INPUT);
    CHECK_CONTAINS(starmg_message(), reason);
}

static void faults_are_refused(void)
{
    struct truss truss = world_truss((struct lattice){.nodes = {5, 4, 4}});
    check_refusal(&truss, 3, "classical", "only the coarsening smoothed-aggregation");
    check_refusal(&truss, -1, "auto", "vectors is -1");
    check_refusal(&truss, 30, "auto", "at most 32");
    if (truss.model.rank_first[1] < 240)
        check_refusal(&truss, world_rank() == 0, "auto", "ranks were given different");
    if (world_rank() == 0)
        truss.vectors[truss.model.rows + 1] = NAN;
    check_refusal(&truss, 3, "auto", "vector 2 has a NaN in row 2");
    truss.vectors = NULL;
    check_refusal(&truss, 1, "auto", "vectors is NULL");
    truss.axes = 7;
    check_refusal(&truss, 0, "auto", "7 does not divide the matrix's 240 rows");
    truss.axes = 0;
    check_refusal(&truss, 0, "auto", "at least 1");
    model_destroy(&truss.model);
}

static void failed_allocations_leak_nothing(void)
{
    struct truss truss = world_truss((struct lattice){.nodes = {11, 7, 1}});
    const bool alone = truss.model.rank_first[1] == 154;
    const size_t before = memory_in_use();
    for (int successes = 0, struck = 1; struck; successes += alone ? 1 : 29) {
        memory_fail_after(world_rank() == 0 ? successes : -1);
        const starmg_status status = solve(MPI_COMM_WORLD, &truss, 1, OPTIONS("tiles", "2")).status;
        struck = memory_fail_after(-1) < 0;
        MPI_Bcast(&struck, 1, MPI_INT, 0, MPI_COMM_WORLD);
        CHECK_STATUS(status, struck ? STARMG_FAILURE : STARMG_OK);
        CHECK_EQUAL(memory_in_use(), before);
    }
    model_destroy(&truss.model);
}

TEST_MAIN(TEST(coarse_levels_are_galerkin_products_before_and_after_a_refill),
          TEST(the_rigid_motions_lie_in_the_range_of_the_prolongations),
          TEST(any_supports_materials_and_origins_converge), TEST(smoothers_and_orders_converge),
          TEST(rotations_help_and_dependent_vectors_change_nothing),
          TEST(many_vectors_get_larger_aggregates), TEST(the_ranks_do_not_change_a_bit),
          TEST(faults_are_refused), TEST(failed_allocations_leak_nothing))
