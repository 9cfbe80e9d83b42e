#include "assembly/sparse/detected_grid.h"
#include <string.h>

/* A row may list a whole 3x3x3 block, and repeat some of it. */
enum { LONGEST_ROW = 32, MOST_POINTS = 7, ELSEWHERE = MOST_POINTS, SHORTEST_AXIS = 3 };

/* The least column beyond `column` in which the first row has a nonzero, or else `size`. */
static int64_t next_column(const struct given_rows *rows, int64_t column, int64_t size)
{
    int64_t next = size;
    for (int64_t k = index_at(rows->start, 0); k < index_at(rows->start, 1); k++)
        if (rows->value[k] != 0 && index_at(rows->column, k) > column &&
            index_at(rows->column, k) < next)
            next = index_at(rows->column, k);
    return next;
}

/* The first cell's neighbour along an axis lies a stride away. Along a periodic one, another lies
 * that far before the next axis's. */
struct detected_grid detected_grid_guess(const struct given_rows *rows, int64_t size)
{
    struct detected_grid detected_grid = {.cells = {1, 1, 1}};
    int64_t stride = next_column(rows, 0, size);
    if (stride != 1)
        return (struct detected_grid){0};
    for (; stride < size && detected_grid.dimensions < 3; detected_grid.dimensions++) {
        int64_t next = next_column(rows, stride, size);
        const bool periodic = next < size && next_column(rows, next, size) == next + stride;
        next += periodic ? stride : 0;
        if (next % stride != 0 || next / stride < SHORTEST_AXIS)
            return (struct detected_grid){0};
        detected_grid.cells[detected_grid.dimensions] = next / stride;
        detected_grid.periodic[detected_grid.dimensions] = periodic;
        stride = next;
    }
    return stride == size && detected_grid.dimensions > 1 ? detected_grid
                                                          : (struct detected_grid){0};
}

/* Which point each entry of a row is. */
static void match_row(const struct detected_grid *detected_grid, int64_t row,
                      struct indices columns, int64_t length, uint8_t *point_of)
{
    const int points = detected_grid_points(detected_grid);
    int64_t expected[MOST_POINTS] = {0};
    bool exists[MOST_POINTS] = {false};
    int64_t stride = 1;
    for (int axis = 0; axis < detected_grid->dimensions; stride *= detected_grid->cells[axis++]) {
        const int64_t last = detected_grid->cells[axis] - 1, position = row / stride % (last + 1);
        for (int step = -1; step <= 1; step += 2) {
            const bool inside = position != (step < 0 ? 0 : last);
            expected[detected_grid_point(detected_grid, axis, step)] =
                row + step * stride * (inside ? 1 : -last);
            exists[detected_grid_point(detected_grid, axis, step)] =
                inside || detected_grid->periodic[axis];
        }
    }
    expected[detected_grid->dimensions] = row;
    exists[detected_grid->dimensions] = true;
    for (int64_t k = 0; k < length; k++) {
        point_of[k] = ELSEWHERE;
        for (int point = 0; point < points; point++)
            if (exists[point] && index_at(columns, k) == expected[point])
                point_of[k] = (uint8_t)point;
    }
}

/* How many rows from i on, up to `most`, have its length. */
static int64_t count_as_long(const struct given_rows *rows, int64_t i, int64_t most)
{
    const int64_t length = given_length(rows, i);
    int64_t count = 1;
    while (count < most && given_length(rows, i + count) == length)
        count++;
    return count;
}

static bool pattern_repeats(struct indices columns, int64_t length, int64_t count)
{
    uint64_t difference = 0;
    for (int64_t k = length; k < count * length; k++)
        difference |= (uint64_t)index_at(columns, k) - (uint64_t)index_at(columns, k - length) - 1;
    return difference == 0;
}

/* Returns false if a value elsewhere is not 0. */
static bool copy_rows(const double *values, int64_t length, const uint8_t *point_of, int64_t count,
                      int points, double *out)
{
    static const uint8_t in_order[MOST_POINTS] = {0, 1, 2, 3, 4, 5, 6};
    if (length == points && memcmp(point_of, in_order, (size_t)points) == 0) {
        memcpy(out, values, (size_t)(count * points) * sizeof *out);
        return true;
    }
    bool fits = true;
    unsigned seen = 0;
    for (int64_t k = 0; k < length; k++) {
        const int point = point_of[k];
        if (point == ELSEWHERE)
            for (int64_t i = 0; i < count; i++)
                fits &= values[i * length + k] == 0;
        else if (seen >> point & 1)
            for (int64_t i = 0; i < count; i++)
                out[i * points + point] += values[i * length + k];
        else
            for (int64_t i = 0; i < count; i++)
                out[i * points + point] = values[i * length + k];
        seen |= 1U << point;
    }
    for (int point = 0; point < points; point++)
        for (int64_t i = 0; !(seen >> point & 1) && i < count; i++)
            out[i * points + point] = 0;
    return fits;
}

bool detected_grid_read(const struct detected_grid *detected_grid, const struct given_rows *rows,
                        struct detected_grid_lines *lines, double *points)
{
    enum { LONGEST_RUN = 256 }; /* its values stay in the first-level cache */
    const int64_t width = detected_grid->cells[0],
                  size = width * detected_grid->cells[1] * detected_grid->cells[2];
    bool is_regular = true;
    for (int64_t done = 0, run = 0; done < lines->count * width; done += run) {
        const int64_t i = lines->first * width + done, position = done % width;
        const int64_t length = given_length(rows, i), left = width - 1 - position;
        const struct indices columns = indices_from(rows->column, index_at(rows->start, i));
        if (length > LONGEST_ROW)
            return false;
        /* Trying runs again and again would take quadratic time. */
        run = position > 0 && is_regular
                  ? count_as_long(rows, i, left < LONGEST_RUN ? left : LONGEST_RUN)
                  : 1;
        if (!lines->is_regular && !pattern_repeats(columns, length, run)) {
            is_regular = false;
            run = 1;
        }
        for (int64_t k = 0; k < length; k++)
            if (index_at(columns, k) < 0 || index_at(columns, k) > size - run)
                return false;
        uint8_t point_of[LONGEST_ROW];
        match_row(detected_grid, lines->offset + i, columns, length, point_of);
        if (!copy_rows(rows->value + index_at(rows->start, i), length, point_of, run,
                       detected_grid_points(detected_grid),
                       points + done * detected_grid_points(detected_grid)))
            return false;
    }
    lines->is_regular = is_regular;
    return true;
}
