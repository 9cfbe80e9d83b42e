/* The public calls that describe a grid. */
#include "mg/levels/grid/boxes.h"
#include "mg/levels/grid/hierarchy.h"
#include "runtime/runtime.h"
#include <float.h>
#include <inttypes.h>
#include <math.h>

static starmg_status initialise(starmg_operator *op, const void *arguments)
{
    const struct grid_arguments *given = arguments;
    struct grid_input *input = op->input;
    TRY(boxes_read(op, given, input));
    TRY(boxes_fill_unit_box(input));
    for (int axis = X; axis < AXES; axis++)
        input->fields[axis].value = 1;
    if (given->dimensions == 2)
        input->faces[Y][0].kind = input->faces[Y][1].kind = STARMG_NEUMANN;
    return STARMG_OK;
}

static const struct operator_kind grid_kind = {"grid", sizeof(struct grid_input), initialise,
                                               grid_problem_create, .traits = ON_GRID};

starmg_status starmg_grid_create(MPI_Comm comm, int dimensions, const int64_t cells[],
                                 const int64_t first[], const int64_t count[],
                                 starmg_operator **grid)
{
    DEFAULT_FLOATING_POINT();
    return operator_create(comm, &grid_kind,
                           &(struct grid_arguments){dimensions, cells, first, count}, grid);
}

static starmg_status input_of(const starmg_operator *op, struct grid_input **input)
{
    TRY(operator_check(op, &grid_kind));
    *input = op->input;
    return STARMG_OK;
}

static starmg_status check_index(const char *what, int index, int count)
{
    if (index == STARMG_ALL || (index >= 0 && index < count))
        return STARMG_OK;
    return fail(STARMG_BAD_INPUT, "there is no %s %d: this grid's are 0 to %d", what, index,
                count - 1);
}

static bool is_positive(double value)
{
    return value >= DBL_MIN && value <= DBL_MAX;
}

starmg_status starmg_grid_set_widths(starmg_operator *grid, int axis, double length,
                                     const double *widths)
{
    DEFAULT_FLOATING_POINT();
    /* Flows have widths too. */
    if (!grid || !grid->grid || !grid->grid->widths[X])
        return operator_check(grid, &grid_kind);
    const struct grid_input *input = grid->grid;
    TRY(check_index("axis", axis, input->dimensions));
    if (!widths && !is_positive(length))
        return fail(STARMG_BAD_INPUT, "the length of an axis must be positive and finite, not %g",
                    length);
    if (widths && axis == STARMG_ALL)
        return fail(STARMG_BAD_INPUT, "an array of widths is for one axis");
    for (int each = 0; each < input->dimensions; each++) {
        const int inner = inner_axis(input->dimensions, each);
        const int64_t cells = axis == STARMG_ALL || axis == each ? input->cells[inner] : 0;
        for (int64_t cell = 0; widths && cell < cells; cell++)
            if (!is_positive(widths[cell]))
                return fail(STARMG_BAD_INPUT,
                            "the width of cell %" PRId64
                            " along %c is %g, but must be positive and finite",
                            cell + 1, "xyz"[each], widths[cell]);
        for (int64_t cell = 0; cell < cells; cell++) {
            const double width = widths ? widths[cell] : length / (double)cells;
            grid->shape_version += width != input->widths[inner][cell];
            input->widths[inner][cell] = width;
        }
    }
    return STARMG_OK;
}

/* Which fields are arrays, which share one, and whether there is a shift at all: these decide how
 * stencils are stored. */
static unsigned field_pattern(const struct grid_input *input)
{
    const struct given_field *fields = input->fields;
    unsigned pattern = !fields[FIELD_SHIFT].values && fields[FIELD_SHIFT].value == 0;
    for (int field = 0; field < FIELDS; field++)
        for (int other = 0; other <= field; other++)
            pattern = pattern << 1 |
                      (fields[field].values == (other < field ? fields[other].values : NULL));
    return pattern;
}

starmg_status starmg_grid_set_coefficient(starmg_operator *grid, int axis, double value,
                                          const double *values)
{
    DEFAULT_FLOATING_POINT();
    struct grid_input *input = NULL;
    TRY(input_of(grid, &input));
    TRY(check_index("axis", axis, input->dimensions));
    if (!values && grid->local_unknowns > 0 && !is_positive(value))
        return fail(STARMG_BAD_INPUT, "the coefficient is %g, but must be finite and positive",
                    value);
    for (int each = 0; each < input->dimensions; each++)
        if (axis == STARMG_ALL || axis == each)
            input->fields[inner_axis(input->dimensions, each)] =
                (struct given_field){value, values};
    if (input->dimensions == 2)
        input->fields[Y] = input->fields[X];
    grid->value_version++;
    grid->pattern = field_pattern(input);
    return STARMG_OK;
}

starmg_status starmg_grid_set_shift(starmg_operator *grid, double value, const double *values)
{
    DEFAULT_FLOATING_POINT();
    struct grid_input *input = NULL;
    TRY(input_of(grid, &input));
    if (!values && !(value >= 0 && value <= DBL_MAX))
        return fail(STARMG_BAD_INPUT, "the shift is %g, but must be finite and not negative",
                    value);
    input->fields[FIELD_SHIFT] = (struct given_field){value, values};
    grid->value_version++;
    grid->pattern = field_pattern(input);
    return STARMG_OK;
}

starmg_status starmg_grid_set_boundary(starmg_operator *grid, int face, starmg_boundary kind,
                                       double alpha, double value, const double *values)
{
    DEFAULT_FLOATING_POINT();
    struct grid_input *input = NULL;
    TRY(input_of(grid, &input));
    TRY(check_index("face", face, 2 * input->dimensions));
    if ((unsigned)kind > STARMG_PERIODIC)
        return fail(STARMG_BAD_INPUT, "%d is no kind of boundary", (int)kind);
    if (kind == STARMG_ROBIN && !(alpha >= 0 && alpha <= DBL_MAX))
        return fail(STARMG_BAD_INPUT,
                    "a Robin face's alpha is %g, but must be finite and not negative", alpha);
    if (!values && !isfinite(value))
        return fail(STARMG_BAD_INPUT, "a boundary value is %g, but must be finite", value);
    const struct given_face given = {kind, alpha, {value, values}};
    for (int each = 0; each < 2 * input->dimensions; each++) {
        struct given_face *known = &input->faces[inner_axis(input->dimensions, each / 2)][each % 2];
        if (face != STARMG_ALL && face != each)
            continue;
        grid->shape_version += known->kind != kind || face_leak(known) != face_leak(&given);
        *known = given;
    }
    return STARMG_OK;
}

starmg_status starmg_grid_set_per_volume(starmg_operator *grid, int per_volume)
{
    DEFAULT_FLOATING_POINT();
    struct grid_input *input = NULL;
    TRY(input_of(grid, &input));
    grid->shape_version += input->per_volume != (per_volume != 0);
    input->per_volume = per_volume != 0;
    return STARMG_OK;
}

starmg_status starmg_grid_rhs(starmg_operator *grid, double source, const double *sources,
                              double *b)
{
    DEFAULT_FLOATING_POINT();
    struct grid_input *input = NULL;
    TRY(input_of(grid, &input));
    TRY(runtime_enter());
    const double start = runtime_seconds();
    const starmg_status status = team_agree(
        grid->team, !b && grid->local_unknowns > 0
                        ? fail(STARMG_BAD_INPUT, "b is NULL")
                        : grid_right_hand_side(input, (struct given_field){source, sources}, b));
    grid->seconds += runtime_seconds() - start;
    runtime_leave();
    return status;
}
