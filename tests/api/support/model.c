#include "api/support/model.h"

#include <math.h>

struct model model_box(int64_t nx, int64_t ny, int64_t nz)
{
    return (struct model){.dimensions = nz ? 3 : 2,
                          .cells = {nx, ny, nz ? nz : 1},
                          .unknowns = nx * ny * (nz ? nz : 1),
                          .length = {1, 1, 1},
                          .coefficient = {{.value = 1}, {.value = 1}, {.value = 1}},
                          .source = {.value = 1}};
}

struct model model_mixed(int64_t nx, int64_t ny, int64_t nz)
{
    static const starmg_boundary kinds[6] = {STARMG_DIRICHLET, STARMG_ROBIN,   STARMG_PERIODIC,
                                             STARMG_PERIODIC,  STARMG_NEUMANN, STARMG_DIRICHLET};
    struct model model = model_box(nx, ny, nz);
    model_stretch(&model, 0, 2);
    for (int axis = 0; axis < model.dimensions; axis++)
        model.coefficient[axis] = field_smooth(&model, 3);
    model.shift = field_smooth(&model, 10);
    model.source.values = vector_random(model.unknowns);
    for (int face = 0; face < 2 * model.dimensions; face++)
        model.faces[face] = (struct face){kinds[face], 2.5, field_smooth(&model, 4)};
    return model;
}

void model_set_faces(struct model *model, starmg_boundary kind)
{
    for (int face = 0; face < 6; face++)
        model->faces[face] = (struct face){.kind = kind, .alpha = kind == STARMG_ROBIN ? 3 : 0};
}

void model_set_coefficient(struct model *model, struct field field)
{
    for (int axis = 0; axis < 3; axis++)
        model->coefficient[axis] = field;
}

void model_stretch(struct model *model, int axis, double ratio)
{
    const int64_t cells = model->cells[axis];
    model->widths[axis] = allocate(cells, sizeof(double));
    for (int64_t i = 0; i < cells; i++)
        model->widths[axis][i] = pow(ratio, i / fmax(cells - 1, 1) - 0.5) / cells;
}

struct field field_smooth(const struct model *model, double contrast)
{
    const double phase = random_between(0, 2 * M_PI);
    double *values = allocate(model->unknowns, sizeof *values);
    for (int64_t cell = 0; cell < model->unknowns; cell++) {
        double wave = 0.5;
        for (int axis = 0; axis < model->dimensions; axis++)
            wave *=
                sin(phase + axis + 5.0 * model_position(model, cell, axis) / model->cells[axis]);
        values[cell] = pow(contrast, wave);
    }
    return (struct field){.values = values};
}

struct field field_checkerboard(const struct model *model, int block, double contrast)
{
    double *values = allocate(model->unknowns, sizeof *values);
    for (int64_t cell = 0; cell < model->unknowns; cell++) {
        int64_t colour = 0;
        for (int axis = 0; axis < model->dimensions; axis++)
            colour += model_position(model, cell, axis) / block;
        values[cell] = colour % 2 ? contrast : 1;
    }
    return (struct field){.values = values};
}

struct field field_noise(const struct model *model, double contrast)
{
    double *values = allocate(model->unknowns, sizeof *values);
    for (int64_t cell = 0; cell < model->unknowns; cell++)
        values[cell] = pow(contrast, random_between(-0.5, 0.5));
    return (struct field){.values = values};
}

static double value_at(struct field field, int64_t cell)
{
    return field.values ? field.values[cell] : field.value;
}

static int64_t stride_of(const struct model *model, int axis)
{
    return (axis > 0 ? model->cells[0] : 1) * (axis > 1 ? model->cells[1] : 1);
}

int64_t model_position(const struct model *model, int64_t cell, int axis)
{
    return cell / stride_of(model, axis) % model->cells[axis];
}

double model_width(const struct model *model, int64_t cell, int axis)
{
    return model->widths[axis] ? model->widths[axis][model_position(model, cell, axis)]
                               : model->length[axis] / model->cells[axis];
}

double model_volume(const struct model *model, int64_t cell)
{
    double volume = 1;
    for (int axis = 0; axis < model->dimensions; axis++)
        volume *= model_width(model, cell, axis);
    return volume;
}

/* The flux into a cell through one face is
 * conductance * (u of the neighbour, or 0 where there is none, - u of the cell) + inflow. */
struct link {
    int64_t neighbour;
    double conductance, inflow;
};

static double half_cell_resistance(const struct model *model, int64_t cell, int axis)
{
    return model_width(model, cell, axis) / 2 / value_at(model->coefficient[axis], cell);
}

static struct link link_through(const struct model *model, int64_t cell, int side)
{
    const int axis = side / 2;
    const struct face *face = &model->faces[side];
    const int64_t cells = model->cells[axis], position = model_position(model, cell, axis);
    const int64_t next = position + (side % 2 ? 1 : -1);
    const double area = model_volume(model, cell) / model_width(model, cell, axis);
    const double resistance = half_cell_resistance(model, cell, axis);

    if ((next >= 0 && next < cells) || face->kind == STARMG_PERIODIC) {
        const int64_t neighbour =
            cell + ((next + cells) % cells - position) * stride_of(model, axis);
        const double series = resistance + half_cell_resistance(model, neighbour, axis);
        return (struct link){neighbour, neighbour == cell ? 0 : area / series, 0};
    }
    const double g = value_at(face->g, cell);
    if (face->kind == STARMG_DIRICHLET)
        return (struct link){-1, area / resistance, area / resistance * g};
    /* The face value v follows from (v - u) / resistance + alpha v = g. */
    const double alpha = face->kind == STARMG_ROBIN ? face->alpha : 0;
    const double share = area / (1 + alpha * resistance);
    return (struct link){-1, share * alpha, share * g};
}

struct matrix model_matrix(const struct model *model)
{
    struct matrix matrix = matrix_with_room(model->unknowns, 7 * model->unknowns);
    for (int64_t cell = 0; cell < model->unknowns; cell++) {
        double diagonal = model_volume(model, cell) * value_at(model->shift, cell);
        matrix_begin_row(&matrix);
        for (int side = 0; side < 2 * model->dimensions; side++) {
            const struct link link = link_through(model, cell, side);
            diagonal += link.conductance;
            if (link.neighbour >= 0 && link.neighbour != cell)
                matrix_append(&matrix, link.neighbour, -link.conductance);
        }
        matrix_append(&matrix, cell, diagonal);
    }
    return matrix;
}

void model_equation(const struct model *model, int64_t cell, const unsigned char *open, double *row)
{
    row[0] = model_volume(model, cell) * value_at(model->shift, cell);
    for (int side = 0; side < 2 * model->dimensions; side++) {
        const struct link link = link_through(model, cell, side);
        const bool closed = open && link.neighbour >= 0 && !open[link.neighbour];
        row[0] += closed ? 0 : link.conductance;
        row[1 + side] = -link.conductance;
    }
}

double *model_rhs(const struct model *model)
{
    double *b = allocate(model->unknowns, sizeof *b);
    for (int64_t cell = 0; cell < model->unknowns; cell++) {
        b[cell] = model_volume(model, cell) * value_at(model->source, cell);
        for (int side = 0; side < 2 * model->dimensions; side++)
            b[cell] += link_through(model, cell, side).inflow;
    }
    return b;
}

struct matrix matrix_of_box(int64_t nx, int64_t ny, int64_t nz)
{
    const struct model model = model_box(nx, ny, nz);
    return model_matrix(&model);
}

struct matrix matrix_of_convection(int64_t side, double peclet)
{
    struct matrix matrix = matrix_of_box(side, side, 0);
    for (int64_t row = 0; row < matrix.rows; row++) {
        *matrix_entry(&matrix, row, row) += 2 * peclet;
        if (row % side > 0)
            *matrix_entry(&matrix, row, row - 1) -= peclet;
        if (row >= side)
            *matrix_entry(&matrix, row, row - side) -= peclet;
    }
    return matrix;
}
