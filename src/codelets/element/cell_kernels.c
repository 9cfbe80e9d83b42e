#include "codelets/element/cell.h"
#include "codelets/kernel.h"
#include <string.h>

/* The d-linear weights, as constants. */
#define SHARE(v, c, axis) ((c) >> (axis)&1 ? (v) >> 2 * (axis)&3 : 3 - ((v) >> 2 * (axis)&3))
#define LINEAR(v, c, d)                                                                            \
    ((d) == 2 ? ((c) < 4) * SHARE(v, c, 0) * SHARE(v, c, 1) / 9.0                                  \
              : SHARE(v, c, 0) * SHARE(v, c, 1) * SHARE(v, c, 2) / 27.0)
#define VERTEX(v, d)                                                                               \
    {                                                                                              \
        LINEAR(v, 0, d), LINEAR(v, 1, d), LINEAR(v, 2, d), LINEAR(v, 3, d), LINEAR(v, 4, d),       \
            LINEAR(v, 5, d), LINEAR(v, 6, d), LINEAR(v, 7, d)                                      \
    }
#define LINE(v, d) VERTEX(v, d), VERTEX((v) + 1, d), VERTEX((v) + 2, d), VERTEX((v) + 3, d)
#define PLANE(v, d) LINE(v, d), LINE((v) + 4, d), LINE((v) + 8, d), LINE((v) + 12, d)

static const struct cell_transfer *linear(int dimensions)
{
    static const struct cell_transfer square = {{PLANE(0, 2)}};
    static const struct cell_transfer cube = {
        {PLANE(0, 3), PLANE(16, 3), PLANE(32, 3), PLANE(48, 3)}};
    return dimensions == 2 ? &square : &cube;
}

/* ---- BoxMG ---- */

/* The inside of an edge, a face or the cell: `free` has a bit for each axis that it runs along, and
 * `base` is its lowest vertex. */
struct entity {
    int free, base;
    int count;
    int vertices[MOST_CORNERS];
};

KERNEL_INLINE void list_vertices(int dimensions, struct entity *entity)
{
    entity->count = 0;
    for (int choice = 0; choice < cell_corners(dimensions); choice++) {
        if (choice & ~entity->free)
            continue;
        int vertex = entity->base;
        for (int axis = 0; axis < dimensions; axis++)
            vertex += (choice >> axis & 1) << 2 * axis;
        entity->vertices[entity->count++] = vertex;
    }
}

/* A P = 0 at the entity's vertices, with the stencils collapsed across the other axes. What lies on
 * its rim is known already. */
KERNEL_INLINE void collapse(int dimensions, const struct entity *entity,
                            const struct cell_stencils *stencils,
                            const struct cell_transfer *transfer, double matrix[][MOST_CORNERS],
                            double known[][MOST_CORNERS])
{
    for (int row = 0; row < entity->count; row++) {
        const int vertex = entity->vertices[row];
        for (int point = 0; point < cell_children(dimensions); point++) {
            int other = vertex;
            for (int axis = 0, digits = point; axis < dimensions; axis++, digits /= 3)
                other += (entity->free >> axis & 1) * (digits % 3 - 1) * (1 << 2 * axis);
            if (other == vertex)
                continue;
            const double weight = stencils->weights[vertex][point];
            int column = 0;
            while (column < entity->count && entity->vertices[column] != other)
                column++;
            matrix[row][row] += weight;
            if (column < entity->count)
                matrix[row][column] -= weight;
            else
                for (int corner = 0; corner < cell_corners(dimensions); corner++)
                    known[row][corner] += weight * transfer->weights[other][corner];
        }
    }
}

/* Gauss-Jordan without pivoting. Returns false on a pivot that is not positive. */
KERNEL_INLINE bool eliminate(int count, double matrix[][MOST_CORNERS], double known[][MOST_CORNERS])
{
    for (int pivot = 0; pivot < count; pivot++) {
        if (!(matrix[pivot][pivot] > 0))
            return false;
        const double inverse = 1 / matrix[pivot][pivot];
        for (int i = 0; i < MOST_CORNERS; i++) {
            matrix[pivot][i] *= inverse;
            known[pivot][i] *= inverse;
        }
        for (int row = 0; row < count; row++) {
            const double factor = row == pivot ? 0 : matrix[row][pivot];
            for (int i = 0; i < MOST_CORNERS; i++) {
                matrix[row][i] -= factor * matrix[pivot][i];
                known[row][i] -= factor * known[pivot][i];
            }
        }
    }
    return true;
}

KERNEL_INLINE void solve_entity(int dimensions, struct entity entity,
                                const struct cell_stencils *stencils,
                                struct cell_transfer *transfer)
{
    double matrix[MOST_CORNERS][MOST_CORNERS] = {0};
    double known[MOST_CORNERS][MOST_CORNERS] = {0};
    list_vertices(dimensions, &entity);
    collapse(dimensions, &entity, stencils, transfer, matrix, known);
    /* Negative weights can make a collapsed system indefinite. It then stays d-linear. */
    if (eliminate(entity.count, matrix, known))
        for (int row = 0; row < entity.count; row++)
            memcpy(transfer->weights[entity.vertices[row]], known[row], sizeof known[row]);
}

/* Counting up in `free` puts every entity after those on its rim. */
KERNEL_INLINE void boxmg_in(int dimensions, const struct cell_stencils *stencils,
                            struct cell_transfer *transfer)
{
    memcpy(transfer, linear(dimensions),
           (size_t)cell_fine_vertices(dimensions) * sizeof transfer->weights[0]);
    for (int free = 1; free < cell_corners(dimensions); free++)
        for (int side = 0; side < cell_corners(dimensions); side++) {
            if (side & free)
                continue;
            struct entity entity = {.free = free};
            for (int axis = 0; axis < dimensions; axis++)
                entity.base += (free >> axis & 1 ? 1 : 3 * (side >> axis & 1)) << 2 * axis;
            solve_entity(dimensions, entity, stencils, transfer);
        }
}

static void boxmg(int dimensions, const struct cell_stencils *stencils,
                  struct cell_transfer *transfer)
{
    if (dimensions == 2)
        boxmg_in(2, stencils, transfer);
    else
        boxmg_in(3, stencils, transfer);
}

/* ---- The Galerkin product ---- */

/* Adds a child's part of A P, formed from differences so that it keeps the constants' null space.
 */
KERNEL_INLINE void apply_child(int dimensions, int child, struct cell cell,
                               const struct cell_transfer *transfer, struct cell_transfer *image)
{
    const int corners = cell_corners(dimensions);
    const int base = child % 3 + 4 * (child / 3 % 3) + 16 * (child / 9);
    static const int step[MOST_CORNERS] = {0, 1, 4, 5, 16, 17, 20, 21};
    for (int a = 0, pair = 0; a < corners; a++)
        for (int b = a + 1; b < corners; b++) {
            const double weight = cell_weight(dimensions, cell, pair++);
            const int from = base + step[a], to = base + step[b];
            double flux[MOST_CORNERS];
            if (weight == 0)
                continue;
            for (int c = 0; c < corners; c++)
                flux[c] = weight * (transfer->weights[from][c] - transfer->weights[to][c]);
            for (int c = 0; c < corners; c++)
                image->weights[from][c] += flux[c];
            for (int c = 0; c < corners; c++)
                image->weights[to][c] -= flux[c];
        }
}

KERNEL_INLINE void product_in(int dimensions, const struct cell children[],
                              const struct cell_transfer *transfer, double *matrix)
{
    const int corners = cell_corners(dimensions);
    struct cell_transfer image;
    memset(&image, 0, (size_t)cell_fine_vertices(dimensions) * sizeof image.weights[0]);
    for (int child = 0; child < cell_children(dimensions); child++)
        apply_child(dimensions, child, children[child], transfer, &image);
    for (int a = 0; a + 1 < corners; a++) {
        double entries[MOST_CORNERS] = {0};
        for (int vertex = 0; vertex < cell_fine_vertices(dimensions); vertex++)
            for (int b = 0; b < corners; b++)
                entries[b] -= transfer->weights[vertex][a] * image.weights[vertex][b];
        for (int b = a + 1; b < corners; b++)
            *matrix++ = entries[b];
    }
}

static double galerkin(int dimensions, const struct cell children[],
                       const struct cell_transfer *transfer, double *matrix)
{
    bool alike = !transfer && children[0].value != 0;
    for (int child = 1; alike && child < cell_children(dimensions); child++)
        alike = children[child].value == children[0].value;
    if (alike)
        return children[0].value * (dimensions == 2 ? 1 : 3);
    transfer = transfer ? transfer : linear(dimensions);
    if (dimensions == 2)
        product_in(2, children, transfer, matrix);
    else
        product_in(3, children, transfer, matrix);
    return 0;
}

const struct cell_kernels KERNEL(cell_kernels) = {linear, boxmg, galerkin};
