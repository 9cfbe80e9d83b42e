/* The public call that describes a periodic stencil. */
#include "mg/grid/boxes.h"
#include "mg/periodic/periodic_problem.h"
#include "runtime/memory.h"
#include <math.h>

struct periodic_operator {
    starmg_operator base;
    struct periodic_input input;
};

struct periodic_arguments {
    struct grid_arguments grid;
    const double *weights, *smoother;
};

static starmg_status read_cube(const double *weights, const char *name, struct cube *cube)
{
    static const char *const places[CUBE_WEIGHTS] = {"centre", "face", "edge", "corner"};
    for (int n = 0; n < CUBE_WEIGHTS; n++) {
        if (!isfinite(weights[n]))
            return fail(STARMG_BAD_INPUT, "the %s's %s weight is not finite", name, places[n]);
        cube->at[n] = weights[n];
    }
    if (!(fabs(weights[0]) > 1e-290 && fabs(weights[0]) < 1e290))
        return fail(STARMG_BAD_INPUT,
                    "the %s's centre weight is %g: it must be well away from 0 and from the limits "
                    "of double precision",
                    name, weights[0]);
    for (int axes = cube_is_singular(*cube); axes <= AXES; axes++)
        if (!(cube_eigenvalue(*cube, axes) / weights[0] > 0))
            return fail(STARMG_BAD_INPUT,
                        "the %s is not definite: its centre weight is %g, but a wave that "
                        "alternates along %d axes has the eigenvalue %g",
                        name, weights[0], axes, cube_eigenvalue(*cube, axes));
    return STARMG_OK;
}

static starmg_status initialise(starmg_operator *op, const void *arguments)
{
    const struct periodic_arguments *given = arguments;
    struct periodic_input *input = &((struct periodic_operator *)op)->input;
    TRY(boxes_read(op, &given->grid, &input->grid));
    for (int axis = X; axis < AXES; axis++)
        if (input->grid.cells[axis] < 2)
            return fail(STARMG_BAD_INPUT, "a periodic stencil needs at least 2 cells along %c",
                        "xyz"[axis]);
    if (!given->weights)
        return fail(STARMG_BAD_INPUT, "weights is NULL");
    TRY(read_cube(given->weights, "stencil", &input->stencil));
    if (given->smoother) {
        TRY(read_cube(given->smoother, "smoother", &input->smoother));
        if ((given->smoother[0] < 0) != (given->weights[0] < 0))
            return fail(STARMG_BAD_INPUT, "the centre weights of the stencil and the smoother "
                                          "differ in sign, so a sweep would raise the error");
    }
    const struct cube both[] = {input->stencil, input->smoother};
    return team_check_alike(op->team, both, sizeof both, "weights");
}

static starmg_status create_problem(const starmg_operator *op, const struct method *method,
                                    struct problem **problem)
{
    return periodic_problem_create(&((const struct periodic_operator *)op)->input, method, problem);
}

static void release(starmg_operator *op)
{
    memory_free(((struct periodic_operator *)op)->input.grid.boxes);
}

static const struct operator_kind periodic_kind = {
    "periodic stencil", sizeof(struct periodic_operator), initialise, create_problem, release};

starmg_status starmg_periodic_create(MPI_Comm comm, const int64_t cells[3], const int64_t first[],
                                     const int64_t count[], const double weights[4],
                                     const double smoother[4], starmg_operator **periodic)
{
    const struct periodic_arguments given = {{AXES, cells, first, count}, weights, smoother};
    return operator_create(comm, &periodic_kind, &given, periodic);
}
