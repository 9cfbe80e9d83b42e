#include "api/support/table.h"

#include <string.h>

struct table table_of_model(const struct model *model, const unsigned char *open)
{
    const int dimensions = model->dimensions;
    struct table table = {
        .dimensions = dimensions, .unknowns = model->unknowns, .points = 1 + 2 * dimensions};
    memcpy(table.cells, model->cells, sizeof table.cells);
    for (int side = 0; side < 2 * dimensions; side++) {
        table.offsets[(1 + side) * dimensions + side / 2] = side % 2 ? 1 : -1;
        if (model->faces[side].kind == STARMG_PERIODIC)
            table.flags |= STARMG_PERIODIC_X << side / 2;
    }
    table.values = allocate(table.unknowns * table.points, sizeof(double));
    for (int64_t cell = 0; cell < table.unknowns; cell++)
        model_equation(model, cell, open, table_row(&table, cell));
    return table;
}

static bool are_opposite(const struct table *table, int first, int second)
{
    const int *offsets = table->offsets, dimensions = table->dimensions;
    bool opposite = true;
    for (int axis = 0; axis < dimensions; axis++)
        opposite &= offsets[first * dimensions + axis] == -offsets[second * dimensions + axis];
    return opposite;
}

struct table table_mirrored(const struct table *table)
{
    struct table half = *table;
    half.flags |= STARMG_MIRRORED;
    half.points = (table->points + 1) / 2;
    half.values = allocate(half.unknowns * half.points, sizeof(double));
    for (int point = 0, kept = 0; point < table->points; point++) {
        int opposite = 0;
        while (!are_opposite(table, point, opposite))
            opposite++;
        if (opposite < point)
            continue;
        memcpy(half.offsets + kept * half.dimensions, table->offsets + point * half.dimensions,
               half.dimensions * sizeof(int));
        for (int64_t cell = 0; cell < half.unknowns; cell++)
            table_row(&half, cell)[kept] = table_row(table, cell)[point];
        kept++;
    }
    return half;
}

/* The active cell at `sign` times a point's offset, or -1. */
static int64_t neighbour_of(const struct table *table, int64_t cell, int point, int sign)
{
    int64_t neighbour = 0, stride = 1;
    for (int axis = 0; axis < table->dimensions; stride *= table->cells[axis++]) {
        const int64_t cells = table->cells[axis];
        const int64_t at =
            cell / stride % cells + sign * table->offsets[point * table->dimensions + axis];
        if ((at < 0 || at >= cells) && !(table->flags & STARMG_PERIODIC_X << axis))
            return -1;
        neighbour += (at + cells) % cells * stride;
    }
    return !table->active || table->active[neighbour] ? neighbour : -1;
}

struct matrix table_matrix(const struct table *table)
{
    struct matrix matrix = matrix_with_room(table->unknowns, 2 * table->points * table->unknowns);
    for (int64_t cell = 0; cell < table->unknowns; cell++) {
        matrix_begin_row(&matrix);
        for (int point = 0; point < table->points && (!table->active || table->active[cell]);
             point++) {
            const int64_t ahead = neighbour_of(table, cell, point, 1);
            if (ahead >= 0)
                matrix_append(&matrix, ahead, table_row(table, cell)[point]);
            if (!(table->flags & STARMG_MIRRORED) || are_opposite(table, point, point))
                continue;
            const int64_t behind = neighbour_of(table, cell, point, -1);
            if (behind >= 0)
                matrix_append(&matrix, behind, table_row(table, behind)[point]);
        }
    }
    return matrix;
}
