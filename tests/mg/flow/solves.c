/* Flows against exact solutions, their own conservation law, and other tilings and ranks. */
#include "starmg.h"
#include "support/harness.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_CELLS = 64 };

struct flow {
    int64_t cells[3], first[3], count[3], size;
    double faces[3][MOST_CELLS + 1];
    starmg_operator *op;
    double *b, *x;
};

/* The unit box, with cells that crowd at the ends by this share. */
static void create(struct flow *flow, MPI_Comm comm, const int64_t cells[3], double crowding,
                   double viscosity)
{
    memcpy(flow->cells, cells, sizeof flow->cells);
    REQUIRE_OK(starmg_flow_create(comm, cells, NULL, NULL, &flow->op));
    REQUIRE_OK(starmg_grid_box(flow->op, flow->first, flow->count));
    REQUIRE_OK(starmg_flow_set_viscosity(flow->op, viscosity));
    for (int axis = 0; axis < 3; axis++) {
        double widths[MOST_CELLS], *faces = flow->faces[axis];
        faces[0] = 0;
        for (int64_t i = 1; i <= cells[axis]; i++) {
            const double share = (double)i / (double)cells[axis];
            faces[i] = share - crowding * sin(2 * M_PI * share) / (2 * M_PI);
            widths[i - 1] = faces[i] - faces[i - 1];
        }
        REQUIRE_OK(starmg_grid_set_widths(flow->op, axis, 0, widths));
    }
    flow->size = 4 * flow->count[0] * flow->count[1] * flow->count[2];
    flow->b = calloc((size_t)flow->size + 1, sizeof(double));
    flow->x = calloc((size_t)flow->size + 1, sizeof(double));
    REQUIRE(flow->b && flow->x);
}

static void destroy(struct flow *flow)
{
    starmg_operator_destroy(flow->op);
    free(flow->b);
    free(flow->x);
}

static void set_both(struct flow *flow, int axis, starmg_flow_boundary kind)
{
    for (int side = 0; side < 2; side++)
        CHECK_OK(starmg_flow_set_boundary(flow->op, 2 * axis + side, kind, NULL));
}

/* `options` are names and values in turn. Returns the iterations. */
static int solve(struct flow *flow, const char *const options[])
{
    starmg_solver *solver = NULL;
    const starmg_report *report = NULL;
    REQUIRE_OK(starmg_solver_create(flow->op, &solver));
    for (; options && *options; options += 2)
        CHECK_OK(starmg_solver_set(solver, options[0], options[1]));
    CHECK_OK(starmg_solve(solver, flow->b, flow->x));
    REQUIRE_OK(starmg_solver_report(solver, &report));
    const int iterations = report->iterations;
    starmg_solver_destroy(solver);
    return iterations;
}

static void locate(const struct flow *flow, int64_t place, int64_t cell[3], double point[3])
{
    int64_t rest = place / 4;
    for (int axis = 0; axis < 3; rest /= flow->count[axis++]) {
        cell[axis] = flow->first[axis] + rest % flow->count[axis];
        const double *faces = &flow->faces[axis][cell[axis]];
        point[axis] = axis == place % 4 ? faces[0] : (faces[0] + faces[1]) / 2;
    }
}

/* The root mean square over all velocities. */
static double mean_error(const struct flow *flow, starmg_flow_profile exact, void *context)
{
    double sum = 0;
    for (int64_t place = 0; place < flow->size; place++) {
        int64_t cell[3];
        double point[3], velocity[3];
        locate(flow, place, cell, point);
        exact(context, point, velocity);
        if (place % 4 < 3)
            sum += pow(flow->x[place] - velocity[place % 4], 2);
    }
    MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    return sqrt(sum / (double)(3 * flow->cells[0] * flow->cells[1] * flow->cells[2]));
}

/* Kovasznay's flow at Re 40, along the axis in `context`. */
static void kovasznay(void *context, const double point[3], double velocity[3])
{
    const int along = *(const int *)context, across = (along + 1) % 3;
    const double rate = 20 - sqrt(400 + 4 * M_PI * M_PI), decay = exp(rate * point[along]);
    velocity[along] = 1 - decay * cos(2 * M_PI * point[across]);
    velocity[across] = rate / (2 * M_PI) * decay * sin(2 * M_PI * point[across]);
    velocity[(along + 2) % 3] = 0;
}

static void kovasznay_flow_is_of_second_order(void)
{
    for (int along = 0; along < 3; along++) {
        double errors[2];
        for (int fine = 0; fine < 2; fine++) {
            struct flow flow;
            int64_t cells[3] = {1, 1, 1};
            cells[along] = 13 << fine;
            cells[(along + 1) % 3] = 18 << fine;
            create(&flow, MPI_COMM_WORLD, cells, 0.3, 1.0 / 40);
            CHECK_OK(starmg_flow_set_profile(flow.op, STARMG_ALL, kovasznay, &along));
            set_both(&flow, (along + 2) % 3, STARMG_FLOW_PERIODIC);
            if (along > 0)
                set_both(&flow, (along + 1) % 3,
                         along == 1 ? STARMG_FLOW_PERIODIC : STARMG_FLOW_SYMMETRY);
            CHECK_AT_MOST(solve(&flow, NULL), 15);
            errors[fine] = mean_error(&flow, kovasznay, &along);
            destroy(&flow);
        }
        CHECK_AT_MOST(errors[1], 0.01);
        CHECK_AT_LEAST(errors[0] / errors[1], 3.4);
    }
}

/* Its curl is 2 times itself, so convection is a gradient and a force of 4 viscosity u keeps it. */
static void beltrami(void *context, const double point[3], double velocity[3])
{
    (void)context;
    for (int axis = 0; axis < 3; axis++)
        velocity[axis] = sin(2 * point[(axis + 2) % 3]) + cos(2 * point[(axis + 1) % 3]);
}

static double beltrami_error(int64_t scale, const char *smoother)
{
    const double viscosity = 0.2;
    struct flow flow;
    create(&flow, MPI_COMM_WORLD, (int64_t[]){11 * scale, 12 * scale, 10 * scale}, 0.2, viscosity);
    CHECK_OK(starmg_flow_set_profile(flow.op, STARMG_ALL, beltrami, NULL));
    for (int64_t place = 0; place < flow.size; place++) {
        int64_t cell[3];
        double point[3], velocity[4] = {0};
        locate(&flow, place, cell, point);
        beltrami(NULL, point, velocity);
        flow.b[place] = 4 * viscosity * velocity[place % 4];
    }
    CHECK_AT_MOST(solve(&flow, (const char *[]){"smoother", smoother, "rtol", "1e-6", NULL}), 8);
    const double error = mean_error(&flow, beltrami, NULL);
    destroy(&flow);
    return error;
}

static void forced_flow_in_a_cube_is_of_second_order(void)
{
    const double coarse = beltrami_error(1, "plane");
    CHECK_AT_MOST(coarse, 0.01);
    /* On grids this coarse, the ratio is still rising towards 4. */
    CHECK_AT_LEAST(coarse / beltrami_error(2, "gauss-seidel"), 3);
}

static void poiseuille(void *context, const double point[3], double velocity[3])
{
    (void)context;
    velocity[0] = 4 * point[2] * (1 - point[2]);
    velocity[1] = velocity[2] = 0;
}

/* On equal cells, the half cell at a wall shifts the parabola by exactly h^2. */
static void a_force_drives_a_periodic_channel(void)
{
    for (int64_t span = 1; span <= 5; span += 4) {
        struct flow flow;
        create(&flow, MPI_COMM_WORLD, (int64_t[]){6, span, 16}, 0, 0.01);
        set_both(&flow, 0, STARMG_FLOW_PERIODIC);
        set_both(&flow, 1, STARMG_FLOW_PERIODIC);
        for (int64_t place = 0; place < flow.size; place += 4)
            flow.b[place] = 0.08;
        CHECK_AT_MOST(solve(&flow, NULL), 20);
        CHECK_NEAR(mean_error(&flow, poiseuille, NULL), 1 / (256 * sqrt(3)), 1e-6);
        destroy(&flow);
    }
}

/* The stream enters the upper half of one x face, and leaves through the other. */
static void create_step(struct flow *flow, MPI_Comm comm, int inlet)
{
    create(flow, comm, (int64_t[]){14, 5, 18}, 0.4, 0.05);
    set_both(flow, 1, STARMG_FLOW_PERIODIC);
    CHECK_OK(starmg_flow_set_boundary(flow->op, inlet, STARMG_FLOW_VELOCITY,
                                      (double[]){1 - 2 * inlet, 0.5, 0}));
    CHECK_OK(starmg_flow_add_wall(flow->op, inlet, (int64_t[]){0, 0}, (int64_t[]){5, 9}, NULL));
    CHECK_OK(starmg_flow_add_wall(flow->op, 5, (int64_t[]){3, 1}, (int64_t[]){6, 2},
                                  (double[]){0, -1, 0}));
    CHECK_OK(starmg_flow_set_boundary(flow->op, 1 - inlet, STARMG_FLOW_OUTFLOW, NULL));
}

static void every_section_carries_the_inflow(void)
{
    for (int inlet = 0; inlet < 2; inlet++) {
        struct flow flow;
        double flux[MOST_CELLS] = {0};
        create_step(&flow, MPI_COMM_WORLD, inlet);
        CHECK_AT_MOST(solve(&flow, (const char *[]){"rtol", "1e-10", NULL}), 15);
        for (int64_t place = 0; place < flow.size; place += 4) {
            int64_t cell[3];
            double point[3];
            locate(&flow, place, cell, point);
            const double *y = &flow.faces[1][cell[1]], *z = &flow.faces[2][cell[2]];
            flux[cell[0]] += flow.x[place] * (y[1] - y[0]) * (z[1] - z[0]);
        }
        MPI_Allreduce(MPI_IN_PLACE, flux, MOST_CELLS, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
        for (int64_t section = 0; section < flow.cells[0]; section++)
            CHECK_NEAR(flux[section], 0.5 - inlet, 1e-8);
        CHECK_EQUAL(solve(&flow, NULL), 0);
        destroy(&flow);
    }
}

/* Between a solve on all ranks and one on this rank alone. */
static double difference(const char *const shared_options[], const char *const lone_options[])
{
    struct flow shared, lone;
    create_step(&shared, MPI_COMM_WORLD, 0);
    create_step(&lone, MPI_COMM_SELF, 0);
    solve(&shared, shared_options);
    solve(&lone, lone_options);
    double largest = 0;
    for (int64_t place = 0; place < shared.size; place++) {
        int64_t cell[3];
        double point[3];
        locate(&shared, place, cell, point);
        const int64_t other = (cell[2] * lone.cells[1] + cell[1]) * lone.cells[0] + cell[0];
        largest = fmax(largest, fabs(shared.x[place] - lone.x[4 * other + place % 4]));
    }
    destroy(&shared);
    destroy(&lone);
    return largest;
}

static void planes_give_the_same_bits_on_any_tiles_and_ranks(void)
{
    static const char *const coarsenings[] = {"semi-x", "semi-y", "semi-z"};
    for (int axis = 0; axis < 3; axis++)
        CHECK_NEAR(difference((const char *[]){"coarsening", coarsenings[axis], "rtol", "1e-3",
                                               "tiles", "4", "least-size", "600", NULL},
                              (const char *[]){"coarsening", coarsenings[axis], "rtol", "1e-3",
                                               "tiles", "1", NULL}),
                   0, 0);
}

static void cells_give_the_same_bits_on_any_ranks(void)
{
    const char *options[] = {"smoother",      "gauss-seidel", "tiles",      "6",  "rtol", "1e-7",
                             "decomposition", "3d",           "least-size", "30", NULL};
    CHECK_NEAR(difference(options, options), 0, 0);
    CHECK_AT_MOST(difference(options, NULL), 1e-4);
}

static void a_rough_guess_is_overcome(void)
{
    struct flow flow;
    create_step(&flow, MPI_COMM_WORLD, 0);
    for (int64_t place = 0; place < flow.size; place++)
        flow.x[place] = sin((double)(place * place));
    CHECK_AT_MOST(solve(&flow, NULL), 15);
    destroy(&flow);
}

TEST_MAIN(TEST(kovasznay_flow_is_of_second_order), TEST(forced_flow_in_a_cube_is_of_second_order),
          TEST(a_force_drives_a_periodic_channel), TEST(every_section_carries_the_inflow),
          TEST(planes_give_the_same_bits_on_any_tiles_and_ranks),
          TEST(cells_give_the_same_bits_on_any_ranks), TEST(a_rough_guess_is_overcome))
