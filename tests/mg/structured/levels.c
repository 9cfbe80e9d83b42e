/* Structured levels against the plain rows of random stencils, for every instruction set and
 * precision, on tilings that cut every axis, and on any number of ranks. */
#include "codelets/dispatch.h"
#include "codelets/vector/operations.h"
#include "mg/levels/structured/structured_level.h"
#include "support/inside.h"
#include <math.h>
#include <stdlib.h>

enum { MOST_CELLS = 2400 };

struct shape {
    int64_t cells[AXES];
    int tiles[AXES];
    bool periodic[AXES];
    bool star, symmetric;
    bool masked; /* every fifth cell or so is inactive */
};

static const struct shape shapes[] = {
    {{37, 6, 9}, {1, 1, 1}, {0}, .star = true, .symmetric = true},
    {{13, 11, 10}, {3, 2, 2}, {0}, .symmetric = false},
    {{8, 6, 10}, {1, 3, 2}, {true, true, true}, .symmetric = true},
    {{7, 9, 5}, {4, 1, 5}, {true, true, true}, .star = true},
    {{67, 1, 21}, {2, 1, 3}, {false, false, true}, .symmetric = true},
    {{2, 19, 18}, {2, 2, 1}, {true, false, false}, .symmetric = false},
    {{12, 11, 9}, {2, 1, 3}, {0}, .star = true, .symmetric = true, .masked = true}};

struct fixture {
    const struct shape *shape;
    struct box whole;
    struct tiled_grid grid;
    struct stencil_source source;
    struct method method;
    struct level *level;
    struct vector *b, *x, *y;
    double tolerance;
};

static double noise(int64_t seed)
{
    const double wide = 1e4 * sin((double)seed + 0.5);
    return wide - floor(wide);
}

static bool is_active(const struct fixture *f, int64_t cell)
{
    return !f->shape->masked || noise(7 * cell) > 0.2;
}

/* Or -1. */
static int64_t neighbour(const struct fixture *f, int64_t cell, int point)
{
    int64_t at[AXES];
    box_cell(&f->whole, cell, at);
    for (int axis = X; axis < AXES; axis++) {
        const int64_t position = at[axis] + point_offset(point, axis);
        at[axis] = wrap(position, f->whole.count[axis]);
        if (at[axis] != position && !f->shape->periodic[axis])
            return -1;
    }
    return set_has(f->source.points, point) ? box_offset(&f->whole, at[X], at[Y], at[Z]) : -1;
}

static double coefficient(const struct fixture *f, int64_t cell, int point)
{
    if (point == CENTRE)
        return is_active(f, cell) ? 1e-3 * (1 + noise(cell)) : 1;
    const int64_t other = neighbour(f, cell, point);
    if (other < 0 || !is_active(f, cell) || !is_active(f, other))
        return 0;
    return 0.2 + noise(cell + other + (f->shape->symmetric ? 0 : point));
}

static void write_row(const void *context, int local, int64_t j, int64_t k,
                      double *const rows[POINTS])
{
    const struct fixture *f = context;
    const struct box box = tiled_grid_box(&f->grid, local);
    for (int point = 0; point < POINTS; point++)
        for (int64_t i = 0; set_has(f->source.points, point) && i < box.count[X]; i++)
            rows[point][i] = coefficient(f, box_offset(&f->whole, box.first[X] + i, j, k), point);
}

/* A row of A x, in which only these neighbours' x count. */
static double product(const struct fixture *f, int64_t cell, uint32_t points, const double *x)
{
    double sum = coefficient(f, cell, CENTRE) * x[cell];
    for (int point = 0; point < POINTS; point++) {
        const int64_t other = neighbour(f, cell, point);
        if (point != CENTRE && other >= 0)
            sum +=
                coefficient(f, cell, point) * (x[cell] - (set_has(points, point) ? x[other] : 0));
    }
    return sum;
}

static void collect(const struct tiled_grid *grid, const struct vector *vector,
                    double whole[MOST_CELLS])
{
    const int64_t *cells = grid->tiling->cells;
    const struct box all = {.count = {cells[X], cells[Y], cells[Z]}};
    tasks_wait();
    for (int cell = 0; cell < MOST_CELLS; cell++)
        whole[cell] = 0;
    for (int local = 0; local < grid->layout->count; local++) {
        const struct box box = tiled_grid_box(grid, local);
        const void *data = vector->tiles[local].data;
        for (int64_t place = 0, at[AXES]; place < box_size(&box); place++) {
            box_cell(&box, place, at);
            whole[box_offset(&all, at[X], at[Y], at[Z])] = vector->precision == PRECISION_SINGLE
                                                               ? ((const float *)data)[place]
                                                               : ((const double *)data)[place];
        }
    }
    MPI_Allreduce(MPI_IN_PLACE, whole, MOST_CELLS, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
}

static double dot(const struct tiled_grid *grid, const struct vector *x, const struct vector *y)
{
    static double first[MOST_CELLS], second[MOST_CELLS];
    collect(grid, x, first);
    collect(grid, y, second);
    double sum = 0;
    for (int cell = 0; cell < MOST_CELLS; cell++)
        sum += first[cell] * second[cell];
    return sum;
}

static struct vector *random_vector(const struct layout *layout, enum precision precision)
{
    static uint64_t seed;
    struct vector *vector = NULL;
    REQUIRE_OK(vector_create(layout, precision, &vector));
    vector_randomise(vector, seed++);
    return vector;
}

static void run_case(const struct shape *shape, struct method method,
                     void (*check)(struct fixture *f))
{
    struct team *team = inside_enter();
    const int64_t *cells = shape->cells;
    struct fixture f = {shape, {.count = {cells[X], cells[Y], cells[Z]}}, .method = method};
    f.source = (struct stencil_source){
        &f.grid, cells[Y] == 1 ? 2 : 3, (1U << POINTS) - 1, shape->symmetric, &f, write_row};
    for (int point = 0; shape->star && point < POINTS; point++)
        if (set_size(points_axes(1U << point)) > 1)
            f.source.points &= ~(1U << point);
    f.tolerance = method.precision == CHOOSE_SINGLE ? 1e-4 : 1e-12;
    f.method.least_size = method.least_size > 0 ? method.least_size : 20;
    f.method.direct_size = 10;
    f.method.machine = (struct machine){0, 1e12, 0};
    REQUIRE_OK(tiling_create(cells, shape->periodic, shape->tiles, &f.grid.tiling));
    REQUIRE_OK(layout_create(team, tiling_total(f.grid.tiling), &f.grid.layout));
    tiled_grid_measure(&f.grid);
    struct setup setup = {&f.method, .chosen = f.method};
    struct stage stage = stage_first(&setup, &f.level, NULL);
    REQUIRE_OK(structured_hierarchy_descend(&f.source, &stage));
    struct vector **vectors[] = {&f.b, &f.x, &f.y};
    for (int n = 0; n < 3; n++)
        *vectors[n] = random_vector(f.grid.layout, f.level->precision);
    check(&f);
    for (int n = 0; n < 3; n++)
        vector_destroy(*vectors[n]);
    hierarchy_destroy(f.level);
    tiled_grid_destroy(&f.grid);
    inside_leave();
}

static void for_all_forms(struct method method, void (*check)(struct fixture *f))
{
    /* Messages are the same for every instruction set. */
    const enum isa first = inside_enter()->size > 1 ? ISA_COUNT - 1 : ISA_BASELINE;
    inside_leave();
    for (enum isa isa = first; isa < ISA_COUNT; isa++) {
        isa_limit(isa);
        for (method.precision = CHOOSE_SINGLE; method.precision <= CHOOSE_DOUBLE;
             method.precision++)
            for (size_t n = 0; n < sizeof shapes / sizeof *shapes; n++)
                run_case(&shapes[n], method, check);
    }
}

static double b[MOST_CELLS], x[MOST_CELLS], y[MOST_CELLS];

/* A NaN stays. */
static double worse(double worst, double error)
{
    return fabs(error) <= worst || isnan(worst) ? worst : fabs(error);
}

static void check_residual(struct fixture *f)
{
    level_residual(f->level, f->b, f->x, f->y);
    collect(&f->grid, f->b, b);
    collect(&f->grid, f->x, x);
    collect(&f->grid, f->y, y);
    double worst = 0;
    for (int64_t cell = 0; cell < box_size(&f->whole); cell++)
        worst = worse(worst, b[cell] - product(f, cell, ~0U, x) - y[cell]);
    CHECK_AT_MOST(worst, f->tolerance);
}

static void residuals_match_plain_rows(void)
{
    for_all_forms((struct method){.coarsening = COARSENING_NONE}, check_residual);
}

/* The step solves the line's own equations for the old residual, and other cells stay. */
static void check_lines_along(struct fixture *f, int axis, struct colour_set colour_set)
{
    const struct structured_level *level = ((struct structured_level *)f->level);
    struct lines lines = {0};
    REQUIRE_OK(lines_create(level->coefficients, axis, colour_set, &lines));
    REQUIRE_OK(lines_fill(&lines));
    collect(&f->grid, f->x, x);
    lines_relax(&lines, 1, &level->halo, f->b, f->x);
    collect(&f->grid, f->x, y);
    lines_destroy(&lines);
    for (int cell = 0; cell < MOST_CELLS; cell++)
        y[cell] -= x[cell];
    double worst = 0;
    for (int64_t cell = 0, at[AXES]; cell < box_size(&f->whole); cell++) {
        box_cell(&f->whole, cell, at);
        const unsigned odd = (at[X] & 1) | (at[Y] & 1) << Y | (at[Z] & 1) << Z;
        const double unsolved = b[cell] - product(f, cell, ~0U, x) -
                                product(f, cell, points_without(~0U, ~(1U << axis)), y);
        worst = worse(worst, ((odd & colour_set.axes) == colour_set.odd ? unsolved : y[cell]) /
                                 (1 + fabs(y[cell])));
    }
    CHECK_AT_MOST(worst, f->tolerance);
}

static void check_lines(struct fixture *f)
{
    const unsigned live =
        points_axes(((struct structured_level *)f->level)->coefficients->form.points);
    collect(&f->grid, f->b, b);
    for (int axis = X; axis < AXES; axis++) {
        const unsigned across = live & ~(1U << axis);
        for (unsigned odd = 0; set_has(live, axis) && odd <= across; odd += across)
            check_lines_along(f, axis, (struct colour_set){across, odd});
    }
}

static void lines_are_solved_exactly(void)
{
    for_all_forms((struct method){.coarsening = COARSENING_NONE}, check_lines);
}

/* u.(A_c v) = (P u).(A P v), and restriction is P'. */
static void check_product(struct fixture *f)
{
    struct level *level = f->level;
    const struct subgrid *coarse = &((struct structured_level *)level)->coarse;
    struct vector *v = random_vector(level->coarse_layout, level->precision);
    struct vector *w = random_vector(level->coarse_layout, level->precision);
    struct vector *r = random_vector(level->coarse_layout, level->precision);
    level->transfer->prolong(level, v, f->x, false);
    level->transfer->restrict_to(level, f->b, w);
    CHECK_NEAR(dot(&coarse->grid, v, w), dot(&f->grid, f->b, f->x), 10 * f->tolerance);

    vector_fill(f->b, 0);
    level_residual(level, f->b, f->x, f->y);
    level->transfer->restrict_to(level, f->y, w);
    vector_scale(w, -1);
    if (level->coarser)
        level_residual(level->coarser, w, v, r);
    CHECK_AT_LEAST(dot(&coarse->grid, w, w), 1);
    CHECK_AT_MOST(sqrt(dot(&coarse->grid, r, r) / dot(&coarse->grid, w, w)), f->tolerance);
    vector_destroy(v);
    vector_destroy(w);
    vector_destroy(r);
}

static void coarse_operators_are_galerkin_products(void)
{
    for_all_forms((struct method){.coarsening = COARSENING_BOXMG}, check_product);
}

static void check_cycle(struct fixture *f)
{
    struct cycle *cycle = NULL;
    REQUIRE_OK(cycle_create(f->level, MULTIPLICATIVE, &cycle));
    const struct cycle_plan plan = {SHAPE_V, 1, 1, .mirrored = true};
    cycle_submit(cycle, plan, f->b, f->y, NULL);
    const double one_way = dot(&f->grid, f->x, f->y);
    const double size = sqrt(dot(&f->grid, f->x, f->x) * dot(&f->grid, f->y, f->y));
    cycle_submit(cycle, plan, f->x, f->y, NULL);
    if (f->shape->symmetric)
        CHECK_NEAR(dot(&f->grid, f->b, f->y), one_way, f->tolerance * size);

    /* The error of a cycle on A x = 0 from a constant, which the smoother hardly touches. */
    vector_fill(f->b, 0);
    vector_fill(f->x, 1);
    struct vector *r = random_vector(f->grid.layout, f->level->precision);
    for (int n = 0; n < 3; n++) {
        level_residual(f->level, f->b, f->x, r);
        cycle_submit(cycle, plan, r, f->y, NULL);
        vector_combine(f->x, factor_of(1), f->y, factor_of(1), NULL);
    }
    CHECK_AT_MOST(sqrt(dot(&f->grid, f->x, f->x) / (double)box_size(&f->whole)), 0.01);
    vector_destroy(r);
    cycle_destroy(cycle);
}

static void cycles_are_symmetric_and_remove_smooth_errors(void)
{
    const struct method methods[] = {
        {.smoother = SMOOTHER_GAUSS_SEIDEL}, {.smoother = SMOOTHER_JACOBI},
        {.smoother = SMOOTHER_LINE},         {.smoother = SMOOTHER_HYBRID},
        {.coarsening = COARSENING_SEMI_X},   {.coarsening = COARSENING_SEMI_Y}};
    for (size_t m = 0; m < sizeof methods / sizeof *methods; m++)
        for (size_t n = 0; n < sizeof shapes / sizeof *shapes; n++) {
            struct method method = methods[m];
            method.least_size = 300;
            run_case(&shapes[n], method, check_cycle);
        }
}

TEST_MAIN(TEST(residuals_match_plain_rows), TEST(lines_are_solved_exactly),
          TEST(coarse_operators_are_galerkin_products),
          TEST(cycles_are_symmetric_and_remove_smooth_errors))
