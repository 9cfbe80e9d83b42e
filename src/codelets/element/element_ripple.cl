/* BoxMG's weights and the Galerkin product, as in boxmg_kernels.c. A group takes several coarse
 * cells at a time, with an item for each of their 4^d vertices, and keeps P in shared memory. */
#include "runtime/device/dialect.h"

#include "codelets/element/launches.h"

enum { MOST_CELLS = GROUP_SIZE / 16 };

struct fine_cells {
    GLOBAL const double *values, *value_ghosts, *matrices, *matrix_ghosts;
};

struct item {
    int dimensions, vertex;
    int coarse[3]; /* along x, y and z */
};

/* A cell beside a vertex. */
struct neighbour {
    bool exists, is_child;
    double value;
    GLOBAL const double *matrix;
};

FUNCTION int place_along(int vertex, int axis)
{
    return vertex >> 2 * axis & 3;
}

/* From a corner of a fine cell to the vertex's number, less that of corner 0. */
FUNCTION int corner_step(int corner)
{
    return (corner & 1) + 2 * (corner & 2) + 4 * (corner & 4);
}

/* The fine cell that has the vertex as its corner a. */
FUNCTION struct neighbour neighbour_at(const struct ripple_launch *r,
                                       const struct fine_cells *cells, const struct item *item,
                                       int vertex, int a)
{
    struct neighbour cell = {false, true, 0, 0};
    int at[3] = {3 * item->coarse[0], 3 * item->coarse[1], 3 * item->coarse[2]};
    for (int axis = 0; axis < item->dimensions; axis++) {
        const int place = place_along(vertex, axis) - (a >> axis & 1);
        at[axis == item->dimensions - 1 ? 2 : axis] += place;
        cell.is_child = cell.is_child && place >= 0 && place < 3;
    }
    const int64_t length = r->tile.cells, pairs = cell_pairs(item->dimensions);
    cell.exists = at[0] >= 0 && at[0] < length && range_has_row(r->reach, at[1], at[2]);
    if (cell.exists)
        cell.value = ghosted_row(r->own, r->reach, cells->values, cells->value_ghosts, length,
                                 at[1], at[2])[at[0]];
    if (cell.exists && cell.value == 0)
        cell.matrix = ghosted_row(r->own, r->reach, cells->matrices, cells->matrix_ghosts,
                                  length * pairs, at[1], at[2]) +
                      at[0] * pairs;
    return cell;
}

/* The reference's weights depend only on how many axes part the corners. */
FUNCTION double weight_between(int dimensions, struct neighbour cell, int a, int b)
{
    const bool one_axis = ((a ^ b) & ((a ^ b) - 1)) == 0;
    if (cell.value == 0)
        return cell.matrix[corner_pair(cell_corners(dimensions), a, b)];
    return cell.value * (dimensions == 2 ? (one_axis ? 1.0 / 6 : 1.0 / 3)
                         : one_axis      ? 0
                                         : 1.0 / 12);
}

/* The first items of a coarse cell each look at one of the rows that bear on it. */
FUNCTION bool sees_mark(const struct ripple_launch *r, GLOBAL const double *marks,
                        GLOBAL const double *ghosts, const struct item *item, int margin)
{
    const int side = 3 + 2 * margin, flat = item->dimensions == 2;
    const int j = flat ? 0 : 3 * item->coarse[1] - margin + item->vertex / side;
    const int k = 3 * item->coarse[2] - margin + item->vertex % side;
    return item->vertex < (flat ? side : side * side) && range_has_row(r->reach, j, k) &&
           *ghosted_row(r->own, r->reach, marks, ghosts, 1, j, k) > r->since;
}

FUNCTION bool sees_change(const struct ripple_launch *r, const struct fine_cells *cells,
                          const struct item *item, double value, int margin)
{
    bool changes = value == 0;
    for (int a = 0; a < cell_corners(item->dimensions); a++) {
        const struct neighbour cell = neighbour_at(r, cells, item, item->vertex, a);
        changes = changes || (cell.exists && (margin || cell.is_child) && cell.value != value);
    }
    return changes;
}

/* A vertex lies inside an edge, a face or the cell, and has one row of the system for that inside.
 * Rows and columns are numbered as the corners of a fine cell. */
struct equation {
    int along, rank; /* a bit for each axis of the inside, and their number */
    int inside, row;
    double matrix[MOST_CORNERS], known[MOST_CORNERS];
};

FUNCTION void place_equation(const struct item *item, struct equation *equation)
{
    equation->along = equation->rank = equation->inside = equation->row = 0;
    for (int axis = 0; axis < item->dimensions; axis++) {
        const int place = place_along(item->vertex, axis), within = place == 1 || place == 2;
        equation->along |= within << axis;
        equation->rank += within;
        equation->row |= (place == 2) << axis;
        equation->inside = 3 * equation->inside + (place + 1) / 2;
    }
}

/* A P = 0, with the stencil collapsed across the other axes. `p` is at the item's own weights. */
FUNCTION void form_equation(const struct ripple_launch *r, const struct fine_cells *cells,
                            const struct item *item, LOCAL const double *p,
                            struct equation *equation)
{
    const int corners = cell_corners(item->dimensions), along = equation->along,
              row = equation->row;
    for (int c = 0; c < MOST_CORNERS; c++)
        equation->matrix[c] = equation->known[c] = 0;
    for (int a = 0; a < corners; a++) {
        const struct neighbour cell = neighbour_at(r, cells, item, item->vertex, a);
        for (int b = 0; cell.exists && b < corners; b++) {
            const int moves = (a ^ b) & along;
            if (moves == 0)
                continue;
            const double weight = weight_between(item->dimensions, cell, a, b);
            const int other = corner_step(b & along) - corner_step(a & along);
            equation->matrix[row] += weight;
            if (((a ^ row) & moves) == 0)
                equation->matrix[row ^ moves] -= weight;
            else
                for (int c = 0; c < corners; c++)
                    equation->known[c] += weight * p[c * GROUP_SIZE + other];
        }
    }
}

/* A step of Gauss-Jordan with the pivot's row. Returns false if the pivot is not positive. */
FUNCTION bool eliminate(int corners, int pivot, LOCAL const double *given,
                        struct equation *equation)
{
    const double inverse = 1 / given[pivot], factor = equation->matrix[pivot];
    const bool own = equation->row == pivot;
    for (int c = 0; c < corners; c++) {
        const double entry = inverse * given[c], known = inverse * given[corners + c];
        equation->matrix[c] = own ? entry : equation->matrix[c] - factor * entry;
        equation->known[c] = own ? known : equation->known[c] - factor * known;
    }
    return given[pivot] > 0;
}

/* All items of the group call it. Edges come first, then faces, then the cell. */
FUNCTION void solve_insides(const struct ripple_launch *r, const struct fine_cells *cells,
                            const struct item *item, bool takes_part, int ranks, LOCAL double *p,
                            LOCAL double *room)
{
    const int corners = cell_corners(item->dimensions);
    const int slot = ITEM / cell_fine_vertices(item->dimensions);
    struct equation equation;
    place_equation(item, &equation);
    LOCAL double *given =
        room + (slot * cell_children(item->dimensions) + equation.inside) * 2 * corners;
    bool definite = true;
    for (int step = 0; step < ranks * corners; step++) {
        const int pivot = step % corners;
        const bool solves = takes_part && equation.rank == step / corners + 1;
        if (solves && pivot == 0)
            form_equation(r, cells, item, p, &equation);
        for (int c = 0; solves && equation.row == pivot && c < corners; c++) {
            given[c] = equation.matrix[c];
            given[corners + c] = equation.known[c];
        }
        GROUP_BARRIER();
        if (solves && definite && (pivot & ~equation.along) == 0)
            definite = eliminate(corners, pivot, given, &equation);
        for (int c = 0; solves && definite && pivot == corners - 1 && c < corners; c++)
            p[c * GROUP_SIZE] = equation.known[c];
        GROUP_BARRIER();
    }
}

FUNCTION void set_linear(const struct item *item, LOCAL double *p)
{
    for (int c = 0; c < cell_corners(item->dimensions); c++) {
        int thirds = 1;
        for (int axis = 0; axis < item->dimensions; axis++)
            thirds *= thirds_from(place_along(item->vertex, axis), c >> axis & 1);
        p[c * GROUP_SIZE] = thirds / (double)cell_children(item->dimensions);
    }
}

/* The vertices on a cell's low sides are its neighbours'. */
FUNCTION void store_weights(const struct launch_tile *tile, const struct item *item,
                            LOCAL const double *p, GLOBAL double *transfer)
{
    const int x = place_along(item->vertex, 0), z = place_along(item->vertex, item->dimensions - 1);
    const int y = item->dimensions == 2 ? 1 : place_along(item->vertex, 1);
    const int j = 3 * item->coarse[1] + y - 1, k = 3 * item->coarse[2] + z - 1;
    if (x * y * z != 0 && range_has_row(tile->rows, j, k))
        for (int c = 0; c < cell_corners(item->dimensions); c++)
            transfer[transfer_place(tile, 3 * item->coarse[0] + x, j, k, c)] = p[c * GROUP_SIZE];
}

/* The item's row of A P, from differences, without the first column, which no pair needs. */
FUNCTION void apply_children(const struct ripple_launch *r, const struct fine_cells *cells,
                             const struct item *item, LOCAL const double *p, LOCAL double *image)
{
    const int corners = cell_corners(item->dimensions);
    for (int c = 1; c < corners; c++)
        image[(c - 1) * GROUP_SIZE] = 0;
    for (int a = 0; a < corners; a++) {
        const struct neighbour cell = neighbour_at(r, cells, item, item->vertex, a);
        for (int b = 0; cell.is_child && b < corners; b++) {
            const double weight = b == a ? 0 : weight_between(item->dimensions, cell, a, b);
            const int other = corner_step(b) - corner_step(a);
            for (int c = 1; weight != 0 && c < corners; c++)
                image[(c - 1) * GROUP_SIZE] +=
                    weight * (p[c * GROUP_SIZE] - p[c * GROUP_SIZE + other]);
        }
    }
}

/* There are as many vertices as entries of P' A P, so each item above the diagonal sums one. */
FUNCTION void store_product(const struct item *item, LOCAL const double *p,
                            LOCAL const double *image, GLOBAL double *matrix)
{
    const int corners = cell_corners(item->dimensions);
    const int a = item->vertex / corners, b = item->vertex % corners;
    if (a >= b)
        return;
    double entry = 0;
    for (int other = -item->vertex; other < corners * corners - item->vertex; other++)
        entry -= p[a * GROUP_SIZE + other] * image[(b - 1) * GROUP_SIZE + other];
    matrix[corner_pair(corners, a, b)] = entry;
}

KERNEL ripple(struct ripple_launch r, GLOBAL const double *values,
              GLOBAL const double *value_ghosts, GLOBAL const double *matrices,
              GLOBAL const double *matrix_ghosts, GLOBAL const double *marks,
              GLOBAL const double *mark_ghosts, GLOBAL double *transfer,
              GLOBAL double *coarse_values, GLOBAL double *coarse_matrices,
              GLOBAL double *coarse_marks)
{
    SHARED double weights[MOST_CORNERS * GROUP_SIZE];
    SHARED double room[(MOST_CORNERS - 1) * GROUP_SIZE];
    SHARED int marked[MOST_CELLS];
    SHARED int varies[MOST_CELLS];
    const struct fine_cells cells = {values, value_ghosts, matrices, matrix_ghosts};
    const int dimensions = r.tile.dimensions, vertices = cell_fine_vertices(dimensions);
    const int length = r.tile.cells / 3, total = length * r.formed.count[0] * r.formed.count[1];
    const int at_once = GROUP_SIZE / vertices, slot = ITEM / vertices, margin = transfer != 0;
    LOCAL double *p = weights + ITEM;
    for (int first = GROUP * at_once; first < total; first += GROUPS * at_once) {
        const int n = first + slot, row = n / length;
        const struct item item = {dimensions,
                                  ITEM % vertices,
                                  {n % length, r.formed.first[0] + row % r.formed.count[0],
                                   r.formed.first[1] + row / r.formed.count[0]}};
        if (item.vertex == 0)
            marked[slot] = varies[slot] = 0;
        GROUP_BARRIER();
        if (n < total && sees_mark(&r, marks, mark_ghosts, &item, margin))
            marked[slot] = 1;
        GROUP_BARRIER();
        const double value = marked[slot] ? neighbour_at(&r, &cells, &item, 0, 0).value : 0;
        if (marked[slot] && sees_change(&r, &cells, &item, value, margin))
            varies[slot] = 1;
        set_linear(&item, p);
        GROUP_BARRIER();
        solve_insides(&r, &cells, &item, varies[slot], margin * dimensions, p, room);
        const bool own = marked[slot] && range_has_row(r.above, item.coarse[1], item.coarse[2]);
        const int64_t above = range_row(r.above, item.coarse[1], item.coarse[2]);
        const int64_t index = above * length + item.coarse[0];
        if (marked[slot] && transfer)
            store_weights(&r.tile, &item, p, transfer);
        if (own && varies[slot])
            apply_children(&r, &cells, &item, p, room + ITEM);
        GROUP_BARRIER();
        if (own && varies[slot])
            store_product(&item, p, room + ITEM, coarse_matrices + index * cell_pairs(dimensions));
        if (own && item.vertex == 0)
            coarse_values[index] = varies[slot] ? 0 : value * (dimensions == 2 ? 1 : 3);
        if (own && item.vertex == 0 && item.coarse[0] == 0)
            coarse_marks[above] = r.mark;
        GROUP_BARRIER();
    }
}
