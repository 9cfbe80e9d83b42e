/* The public calls that describe a stencil. */
#include "mg/levels/grid/boxes.h"
#include "mg/levels/stencil/stencil_problem.h"

struct stencil_arguments {
    struct grid_arguments grid;
    int points;
    const int *offsets;
    int flags;
};

/* The codes of opposite offsets add up to this. */
enum { LAST = POINTS - 1 };

/* point_of[code] becomes 1 more than the point with that offset. */
static starmg_status read_offsets(const struct stencil_arguments *given, int point_of[POINTS])
{
    const int dimensions = given->grid.dimensions, most = dimensions == 2 ? 9 : POINTS;
    if (given->points < 1 || given->points > most)
        return fail(STARMG_BAD_INPUT, "a stencil in %d dimensions has 1 to %d points, not %d",
                    dimensions, most, given->points);
    if (!given->offsets)
        return fail(STARMG_BAD_INPUT, "offsets is NULL");
    for (int point = 0; point < given->points; point++) {
        int code = CENTRE;
        for (int axis = 0; axis < dimensions; axis++) {
            const int offset = given->offsets[point * dimensions + axis];
            if (offset < -1 || offset > 1)
                return fail(
                    STARMG_BAD_INPUT,
                    "point %d of the stencil is %d cells away along %c: offsets are -1, 0 or 1",
                    point + 1, offset, "xyz"[axis]);
            code += offset * point_stride(inner_axis(dimensions, axis));
        }
        if (point_of[code])
            return fail(STARMG_BAD_INPUT, "points %d and %d of the stencil have the same offset",
                        point_of[code], point + 1);
        if ((given->flags & STARMG_MIRRORED) && point_of[LAST - code])
            return fail(
                STARMG_BAD_INPUT,
                "points %d and %d of a mirrored stencil are opposite: give only one of them, "
                "or leave out STARMG_MIRRORED",
                point_of[LAST - code], point + 1);
        point_of[code] = point + 1;
    }
    return point_of[CENTRE] ? STARMG_OK
                            : fail(STARMG_BAD_INPUT, "the stencil has no point at its centre");
}

/* Leaves out an entry that reaches beyond the grid from every cell. */
static void add_entry(struct stencil_input *input, const bool wraps[AXES], int code, int point,
                      bool mirrored)
{
    struct stencil_entry entry = {.point = point, .mirrored = mirrored};
    for (int axis = X; axis < AXES; axis++) {
        const int offset = point_offset(code, axis);
        if (input->grid.cells[axis] > 1)
            entry.offset[axis] = offset;
        else if (offset != 0 && !wraps[axis])
            return;
    }
    input->entries[input->entry_count++] = entry;
}

static starmg_status initialise(starmg_operator *op, const void *arguments)
{
    const struct stencil_arguments *given = arguments;
    struct stencil_input *input = op->input;
    const int dimensions = given->grid.dimensions;
    TRY(boxes_read(op, &given->grid, &input->grid));
    if (given->flags & ~(STARMG_MIRRORED | ((STARMG_PERIODIC_X << dimensions) - 1)))
        return fail(STARMG_BAD_INPUT, "%d is no sum of the flags of a stencil in %d dimensions",
                    given->flags, dimensions);
    int point_of[POINTS] = {0};
    TRY(read_offsets(given, point_of));
    TRY(team_check_alike(op->team, point_of, sizeof point_of, "offsets"));
    TRY(team_check_alike(op->team, &given->flags, sizeof given->flags, "flags"));

    bool wraps[AXES] = {false};
    for (int axis = 0; axis < dimensions; axis++)
        wraps[inner_axis(dimensions, axis)] = given->flags & (STARMG_PERIODIC_X << axis);
    for (int axis = X; axis < AXES; axis++)
        input->periodic[axis] = wraps[axis] && input->grid.cells[axis] > 1;
    input->points = given->points;
    for (int code = 0; code < POINTS; code++)
        if (point_of[code])
            add_entry(input, wraps, code, point_of[code] - 1, false);
        else if ((given->flags & STARMG_MIRRORED) && point_of[LAST - code])
            add_entry(input, wraps, code, point_of[LAST - code] - 1, true);
    return STARMG_OK;
}

static const struct operator_kind stencil_kind = {"stencil", sizeof(struct stencil_input),
                                                  initialise, stencil_problem_create,
                                                  .traits = ON_STENCIL};

starmg_status starmg_stencil_create(MPI_Comm comm, int dimensions, const int64_t cells[],
                                    const int64_t first[], const int64_t count[], int points,
                                    const int offsets[], int flags, starmg_operator **stencil)
{
    DEFAULT_FLOATING_POINT();
    const struct stencil_arguments given = {
        {dimensions, cells, first, count}, points, offsets, flags};
    return operator_create(comm, &stencil_kind, &given, stencil);
}

starmg_status starmg_stencil_set_values(starmg_operator *stencil, const double *values)
{
    DEFAULT_FLOATING_POINT();
    TRY(operator_check(stencil, &stencil_kind));
    if (!values && stencil->local_unknowns > 0)
        return fail(STARMG_BAD_INPUT, "values is NULL");
    ((struct stencil_input *)stencil->input)->values = values;
    stencil->value_version++;
    return STARMG_OK;
}

starmg_status starmg_stencil_set_active(starmg_operator *stencil, const unsigned char *active)
{
    DEFAULT_FLOATING_POINT();
    TRY(operator_check(stencil, &stencil_kind));
    ((struct stencil_input *)stencil->input)->active = active;
    stencil->pattern++;
    return STARMG_OK;
}
