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

stencil box_stencil(const box *grid, int64_t cell)
{
    double volume = 1;
    for (int axis = 0; axis < grid->dimensions; axis++)
        volume *= grid->length[axis] / grid->cells[axis];

    stencil row = {.rhs = volume * grid->source};
    for (int axis = 0; axis < grid->dimensions; axis++) {
        const double *k = grid->coefficient[axis];
        int64_t stride = box_stride(grid, axis), position = cell / stride % grid->cells[axis];
        double width = grid->length[axis] / grid->cells[axis];
        double half_cell = 2 * volume / (width * width); /* its conductance for K = 1 */
        double own = k ? k[cell] : 1;
        for (int face = 2 * axis, step = -1; step <= 1; face++, step += 2) {
            if (position + step >= 0 && position + step < grid->cells[axis]) {
                double other = k ? k[cell + step * stride] : 1;
                row.neighbour[face] = -half_cell * (own * other / (own + other));
                row.centre -= row.neighbour[face];
            } else if (!grid->insulated[face]) {
                row.centre += half_cell * own;
                row.rhs += half_cell * own * grid->face_value[face];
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
    for (int axis = 2; axis >= 0; axis--)
        if (axis == 0 || grid->coefficient[axis] != grid->coefficient[axis - 1])
            free(grid->coefficient[axis]);
    *grid = (box){0};
}
