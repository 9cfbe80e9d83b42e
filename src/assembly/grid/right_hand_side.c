#include "assembly/grid/input.h"
#include "codelets/grid/formulas.h"
#include "runtime/phase.h"

enum { CELLS_PER_TASK = 1 << 18 };

struct loading {
    const struct grid_input *input;
    struct given_field source;
    double *b;
    int parts;
};

/* The flux through a unit of boundary face that does not depend on the cell's value. */
static double inflow(const struct given_face *face, double width, double k, double g)
{
    if (face->kind == STARMG_DIRICHLET)
        return g * end_conductance(width, k, INFINITY);
    return g / (1 + face_leak(face) * width / (2 * k));
}

static void add_boundary(const struct loading *loading, int axis, int end, const int64_t cell[AXES])
{
    const struct grid_input *input = loading->input;
    const struct box *box = input_box(input);
    const struct given_face *face = &input->faces[axis][end];
    const int fast = axis == X ? Y : X;
    const int slow = axis == Z ? Y : Z;
    const int64_t place = box_offset(box, cell[X], cell[Y], cell[Z]);
    const double g = given_at(face->g, (cell[slow] - box->first[slow]) * box->count[fast] +
                                           cell[fast] - box->first[fast]);
    loading->b[place] +=
        input->widths[fast][cell[fast]] * input->widths[slow][cell[slow]] *
        inflow(face, input->widths[axis][cell[axis]], given_at(input->fields[axis], place), g);
}

static void load_row(const struct loading *loading, int64_t row)
{
    const struct grid_input *input = loading->input;
    const struct box *box = input_box(input);
    const int64_t start = row * box->count[X];
    int64_t cell[AXES];
    box_cell(box, start, cell);
    const double area = input->widths[Y][cell[Y]] * input->widths[Z][cell[Z]];
    const double *widths = input->widths[X] + box->first[X];
    const struct given_field source = loading->source;
    for (int64_t i = 0; i < box->count[X]; i++)
        loading->b[start + i] = area * widths[i] * given_at(source, start + i);

    for (int axis = X; axis < AXES; axis++)
        for (int end = 0; end < 2; end++) {
            const struct given_face *face = &input->faces[axis][end];
            if (face->kind == STARMG_PERIODIC || (!face->g.values && face->g.value == 0))
                continue;
            struct box layer = {{0, 0, 0}, {input->cells[X], input->cells[Y], input->cells[Z]}};
            layer.first[axis] = end ? input->cells[axis] - 1 : 0;
            layer.count[axis] = 1;
            const struct box cells = {{box->first[X], cell[Y], cell[Z]}, {box->count[X], 1, 1}};
            const struct box touching = box_intersection(&layer, &cells);
            for (int64_t i = 0; i < box_size(&touching); i++)
                add_boundary(loading, axis, end,
                             (int64_t[]){touching.first[X] + i, cell[Y], cell[Z]});
        }
    for (int64_t i = 0; input->per_volume && i < box->count[X]; i++)
        loading->b[start + i] /= area * widths[i];
}

static starmg_status load_part(void *context, int part)
{
    const struct loading *loading = context;
    const struct box *box = input_box(loading->input);
    const int64_t rows = box->count[Y] * box->count[Z];
    for (int64_t row = rows * part / loading->parts; row < rows * (part + 1) / loading->parts;
         row++)
        load_row(loading, row);
    return STARMG_OK;
}

starmg_status grid_right_hand_side(const struct grid_input *input, struct given_field source,
                                   double *b)
{
    const int parts = (int)((box_size(input_box(input)) + CELLS_PER_TASK - 1) / CELLS_PER_TASK);
    return phase_run(input->team, "grid_rhs", parts, load_part,
                     &(struct loading){input, source, b, parts});
}
