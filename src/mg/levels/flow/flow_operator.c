/* The public calls that describe a flow. */
#include "mg/levels/flow/flow_grid.h"
#include "mg/levels/grid/boxes.h"
#include "runtime/memory.h"
#include <float.h>
#include <inttypes.h>
#include <math.h>

static void release(void *input)
{
    for (int face = 0; face < AXES * SIDES; face++)
        memory_free(((struct flow_input *)input)->faces[face / SIDES][face % SIDES].walls);
}

static starmg_status initialise(starmg_operator *op, const void *arguments)
{
    struct flow_input *input = op->input;
    TRY(boxes_read(op, arguments, &input->grid));
    op->local_unknowns *= FLOW_WIDTH;
    input->viscosity = 1;
    return boxes_fill_unit_box(&input->grid);
}

static const struct operator_kind flow_kind = {"flow",     sizeof(struct flow_input),
                                               initialise, flow_problem_create,
                                               release,    .traits = ON_FLOW | ON_NONLINEAR};

starmg_status starmg_flow_create(MPI_Comm comm, const int64_t cells[3], const int64_t first[],
                                 const int64_t count[], starmg_operator **flow)
{
    DEFAULT_FLOATING_POINT();
    return operator_create(comm, &flow_kind, &(struct grid_arguments){AXES, cells, first, count},
                           flow);
}

static starmg_status input_of(starmg_operator *op, struct flow_input **input)
{
    TRY(operator_check(op, &flow_kind));
    *input = op->input;
    return STARMG_OK;
}

starmg_status starmg_flow_set_viscosity(starmg_operator *flow, double viscosity)
{
    DEFAULT_FLOATING_POINT();
    struct flow_input *input = NULL;
    TRY(input_of(flow, &input));
    if (!(viscosity >= DBL_MIN && viscosity <= DBL_MAX))
        return fail(STARMG_BAD_INPUT, "the viscosity is %g, but must be finite and positive",
                    viscosity);
    input->viscosity = viscosity;
    flow->shape_version++;
    return STARMG_OK;
}

static starmg_status check_face(int face)
{
    return face >= 0 && face < AXES * SIDES
               ? STARMG_OK
               : fail(STARMG_BAD_INPUT, "there is no face %d: a flow's are 0 to 5", face);
}

static starmg_status read_velocity(const double *given, double velocity[AXES])
{
    for (int axis = X; given && axis < AXES; axis++) {
        if (!isfinite(given[axis]))
            return fail(STARMG_BAD_INPUT,
                        "a boundary's velocity along %c is %g, but must be finite", "xyz"[axis],
                        given[axis]);
        velocity[axis] = given[axis];
    }
    return STARMG_OK;
}

static starmg_status replace_faces(starmg_operator *flow, int face, const struct flow_face *given)
{
    struct flow_input *input = NULL;
    TRY(input_of(flow, &input));
    if (face != STARMG_ALL)
        TRY(check_face(face));
    for (int each = 0; each < AXES * SIDES; each++)
        if (face == STARMG_ALL || face == each) {
            memory_free(input->faces[each / SIDES][each % SIDES].walls);
            input->faces[each / SIDES][each % SIDES] = *given;
        }
    flow->shape_version++;
    return STARMG_OK;
}

starmg_status starmg_flow_set_boundary(starmg_operator *flow, int face, starmg_flow_boundary kind,
                                       const double velocity[3])
{
    DEFAULT_FLOATING_POINT();
    struct flow_face given = {.kind = kind};
    if ((unsigned)kind > STARMG_FLOW_PERIODIC)
        return fail(STARMG_BAD_INPUT, "%d is no kind of boundary", (int)kind);
    if (kind == STARMG_FLOW_VELOCITY)
        TRY(read_velocity(velocity, given.velocity));
    return replace_faces(flow, face, &given);
}

starmg_status starmg_flow_set_profile(starmg_operator *flow, int face, starmg_flow_profile profile,
                                      void *context)
{
    DEFAULT_FLOATING_POINT();
    if (!profile)
        return fail(STARMG_BAD_INPUT, "the profile is NULL");
    return replace_faces(flow, face, &(struct flow_face){.profile = profile, .context = context});
}

starmg_status starmg_flow_add_wall(starmg_operator *flow, int face, const int64_t first[2],
                                   const int64_t count[2], const double velocity[3])
{
    DEFAULT_FLOATING_POINT();
    struct flow_input *input = NULL;
    TRY(input_of(flow, &input));
    TRY(check_face(face));
    if (!first || !count)
        return fail(STARMG_BAD_INPUT, "first or count is NULL");
    struct flow_face *known = &input->faces[face / SIDES][face % SIDES];
    if (known->kind == STARMG_FLOW_OUTFLOW || known->kind == STARMG_FLOW_PERIODIC)
        return fail(STARMG_BAD_INPUT, "face %d is %s, so it can have no wall", face,
                    known->kind == STARMG_FLOW_OUTFLOW ? "an outflow" : "periodic");
    for (int which = 0; which < 2; which++) {
        const int axis = face_axis(face / SIDES, which);
        const int64_t cells = input->grid.cells[axis];
        if (count[which] < 1 || first[which] < 0 || first[which] > cells - count[which])
            return fail(STARMG_BAD_INPUT,
                        "a wall of %" PRId64 " cells from %" PRId64
                        " along %c is empty, or outside the grid's %" PRId64,
                        count[which], first[which], "xyz"[axis], cells);
    }
    struct flow_wall wall = {.first = {first[0], first[1]}, .count = {count[0], count[1]}};
    TRY(read_velocity(velocity, wall.velocity));
    struct flow_wall *walls =
        memory_resize(known->walls, (size_t)known->wall_count + 1, sizeof wall);
    if (!walls)
        return STARMG_FAILURE;
    known->walls = walls;
    walls[known->wall_count++] = wall;
    flow->shape_version++;
    return STARMG_OK;
}
