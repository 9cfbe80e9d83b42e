/* The public calls that describe a convection problem. */
#include "mg/levels/convection/flow.h"
#include "mg/levels/convection/slabs.h"
#include "mg/levels/grid/boxes.h"
#include <math.h>

/* With it, the distance that a characteristic covers, in cells, fits an integer. */
enum { STEEPEST = 1000 };

struct convection_arguments {
    struct grid_arguments grid;
    const double *slopes;
    int flags;
};

static starmg_status read_flow(const struct convection_arguments *given, struct flow *flow)
{
    if (!given->slopes)
        return fail(STARMG_BAD_INPUT, "slopes is NULL");
    if (given->flags & ~(STARMG_PERIODIC_X | STARMG_PERIODIC_Y | STARMG_NO_CROSS_TERMS))
        return fail(STARMG_BAD_INPUT,
                    "the flags of a convection operator are a sum of STARMG_PERIODIC_X, "
                    "STARMG_PERIODIC_Y and STARMG_NO_CROSS_TERMS, and %d is none",
                    given->flags);
    for (int axis = X; axis <= Y; axis++) {
        flow->slopes[axis] = given->slopes[axis];
        flow->periodic[axis] = given->flags & STARMG_PERIODIC_X << axis;
        if (!(fabs(flow->slopes[axis]) <= STEEPEST))
            return fail(STARMG_BAD_INPUT,
                        "the slope along %c is %g, but must lie between -%d and %d: make z the "
                        "axis that the flow mainly follows",
                        "xy"[axis], flow -> slopes[axis], STEEPEST, STEEPEST);
    }
    flow->cross_terms = !(given->flags & STARMG_NO_CROSS_TERMS);
    const double alike[] = {flow->slopes[X], flow->slopes[Y], given->flags};
    return team_check_alike(flow->grid.team, alike, sizeof alike, "slopes or flags");
}

/* As the tiles will be, so that a solve works in the caller's arrays. */
static void choose_boxes(struct grid_input *grid)
{
    const int ranks = grid->team->size;
    const int64_t planes = grid->cells[Z];
    const int slabs = slabs_fitting(planes, COLOURS, ranks);
    for (int rank = 0; rank < ranks; rank++) {
        const int64_t first =
            slabs_cut(planes, COLOURS, slabs, member_first_tile(rank, slabs, ranks));
        const int64_t end =
            slabs_cut(planes, COLOURS, slabs, member_first_tile(rank + 1, slabs, ranks));
        grid->boxes[rank] =
            end > first ? (struct box){{0, 0, first}, {grid->cells[X], grid->cells[Y], end - first}}
                        : (struct box){0};
    }
}

static starmg_status initialise(starmg_operator *op, const void *arguments)
{
    const struct convection_arguments *given = arguments;
    struct flow *flow = op->input;
    TRY(boxes_read(op, &given->grid, &flow->grid));
    if (!given->grid.first)
        choose_boxes(&flow->grid);
    op->local_unknowns = box_size(input_box(&flow->grid));
    return read_flow(given, flow);
}

static const struct operator_kind convection_kind = {"convection operator", sizeof(struct flow),
                                                     initialise, convection_problem_create,
                                                     .traits = ON_CONVECTION};

starmg_status starmg_convection_create(MPI_Comm comm, const int64_t cells[], const int64_t first[],
                                       const int64_t count[], const double slopes[2], int flags,
                                       starmg_operator **convection)
{
    DEFAULT_FLOATING_POINT();
    const struct convection_arguments given = {{AXES, cells, first, count}, slopes, flags};
    return operator_create(comm, &convection_kind, &given, convection);
}

starmg_status starmg_convection_rhs(const starmg_operator *convection, starmg_function source,
                                    starmg_function inflow, void *context, double *b)
{
    DEFAULT_FLOATING_POINT();
    TRY(operator_check(convection, &convection_kind));
    if (!b && convection->local_unknowns > 0)
        return fail(STARMG_BAD_INPUT, "b is NULL");
    flow_right_hand_side(convection->input, &(struct flow_data){source, inflow, context}, b);
    return STARMG_OK;
}
