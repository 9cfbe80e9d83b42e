/* The public calls that describe a grid. */
#include "mg/grid/grid_problem.h"
#include "mg/grid/partition.h"
#include "mg/operator.h"
#include "runtime/memory.h"
#include "runtime/runtime.h"
#include <float.h>
#include <inttypes.h>
#include <math.h>

struct grid_operator {
    starmg_operator base;
    struct grid_input input;
};

struct grid_arguments {
    int dimensions;
    const int64_t *cells, *first, *count;
};

static starmg_status create_problem(const starmg_operator *op, const struct method *method,
                                    struct problem **problem)
{
    return grid_problem_create(&((const struct grid_operator *)op)->input, method, problem);
}

static void release(starmg_operator *op)
{
    struct grid_input *input = &((struct grid_operator *)op)->input;
    memory_free(input->boxes);
    for (int axis = X; axis < AXES; axis++)
        memory_free(input->widths[axis]);
}

static starmg_status read_cells(const struct grid_arguments *given, struct grid_input *input)
{
    if (!given->first != !given->count)
        return fail(STARMG_BAD_INPUT, "only one of first and count is NULL");
    TRY(grid_inner_cells(given->dimensions, given->cells, input->cells));
    input->dimensions = given->dimensions;
    const int64_t shape[] = {input->cells[X], input->cells[Y], input->cells[Z], given->dimensions,
                             !given->first};
    return team_check_alike(input->team, shape, sizeof shape,
                            "grids, or only some were given boxes");
}

static starmg_status read_boxes(const struct grid_arguments *given, struct grid_input *input)
{
    struct team *team = input->team;
    struct box mine = {.count = {1, 1, 1}};
    for (int axis = 0; axis < given->dimensions; axis++) {
        const int64_t first = given->first[axis];
        const int64_t count = given->count[axis];
        if (count < 0 || (count > 0 && (first < 0 || first > given->cells[axis] - count)))
            return fail(STARMG_BAD_INPUT,
                        "the box of rank %d, %" PRId64 " cells from %" PRId64
                        " along %c, is outside the grid's %" PRId64,
                        team->member, count, first, "xyz"[axis], given -> cells[axis]);
        mine.first[inner_axis(given->dimensions, axis)] = count > 0 ? first : 0;
        mine.count[inner_axis(given->dimensions, axis)] = count;
    }
    TRY(team_gather(team, &mine, sizeof mine, input->boxes));
    double missing = (double)(input->cells[X] * input->cells[Y] * input->cells[Z]);
    for (int rank = 0; rank < team->size; rank++) {
        const struct box common = box_intersection(&mine, &input->boxes[rank]);
        if (rank != team->member && box_size(&common) > 0)
            return fail(STARMG_BAD_INPUT, "the boxes of ranks %d and %d overlap", team->member,
                        rank);
        missing -= (double)box_size(&input->boxes[rank]);
    }
    return missing > 0 ? fail(STARMG_BAD_INPUT,
                              "the ranks' boxes leave %.0f cells of the grid uncovered", missing)
                       : STARMG_OK;
}

static starmg_status initialise(starmg_operator *op, const void *arguments)
{
    const struct grid_arguments *given = arguments;
    struct grid_input *input = &((struct grid_operator *)op)->input;
    input->team = op->team;
    TRY(read_cells(given, input));
    TRY(ALLOCATE(input->boxes, op->team->size));
    TRY(given->first ? read_boxes(given, input)
                     : partition_default_boxes(input->cells, op->team->size, input->boxes));
    op->local_unknowns = box_size(input_box(input));
    for (int axis = X; axis < AXES; axis++) {
        TRY(ALLOCATE(input->widths[axis], input->cells[axis]));
        for (int64_t cell = 0; cell < input->cells[axis]; cell++)
            input->widths[axis][cell] = 1 / (double)input->cells[axis];
        input->fields[axis].value = 1;
    }
    if (given->dimensions == 2)
        input->faces[Y][0].kind = input->faces[Y][1].kind = STARMG_NEUMANN;
    return STARMG_OK;
}

static const struct operator_kind grid_kind = {"grid", sizeof(struct grid_operator), initialise,
                                               create_problem, release};

starmg_status starmg_grid_create(MPI_Comm comm, int dimensions, const int64_t cells[],
                                 const int64_t first[], const int64_t count[],
                                 starmg_operator **grid)
{
    return operator_create(comm, &grid_kind,
                           &(struct grid_arguments){dimensions, cells, first, count}, grid);
}

static starmg_status input_of(const starmg_operator *op, struct grid_input **input)
{
    TRY(operator_check(op, &grid_kind));
    *input = &((struct grid_operator *)op)->input;
    return STARMG_OK;
}

starmg_status starmg_grid_box(const starmg_operator *grid, int64_t first[], int64_t count[])
{
    struct grid_input *input = NULL;
    TRY(input_of(grid, &input));
    if (!first || !count)
        return fail(STARMG_BAD_INPUT, "first or count is NULL");
    for (int axis = 0; axis < input->dimensions; axis++) {
        first[axis] = input_box(input)->first[inner_axis(input->dimensions, axis)];
        count[axis] = input_box(input)->count[inner_axis(input->dimensions, axis)];
    }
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
    struct grid_input *input = NULL;
    TRY(input_of(grid, &input));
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

starmg_status starmg_grid_rhs(starmg_operator *grid, double source, const double *sources,
                              double *b)
{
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
