/* The public call that describes a periodic stencil. */
#include "mg/levels/grid/boxes.h"
#include "mg/levels/periodic/periodic_level.h"
#include <math.h>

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
    struct periodic_input *input = op->input;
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

static const struct operator_kind periodic_kind = {"periodic stencil",
                                                   sizeof(struct periodic_input), initialise,
                                                   periodic_problem_create, .traits = ON_PERIODIC};

starmg_status starmg_periodic_create(MPI_Comm comm, const int64_t cells[3], const int64_t first[],
                                     const int64_t count[], const double weights[4],
                                     const double smoother[4], starmg_operator **periodic)
{
    DEFAULT_FLOATING_POINT();
    const struct periodic_arguments given = {{AXES, cells, first, count}, weights, smoother};
    return operator_create(comm, &periodic_kind, &given, periodic);
}
