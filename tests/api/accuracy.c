/* Manufactured solutions: the order of the discretisation, and the cost of reaching it. */
#include "api/support/trial.h"

#include <math.h>

/* On the unit box, u is the product over the axes of offset + sin(frequency x + phase), and
 * K along an axis is its strength times exp(variation * sum of sin(2 pi x + 1)). */
struct manufactured {
    int dimensions;
    starmg_boundary kinds[6];
    bool vanishing; /* u is 0 on the boundary */
    double stretch, variation, anisotropy, shift;
};

struct point {
    double u, gradient[3], coefficient[3], source;
};

static struct point evaluate(const struct manufactured *exact, const double x[3])
{
    double factor[3] = {1, 1, 1}, slope[3], curvature[3], exponent = 0;
    for (int axis = 0; axis < exact->dimensions; axis++) {
        const bool periodic = exact->kinds[2 * axis] == STARMG_PERIODIC;
        const double frequency = exact->vanishing ? M_PI : periodic ? 2 * M_PI : 2.5 + axis;
        const double angle = frequency * x[axis] + (exact->vanishing ? 0 : 0.4 + axis);
        factor[axis] = (exact->vanishing ? 0 : 0.5) + sin(angle);
        slope[axis] = frequency * cos(angle);
        curvature[axis] = -frequency * frequency * sin(angle);
        exponent += exact->variation * sin(2 * M_PI * x[axis] + 1);
    }
    struct point point = {.u = factor[0] * factor[1] * factor[2]};
    point.source = exact->shift * exp(exponent) * point.u;
    for (int axis = 0; axis < exact->dimensions; axis++) {
        const double others = factor[(axis + 1) % 3] * factor[(axis + 2) % 3];
        const double growth = exact->variation * 2 * M_PI * cos(2 * M_PI * x[axis] + 1);
        point.gradient[axis] = others * slope[axis];
        point.coefficient[axis] = (1 + exact->anisotropy * axis) * exp(exponent);
        point.source -= point.coefficient[axis] * others * (curvature[axis] + growth * slope[axis]);
    }
    return point;
}

/* Where edge `index` of `cells` lies: a smooth map, across a periodic face too. */
static double edge(const struct manufactured *exact, int64_t index, int64_t cells)
{
    const double even = (double)index / cells;
    return even + exact->stretch * (sin(2 * M_PI * even + 2) - sin(2)) / (2 * M_PI);
}

static double boundary_value(const struct manufactured *exact, const struct face *face, int side,
                             const double centre[3])
{
    const int axis = side / 2;
    double x[3] = {centre[0], centre[1], centre[2]};
    x[axis] = side % 2;
    const struct point point = evaluate(exact, x);
    const double flux = (side % 2 ? 1 : -1) * point.coefficient[axis] * point.gradient[axis];
    return face->kind == STARMG_DIRICHLET ? point.u : flux + face->alpha * point.u;
}

static void sample_cell(const struct manufactured *exact, struct model *model, int64_t cell,
                        double *u)
{
    double centre[3] = {0};
    for (int axis = 0; axis < exact->dimensions; axis++) {
        const int64_t index = model_position(model, cell, axis), cells = model->cells[axis];
        const double low = edge(exact, index, cells), high = edge(exact, index + 1, cells);
        centre[axis] = (low + high) / 2;
        if (model->widths[axis])
            model->widths[axis][index] = high - low;
    }
    const struct point point = evaluate(exact, centre);
    u[cell] = point.u;
    model->source.values[cell] = point.source;
    if (model->shift.values)
        model->shift.values[cell] = exact->shift * point.coefficient[0];
    for (int side = 0; side < 2 * exact->dimensions; side++) {
        const int axis = side / 2;
        struct face *face = &model->faces[side];
        if (model->coefficient[axis].values)
            model->coefficient[axis].values[cell] = point.coefficient[axis];
        if (model_position(model, cell, axis) == side % 2 * (model->cells[axis] - 1))
            face->g.values[cell] = boundary_value(exact, face, side, centre);
    }
}

static struct model discretise(const struct manufactured *exact, int64_t cells, double **u)
{
    struct model model = model_box(cells, cells, exact->dimensions == 3 ? cells : 0);
    const int64_t unknowns = model.unknowns;
    const bool varies = exact->variation != 0;
    model.source.values = vector_of(unknowns, 0);
    model.shift = (struct field){exact->shift, varies ? vector_of(unknowns, 0) : NULL};
    for (int axis = 0; axis < exact->dimensions; axis++) {
        model.widths[axis] = exact->stretch != 0 ? vector_of(cells, 0) : NULL;
        model.coefficient[axis] =
            (struct field){1 + exact->anisotropy * axis, varies ? vector_of(unknowns, 0) : NULL};
    }
    for (int side = 0; side < 2 * exact->dimensions; side++)
        model.faces[side] =
            (struct face){.kind = exact->kinds[side],
                          .alpha = exact->kinds[side] == STARMG_ROBIN ? 1 + side : 0,
                          .g.values = vector_of(unknowns, 0)};
    *u = vector_of(unknowns, 0);
    for (int64_t cell = 0; cell < unknowns; cell++)
        sample_cell(exact, &model, cell, *u);
    return model;
}

static bool is_singular(const struct manufactured *exact)
{
    for (int side = 0; side < 2 * exact->dimensions; side++)
        if (exact->kinds[side] == STARMG_DIRICHLET || exact->kinds[side] == STARMG_ROBIN)
            return false;
    return exact->shift == 0;
}

/* The largest error of any cell. */
static double error_of(const struct manufactured *exact, int64_t cells, const char *options,
                       struct outcome *outcome)
{
    double *u = NULL, largest = 0;
    const struct model model = discretise(exact, cells, &u);
    double *b = NULL;
    if (is_singular(exact)) {
        /* The midpoint rule leaves the sources out of balance by O(h^2). */
        b = model_rhs(&model);
        remove_mean(model.unknowns, b);
    }
    *outcome = solve_grid(SHARE_EVEN, &model, b, options);
    for (int64_t cell = 0; cell < model.unknowns; cell++)
        u[cell] -= outcome->x[cell];
    if (is_singular(exact))
        remove_mean(model.unknowns, u);
    for (int64_t cell = 0; cell < model.unknowns; cell++)
        largest = fmax(largest, fabs(u[cell]));
    return largest;
}

static double converged_error(const struct manufactured *exact, int64_t cells)
{
    struct outcome outcome;
    const double error = error_of(exact, cells, "rtol=1e-9", &outcome);
    CHECK_SOLVED(outcome, 30);
    release_all();
    return error;
}

static void describe_problem(const struct manufactured *exact, int64_t cells)
{
    const starmg_boundary *kinds = exact->kinds;
    describe("%d^%d cells, faces %d%d%d%d%d%d, vanishing %d, stretch %g, variation %g, "
             "anisotropy %g, shift %g",
             (int)cells, exact->dimensions, kinds[0], kinds[1], kinds[2], kinds[3], kinds[4],
             kinds[5], exact->vanishing, exact->stretch, exact->variation, exact->anisotropy,
             exact->shift);
}

static struct manufactured with_faces(struct manufactured exact, starmg_boundary kind)
{
    for (int side = 0; side < 6; side++)
        exact.kinds[side] = kind;
    return exact;
}

static void check_second_order(struct manufactured exact)
{
    static const struct {
        double stretch, variation, anisotropy, shift;
    } variants[] = {{0, 0, 0, 0}, {0.5, 0, 0, 0}, {0, 0, 2, 5}, {0.5, 0.4, 1, 5}};
    for (exact.dimensions = 2; exact.dimensions <= 3; exact.dimensions++)
        for (int i = 0; i < COUNT(variants); i++) {
            const int64_t cells = exact.dimensions == 2 ? 48 : 18;
            exact.stretch = variants[i].stretch;
            exact.variation = variants[i].variation;
            exact.anisotropy = variants[i].anisotropy;
            exact.shift = variants[i].shift;
            describe_problem(&exact, cells);
            const double coarse = converged_error(&exact, cells);
            const double order = log2(coarse / converged_error(&exact, 2 * cells));
            explained(CHECK_NEAR(order, 2, 0.2));
        }
}

static void dirichlet_faces_are_second_order(void)
{
    check_second_order(with_faces((struct manufactured){0}, STARMG_DIRICHLET));
}

static void neumann_faces_are_second_order(void)
{
    check_second_order(with_faces((struct manufactured){0}, STARMG_NEUMANN));
}

static void robin_faces_are_second_order(void)
{
    check_second_order(with_faces((struct manufactured){0}, STARMG_ROBIN));
}

static void periodic_faces_are_second_order(void)
{
    check_second_order(with_faces((struct manufactured){0}, STARMG_PERIODIC));
}

static void mixed_faces_are_second_order(void)
{
    check_second_order(
        (struct manufactured){.kinds = {STARMG_NEUMANN, STARMG_ROBIN, STARMG_PERIODIC,
                                        STARMG_PERIODIC, STARMG_DIRICHLET, STARMG_NEUMANN}});
}

static void poisson_takes_at_most_12_iterations(void)
{
    static const int sizes[][3] = {{32, 32, 32}, {47, 47, 47},  {64, 64, 64},
                                   {64, 64, 0},  {139, 139, 0}, {512, 512, 0}};
    for (int i = 0; i < COUNT(sizes); i++) {
        const struct model model = model_box(sizes[i][0], sizes[i][1], sizes[i][2]);
        describe("%dx%dx%d", sizes[i][0], sizes[i][1], sizes[i][2]);
        CHECK_SOLVED(solve_grid(SHARE_EVEN, &model, NULL, ""), 12);
        CHECK_SOLVED(solve_grid(SHARE_EVEN, &model, vector_random(model.unknowns), ""), 12);
        release_all();
    }
}

static void check_full_multigrid(struct manufactured exact)
{
    static const int sizes[][2] = {{2, 64}, {2, 139}, {2, 256}, {3, 32}, {3, 45}};
    for (int i = 0; i < COUNT(sizes); i++) {
        struct outcome pass;
        exact.dimensions = sizes[i][0];
        describe_problem(&exact, sizes[i][1]);
        const double error =
            error_of(&exact, sizes[i][1], "cycle=fmg krylov=none max-iterations=1", &pass);
        explained(CHECK_EQUAL(pass.iterations, 1));
        explained(CHECK_AT_MOST(error / converged_error(&exact, sizes[i][1]), 2));
    }
}

static void one_full_multigrid_pass_suffices_with_zero_boundary_values(void)
{
    check_full_multigrid((struct manufactured){.vanishing = true});
    check_full_multigrid((struct manufactured){.vanishing = true, .variation = 0.4, .shift = 5});
}

static void one_full_multigrid_pass_suffices_with_other_boundary_values(void)
{
    for (starmg_boundary kind = STARMG_DIRICHLET; kind <= STARMG_PERIODIC; kind++)
        check_full_multigrid(with_faces((struct manufactured){0}, kind));
}

TEST_MAIN(TEST(dirichlet_faces_are_second_order), TEST(neumann_faces_are_second_order),
          TEST(robin_faces_are_second_order), TEST(periodic_faces_are_second_order),
          TEST(mixed_faces_are_second_order), TEST(poisson_takes_at_most_12_iterations),
          TEST(one_full_multigrid_pass_suffices_with_zero_boundary_values),
          TEST(one_full_multigrid_pass_suffices_with_other_boundary_values))
