/* BoxMG (Dendy, 1982) on one coarse cell of 3^d children, as in Murray, 2021, section 3.2.3:
 *
 *     at the corners, P is the identity
 *     inside each edge, and then each face: sum the stencils across it, and solve A P = 0
 *     inside the cell: solve A P = 0
 *     the coarse cell's matrix = P^T A P */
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

/* The insides of edges, of faces or of the cell that run along the same `rank` axes. Each has
 * 2^rank vertices, and its own stencils have 3^rank points. */
struct direction {
    int steps[3];                 /* between vertices, along those axes */
    int collapsed[MOST_CHILDREN]; /* the point that each of the full stencil's falls on */
};

struct small_system {
    double matrix[MOST_CORNERS][MOST_CORNERS], known[MOST_CORNERS][MOST_CORNERS];
};

KERNEL_INLINE int vertex_of(int rank, const struct direction *direction, int base, int row)
{
    for (int axis = 0; axis < rank; axis++)
        base += (row >> axis & 1) * direction->steps[axis];
    return base;
}

/* A P = 0 at a vertex, with its stencil collapsed across the other axes. What lies on the border is
 * known already. */
KERNEL_INLINE void form_row(int dimensions, int rank, const struct direction *direction, int vertex,
                            int row, const struct cell_stencils *stencils,
                            const struct cell_transfer *transfer, struct small_system *system)
{
    const int points = rank == 1 ? 3 : cell_children(rank);
    double weights[MOST_CHILDREN], known[MOST_CORNERS] = {0}, diagonal = 0;
    memset(weights, 0, (size_t)points * sizeof *weights);
    for (int point = 0; point < cell_children(dimensions); point++)
        weights[rank == dimensions ? point : direction->collapsed[point]] +=
            stencils->weights[vertex][point];
#pragma GCC unroll 27
    for (int point = 0; point < points; point++) {
        const int moves[] = {point % 3 - 1, point / 3 % 3 - 1, point / 9 - 1};
        int other = vertex, column = 0;
        bool inside = true;
        for (int axis = 0; axis < rank; axis++) {
            const int place = (row >> axis & 1) + moves[axis];
            other += moves[axis] * direction->steps[axis];
            column += place * (1 << axis);
            inside &= place == 0 || place == 1;
        }
        diagonal += point == points / 2 ? 0 : weights[point];
        if (inside)
            system->matrix[row][column] = -weights[point];
        else
            for (int corner = 0; corner < cell_corners(dimensions); corner++)
                known[corner] += weights[point] * transfer->weights[other][corner];
    }
    system->matrix[row][row] = diagonal;
    memcpy(system->known[row], known, sizeof known);
}

/* Gauss-Jordan without pivoting. Returns false on a pivot that is not positive. */
KERNEL_INLINE bool eliminate(int count, int corners, struct small_system *system)
{
    for (int pivot = 0; pivot < count; pivot++) {
        if (!(system->matrix[pivot][pivot] > 0))
            return false;
        const double inverse = 1 / system->matrix[pivot][pivot];
        double matrix[MOST_CORNERS], known[MOST_CORNERS];
        for (int i = 0; i < count; i++)
            matrix[i] = inverse * system->matrix[pivot][i];
        for (int i = 0; i < corners; i++)
            known[i] = inverse * system->known[pivot][i];
        for (int row = 0; row < count; row++) {
            const double factor = system->matrix[row][pivot];
            for (int i = 0; i < count; i++)
                system->matrix[row][i] -= factor * matrix[i];
            for (int i = 0; i < corners; i++)
                system->known[row][i] -= factor * known[i];
        }
        memcpy(system->matrix[pivot], matrix, (size_t)count * sizeof *matrix);
        memcpy(system->known[pivot], known, (size_t)corners * sizeof *known);
    }
    return true;
}

KERNEL_INLINE void solve_inside(int dimensions, int rank, const struct direction *direction,
                                int base, const struct cell_stencils *stencils,
                                struct cell_transfer *transfer)
{
    struct small_system system;
    for (int row = 0; row < 1 << rank; row++)
        form_row(dimensions, rank, direction, vertex_of(rank, direction, base, row), row, stencils,
                 transfer, &system);
    /* Negative weights can make a collapsed system indefinite. It then stays d-linear. */
    if (eliminate(1 << rank, cell_corners(dimensions), &system))
        for (int row = 0; row < 1 << rank; row++)
            memcpy(transfer->weights[vertex_of(rank, direction, base, row)], system.known[row],
                   sizeof system.known[row]);
}

/* `along` has a bit for each axis. Returns the rank. */
KERNEL_INLINE int find_direction(int dimensions, int along, struct direction *direction)
{
    int rank = 0;
    memset(direction, 0, sizeof *direction);
    for (int axis = 0, unit = 1, own_unit = 1; axis < dimensions; axis++, unit *= 3) {
        if (!(along >> axis & 1))
            continue;
        direction->steps[rank++] = 1 << 2 * axis;
#pragma GCC unroll 27
        for (int point = 0; point < cell_children(dimensions); point++)
            direction->collapsed[point] += point / unit % 3 * own_unit;
        own_unit *= 3;
    }
    return rank;
}

/* Counting up in `along` puts every inside after those on its border. */
KERNEL_INLINE void boxmg_in(int dimensions, const struct cell_stencils *stencils,
                            struct cell_transfer *transfer)
{
    memcpy(transfer, linear(dimensions),
           (size_t)cell_fine_vertices(dimensions) * sizeof transfer->weights[0]);
#pragma GCC unroll 7
    for (int along = 1; along < cell_corners(dimensions); along++) {
        struct direction direction;
        const int rank = find_direction(dimensions, along, &direction);
        for (int side = 0; side < cell_corners(dimensions); side++) {
            int base = 0;
            if (side & along)
                continue;
            for (int axis = 0; axis < dimensions; axis++)
                base += (along >> axis & 1 ? 1 : 3 * (side >> axis & 1)) << 2 * axis;
            if (rank == 1)
                solve_inside(dimensions, 1, &direction, base, stencils, transfer);
            else if (rank == 2)
                solve_inside(dimensions, 2, &direction, base, stencils, transfer);
            else
                solve_inside(dimensions, 3, &direction, base, stencils, transfer);
        }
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

/* Adds a child's part of A P, formed from differences so that constants stay null. */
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
