/* The finite-volume discretisation, written for plainness. */
#include <stdlib.h>

#include "problem.h"
#include "support.h"

int64_t box_stride(const box *grid, int axis)
{
    int64_t stride = 1;
    for (int lower = 0; lower < axis; lower++)
        stride *= grid->cells[lower];
    return stride;
}

int64_t box_unknowns(const box *grid)
{
    return box_stride(grid, grid->dimensions);
}

double box_width(const box *grid, int axis, int64_t position)
{
    return grid->widths[axis] ? grid->widths[axis][position]
                              : grid->length[axis] / grid->cells[axis];
}

stencil box_stencil(const box *grid, int64_t cell)
{
    const int64_t line = cell / grid->cells[0], plane = line / grid->cells[1];
    const int64_t positions[] = {cell % grid->cells[0], line % grid->cells[1], plane};
    double volume = 1;
    const int dimensions = grid->dimensions == 2 ? 2 : 3;
    for (int axis = 0; axis < dimensions; axis++)
        volume *= box_width(grid, axis, positions[axis]);

    stencil row = {.rhs = volume * grid->source};
    for (int axis = 0; axis < dimensions; axis++) {
        const double *k = grid->coefficient[axis];
        int64_t stride = box_stride(grid, axis), position = positions[axis];
        double width = box_width(grid, axis, position), area = volume / width;
        double own = width / (2 * (k ? k[cell] : 1)); /* the half cell's resistance */
        for (int face = 2 * axis, step = -1; step <= 1; face++, step += 2) {
            if (position + step >= 0 && position + step < grid->cells[axis]) {
                double other = box_width(grid, axis, position + step) /
                               (2 * (k ? k[cell + step * stride] : 1));
                row.neighbour[face] = -area / (own + other);
                row.centre -= row.neighbour[face];
            } else if (!grid->insulated[face]) {
                row.centre += area / own;
                row.rhs += area / own * grid->face_value[face];
            }
        }
    }
    return row;
}

static void append(csr *matrix, int64_t row, int64_t column, double value)
{
    if (value == 0)
        return;
    int64_t entry = matrix->row_start[row + 1]++;
    matrix->columns[entry] = column;
    matrix->values[entry] = value;
}

csr box_matrix(const box *grid, int64_t first_row, int64_t rows)
{
    int64_t most = rows * (2 * grid->dimensions + 1);
    csr matrix = {allocate(rows + 1, sizeof(int64_t)), allocate(most, sizeof(int64_t)),
                  allocate(most, sizeof(double))};
    for (int64_t row = 0, cell = first_row; row < rows; row++, cell++) {
        stencil equation = box_stencil(grid, cell);
        matrix.row_start[row + 1] = matrix.row_start[row];
        for (int axis = grid->dimensions - 1; axis >= 0; axis--)
            append(&matrix, row, cell - box_stride(grid, axis), equation.neighbour[2 * axis]);
        append(&matrix, row, cell, equation.centre);
        for (int axis = 0; axis < grid->dimensions; axis++)
            append(&matrix, row, cell + box_stride(grid, axis), equation.neighbour[2 * axis + 1]);
    }
    return matrix;
}

void box_destroy(box *grid)
{
    for (int axis = 2; axis >= 0; axis--) {
        if (axis == 0 || grid->coefficient[axis] != grid->coefficient[axis - 1])
            free(grid->coefficient[axis]);
        free(grid->widths[axis]);
    }
    *grid = (box){0};
}
