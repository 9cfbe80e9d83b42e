/* Grid levels against the plain rows of the same mesh, for every instruction set and precision, and
 * for tilings that cut every axis, at odd places too. */
#include "assembly/grid/rows.h"
#include "codelets/dispatch.h"
#include "codelets/vector/operations.h"
#include "graphs/cycles/fused.h"
#include "mg/hierarchy/agglomeration.h"
#include "mg/levels/grid/grid_level.h"
#include "mg/solver/operator.h"
#include "support/inside.h"
#include <math.h>
#include <stdlib.h>

/* With so many cells along x, that axis is the weakest, and semicoarsening leaves it. */
enum { WIDE = 21 };

struct shape {
    int dimensions;
    int64_t cells[3];
    int tiles;
    bool varies;
    starmg_boundary faces[3];
};

#define D STARMG_DIRICHLET
#define N STARMG_NEUMANN
#define R STARMG_ROBIN
#define P STARMG_PERIODIC

static const struct shape shapes[] = {
    {3, {12, 9, 10}, 1, true, {D, N, R}},  {3, {13, 11, 10}, 12, true, {R, D, N}},
    {3, {8, 6, 10}, 6, true, {P, P, P}},   {3, {7, 9, 5}, 4, true, {P, P, P}},
    {3, {150, 3, 4}, 6, false, {D, D, N}}, {3, {131, 2, 3}, 3, true, {P, P, D}},
    {2, {101, 14}, 2, false, {D, R}},      {2, {96, 5}, 4, false, {P, D}},
    {3, {1, 20, 9}, 3, true, {D, N, P}}};

/* Rows so long that a pass cuts a tile into strips. The first is cut along z, the others along y.
 */
enum { MOST_CELLS = 701 };
static const struct shape tall_shapes[] = {{3, {261, 41, 16}, 2, true, {D, R, N}},
                                           {3, {MOST_CELLS, 90, 3}, 2, false, {N, P, D}}};

struct fixture {
    starmg_operator *op;
    double *k;
    struct problem *problem;
    struct method method;
    struct setup setup;
    struct level *level;
    struct mesh_rows rows;
    struct scalars *scalars;
    struct vector *b, *x, *y, *coarse, *other_coarse;
    struct vector *expected, *residual; /* in double */
    double tolerance;
};

static void describe(struct fixture *f, const struct shape *shape)
{
    REQUIRE_OK(
        starmg_grid_create(MPI_COMM_SELF, shape->dimensions, shape->cells, NULL, NULL, &f->op));
    f->k = malloc((size_t)f->op->local_unknowns * sizeof *f->k);
    for (int64_t i = 0; i < f->op->local_unknowns; i++)
        f->k[i] = 2 + sin(7.0 * (double)i);
    for (int axis = 0; axis < shape->dimensions; axis++) {
        double widths[MOST_CELLS];
        for (int i = 0; i < shape->cells[axis]; i++)
            widths[i] = (shape->cells[X] == WIDE ? 3 - axis : 1 + axis) *
                        (shape->varies ? 1 + 0.3 * cos(i) : 1);
        CHECK_OK(starmg_grid_set_widths(f->op, axis, 0, widths));
        for (int end = 0; end < 2; end++)
            CHECK_OK(
                starmg_grid_set_boundary(f->op, 2 * axis + end, shape->faces[axis], 0.7, 0, NULL));
    }
    CHECK_OK(starmg_grid_set_coefficient(f->op, STARMG_ALL, 3, shape->varies ? f->k : NULL));
    CHECK_OK(starmg_grid_set_shift(f->op, 0.01, NULL));
}

static struct vector *random_vector(const struct layout *layout, enum precision precision)
{
    static uint64_t seed;
    struct vector *vector = NULL;
    REQUIRE_OK(vector_create(layout, precision, &vector));
    vector_randomise(vector, seed++);
    return vector;
}

static void set_up(struct fixture *f, const struct shape *shape)
{
    describe(f, shape);
    inside_enter();
    f->method.tiles = shape->tiles;
    REQUIRE_OK(placement_settle(&f->method, 1));
    REQUIRE_OK(f->op->kind->create_problem(f->op->input, &f->method, &f->problem));
    REQUIRE_OK(f->problem->operations->load(f->problem));
    f->setup.asked = &f->method;
    f->setup.chosen = f->method;
    struct stage stage = stage_first(&f->setup, &f->level, NULL);
    REQUIRE_OK(f->problem->operations->descend(f->problem, &stage));
    f->method = f->setup.chosen;
    REQUIRE(f->level->kind->traits & ON_GRID_LEVELS);
    const struct layout *layout = f->level->layout;
    const enum precision precision = f->level->precision;
    CHECK_EQUAL(layout->total_tiles, shape->tiles);
    REQUIRE_OK(mesh_rows_create(((struct grid_level *)f->level)->mesh, f->problem->system->gain,
                                &f->rows));
    REQUIRE_OK(scalars_create(layout, &f->scalars));
    f->b = random_vector(layout, precision);
    f->x = random_vector(layout, precision);
    f->y = random_vector(layout, precision);
    f->coarse = random_vector(f->level->coarse_layout, precision);
    f->other_coarse = random_vector(f->level->coarse_layout, precision);
    f->expected = random_vector(layout, PRECISION_DOUBLE);
    f->residual = random_vector(layout, PRECISION_DOUBLE);
    f->tolerance = precision == PRECISION_SINGLE ? 2e-5 : 1e-13;
}

static void tear_down(struct fixture *f)
{
    struct vector *const vectors[] = {f->b,        f->x,       f->y, f->coarse, f->other_coarse,
                                      f->expected, f->residual};
    for (size_t i = 0; i < sizeof vectors / sizeof(struct vector *); i++)
        vector_destroy(vectors[i]);
    scalars_destroy(f->scalars);
    mesh_rows_destroy(&f->rows);
    hierarchy_destroy(f->level);
    problem_destroy(f->problem);
    starmg_operator_destroy(f->op);
    free(f->k);
    inside_leave();
}

static double entry(const struct vector *vector, int64_t name)
{
    const void *tile = vector->tiles[unknown_tile(name)].data;
    return vector->precision == PRECISION_SINGLE ? ((const float *)tile)[unknown_place(name)]
                                                 : ((const double *)tile)[unknown_place(name)];
}

static double dot(const struct vector *a, const struct vector *b)
{
    double sum = 0;
    tasks_wait();
    for (int tile = 0; tile < a->layout->count; tile++)
        for (int32_t place = 0; place < a->layout->length[tile]; place++)
            sum += entry(a, unknown_name(tile, place)) * entry(b, unknown_name(tile, place));
    return sum;
}

static double reduced(const struct fixture *f)
{
    scalars_reduce(f->scalars, 0, 1, NULL);
    return scalars_wait(f->scalars)[0];
}

/* Spoils `actual`. */
static void check_close(const struct fixture *f, struct vector *actual,
                        const struct vector *expected)
{
    vector_combine(actual, factor_of(-1), expected, factor_of(1), NULL);
    CHECK_AT_MOST(sqrt(dot(actual, actual) / dot(expected, expected)), f->tolerance);
}

/* residual = b - A expected; with a step, times its weight over the diagonal on its cells. */
static void plain_residual(const struct fixture *f, const struct step *step)
{
    tasks_wait();
    for (int tile = 0; tile < f->b->layout->count; tile++) {
        const struct box box = tiled_grid_box(&f->rows.mesh->grid, tile);
        for (int32_t place = 0; place < box_size(&box); place++) {
            int64_t columns[MESH_ROW_LENGTH];
            double values[MESH_ROW_LENGTH];
            int64_t cell[AXES];
            const int count = mesh_row(&f->rows, tile, place, columns, values);
            double r = entry(f->b, unknown_name(tile, place));
            for (int i = 0; i < count; i++)
                r -= values[i] * entry(f->expected, columns[i]);
            box_cell(&box, place, cell);
            if (step && step->colour != BOTH_COLOURS &&
                (cell[X] + cell[Y] + cell[Z]) % 2 != step->colour)
                r = 0;
            ((double *)f->residual->tiles[tile].data)[place] =
                step ? step->weight * r / values[count - 1] : r;
        }
    }
}

static void plain_smooth(const struct fixture *f, struct smoothing smoothing)
{
    const bool coloured = f->method.smoother == SMOOTHER_GAUSS_SEIDEL;
    if (smoothing.from_zero)
        vector_fill(f->expected, 0);
    for (int i = 0; i < smoothing.sweeps * (coloured ? 2 : 1); i++) {
        plain_residual(f, &(struct step){coloured ? (i + smoothing.reverse) % 2 : BOTH_COLOURS,
                                         f->method.omega});
        vector_combine(f->expected, factor_of(1), f->residual, factor_of(1), NULL);
    }
}

static void for_all_forms(enum smoother_choice smoother, void (*check)(struct fixture *f))
{
    for (int isa = ISA_BASELINE; isa < ISA_COUNT && (int)isa_limit((enum isa)isa) == isa; isa++)
        for (size_t i = 0; i < 2 * sizeof shapes / sizeof *shapes; i++) {
            struct fixture f = {.method = {.coarsening = (i / 2 + (size_t)isa) % 2
                                                             ? COARSENING_FULL
                                                             : COARSENING_SEMI,
                                           .smoother = smoother,
                                           .precision = i % 2 ? CHOOSE_DOUBLE : CHOOSE_SINGLE}};
            set_up(&f, &shapes[i / 2]);
            check(&f);
            tear_down(&f);
        }
}

static void check_descent(struct fixture *f, struct smoothing smoothing)
{
    vector_copy(f->expected, f->x);
    level_descend(f->level, smoothing, f->b, f->x, f->coarse);
    plain_smooth(f, smoothing);
    plain_residual(f, NULL);
    vector_copy(f->y, f->residual);
    f->level->transfer->restrict_to(f->level, f->y, f->other_coarse);
    /* The residual has lost the digits that smoothing gained. */
    vector_combine(f->coarse, factor_of(-1), f->other_coarse, factor_of(1), NULL);
    CHECK_AT_MOST(sqrt(dot(f->coarse, f->coarse) / dot(f->b, f->b)), 5 * f->tolerance);
    check_close(f, f->x, f->expected);
}

static void check_ascent(struct fixture *f, struct smoothing smoothing)
{
    vector_randomise(f->coarse, 1);
    vector_copy(f->y, f->x);
    f->level->transfer->prolong(f->level, f->coarse, f->y, !smoothing.from_zero);
    vector_copy(f->expected, f->y);
    level_ascend(f->level, smoothing, f->coarse, f->b, f->x, f->scalars);
    smoothing.from_zero = false;
    plain_smooth(f, smoothing);
    CHECK_NEAR(reduced(f), dot(f->b, f->expected),
               f->tolerance * sqrt(dot(f->b, f->b) * dot(f->x, f->x)));
    check_close(f, f->x, f->expected);
}

static void check_fused_passes(struct fixture *f)
{
    const int sweeps[] = {1, 2, 3, 9};
    for (int i = 0; i < 8; i++) {
        vector_randomise(f->x, 2);
        check_descent(f, (struct smoothing){sweeps[i / 2], i % 2, .reverse = false});
        vector_randomise(f->x, 3);
        check_ascent(f, (struct smoothing){sweeps[i / 2], i % 2, .reverse = true});
    }
}

static void red_black_passes_match_plain_sweeps(void)
{
    for_all_forms(SMOOTHER_GAUSS_SEIDEL, check_fused_passes);
}

static void jacobi_passes_match_plain_sweeps(void)
{
    for_all_forms(SMOOTHER_JACOBI, check_fused_passes);
}

static void check_fused_cycle(struct fixture *f)
{
    const struct smoothing sweeps = {.sweeps = 4};
    struct vector *total = random_vector(f->level->layout, PRECISION_DOUBLE);
    struct vector *before = random_vector(f->level->layout, PRECISION_DOUBLE);
    REQUIRE(f->level->fuses_cycles);
    vector_copy(before, total);
    f->level->transfer->prolong(f->level, f->coarse, f->y, false);
    vector_copy(f->expected, f->y);
    plain_smooth(f, sweeps);
    plain_residual(f, NULL);

    const double size = sqrt(dot(f->b, f->b));
    f->level->fused->cycle(f->level, &(struct fused_cycle){sweeps.sweeps, f->coarse, total, 3, f->b,
                                                           f->other_coarse, f->scalars, false});
    CHECK_NEAR(sqrt(reduced(f)), sqrt(dot(f->b, f->b)), f->tolerance * size);
    f->level->transfer->restrict_to(f->level, f->b, f->coarse);
    check_close(f, f->other_coarse, f->coarse);
    vector_combine(f->b, factor_of(-1), f->residual, factor_of(1), NULL);
    CHECK_AT_MOST(sqrt(dot(f->b, f->b)), 5 * f->tolerance * size);
    vector_combine(before, factor_of(3), f->expected, factor_of(1), NULL);
    check_close(f, total, before);
    vector_destroy(total);
    vector_destroy(before);
}

static void fused_cycles_match_plain_sweeps(void)
{
    static const struct shape thick[] = {{3, {13, 11, 31}, 2, true, {R, D, N}},
                                         {3, {70, 14, 7}, 1, false, {D, D, D}},
                                         {3, {WIDE, 9, 8}, 1, false, {D, N, D}},
                                         {3, {150, 6, 4}, 2, true, {P, N, D}},
                                         {2, {101, 66}, 3, false, {D, P}}};
    for (int isa = ISA_BASELINE; isa < ISA_COUNT && (int)isa_limit((enum isa)isa) == isa; isa++)
        for (size_t i = 0; i < 2 * sizeof thick / sizeof *thick; i++) {
            struct fixture f = {
                .method = {.coarsening = isa % 2 ? COARSENING_SEMI : COARSENING_FULL,
                           .precision = i % 2 ? CHOOSE_DOUBLE : CHOOSE_SINGLE},
                .setup.found.may_fuse = true};
            set_up(&f, &thick[i / 2]);
            check_fused_cycle(&f);
            tear_down(&f);
        }
}

static void strips_change_nothing(void)
{
    for (int i = 0; i < 4; i++) {
        const bool fuses = i < 2;
        struct fixture f = {
            .method = {.coarsening = COARSENING_FULL,
                       .smoother = fuses ? SMOOTHER_GAUSS_SEIDEL : SMOOTHER_JACOBI,
                       .precision = fuses ? CHOOSE_SINGLE : CHOOSE_DOUBLE,
                       .decomposition = i % 2 ? DECOMPOSITION_2D : DECOMPOSITION_1D},
            .setup.found.may_fuse = fuses};
        set_up(&f, &tall_shapes[i % 2]);
        check_descent(&f, (struct smoothing){2, i % 2, .reverse = false});
        check_ascent(&f, (struct smoothing){2, false, .reverse = true});
        if (fuses)
            check_fused_cycle(&f);
        tear_down(&f);
    }
}

static void check_products(struct fixture *f)
{
    vector_copy(f->expected, f->x);
    plain_residual(f, NULL);
    level_residual(f->level, f->b, f->x, f->y);
    check_close(f, f->y, f->residual);

    vector_combine(f->expected, factor_of(1), f->b, factor_of(0.5), NULL);
    level_update_direction(f->level, f->b, factor_of(0.5), f->x, f->scalars);
    plain_residual(f, NULL);
    const double energy = dot(f->expected, f->b) - dot(f->expected, f->residual);
    CHECK_NEAR(reduced(f), energy, f->tolerance * energy);
    check_close(f, f->x, f->expected);
}

static void residuals_and_directions_match_plain_rows(void)
{
    for_all_forms(SMOOTHER_AUTO, check_products);
}

static void check_transfers(struct fixture *f)
{
    f->level->transfer->restrict_to(f->level, f->b, f->other_coarse);
    f->level->transfer->prolong(f->level, f->coarse, f->x, false);
    CHECK_NEAR(dot(f->other_coarse, f->coarse), dot(f->b, f->x), f->tolerance * dot(f->b, f->b));
    vector_fill(f->coarse, 2);
    vector_fill(f->expected, 2);
    f->level->transfer->interpolate(f->level, f->coarse, f->x);
    check_close(f, f->x, f->expected);
}

static void restriction_is_the_transpose_of_prolongation(void)
{
    for_all_forms(SMOOTHER_AUTO, check_transfers);
}

static void check_symmetry(struct fixture *f)
{
    struct cycle *cycle = NULL;
    REQUIRE_OK(cycle_create(f->level, MULTIPLICATIVE, &cycle));
    for (enum cycle_shape shape = SHAPE_V; shape <= SHAPE_W; shape++) {
        const struct cycle_plan plan = {shape, 2, 2, .mirrored = true};
        cycle_submit(cycle, plan, f->b, f->y, NULL);
        const double one_way = dot(f->x, f->y);
        const double size = sqrt(dot(f->x, f->x) * dot(f->y, f->y));
        CHECK_AT_LEAST(dot(f->b, f->y), 1e-3);
        cycle_submit(cycle, plan, f->x, f->y, NULL);
        CHECK_NEAR(dot(f->b, f->y), one_way, f->tolerance * size);
    }
    cycle_destroy(cycle);
}

static void mirrored_cycles_are_symmetric(void)
{
    for_all_forms(SMOOTHER_GAUSS_SEIDEL, check_symmetry);
    for_all_forms(SMOOTHER_CHEBYSHEV, check_symmetry);
}

TEST_MAIN(TEST(red_black_passes_match_plain_sweeps), TEST(jacobi_passes_match_plain_sweeps),
          TEST(fused_cycles_match_plain_sweeps), TEST(strips_change_nothing),
          TEST(residuals_and_directions_match_plain_rows),
          TEST(restriction_is_the_transpose_of_prolongation), TEST(mirrored_cycles_are_symmetric))
