#include "codelets/tree/assembly.h"
#include <float.h>
#include <math.h>
#include <string.h>

/* The cells from -1 to 9. Those that do not exist have no matrix and no value. */
struct cell_window {
    struct cell cells[WINDOW_SIDE * WINDOW_SIDE * WINDOW_SIDE];
};

static void read_cells(const struct patch_tile *tile, const struct patch_slot *slot,
                       struct cell_ghosts ghosts, struct cell_window *window)
{
    const int dimensions = tile->dimensions;
    const struct box patch = {{0}, {PATCH_SIDE, PATCH_SIDE, dimensions == 3 ? PATCH_SIDE : 1}};
    for (int direction = 0; direction < cell_children(dimensions); direction++) {
        const struct box piece = neighbour_piece(dimensions, direction);
        const bool remote = slot->remote >> direction & 1, present = slot->present >> direction & 1;
        const double *values = remote ? ghosts.values : tile->values;
        const double *matrices = remote ? ghosts.matrices : tile->matrices;
        const int64_t start = slot->sources[direction] * (remote ? 1 : box_size(&patch));
        const int shift =
            PATCH_SIDE * cube_place(WINDOW_SIDE, direction_step(dimensions, direction, X),
                                    direction_step(dimensions, direction, Y),
                                    direction_step(dimensions, direction, Z));
        for (int k = piece.first[Z]; k < box_end(&piece, Z); k++)
            for (int j = piece.first[Y]; j < box_end(&piece, Y); j++)
                for (int i = piece.first[X]; i < box_end(&piece, X); i++) {
                    const int64_t at = start + box_offset(remote ? &piece : &patch, i, j, k);
                    window->cells[shift + window_place(dimensions, i, j, k)] =
                        present ? (struct cell){values[at], matrices + at * cell_pairs(dimensions)}
                                : (struct cell){0};
                }
    }
}

/* The value that all cells from -1 to before `end` share, counted from `first`, or 0. */
static double common_value(int dimensions, const struct cell *first, int end)
{
    FOR_CUBE (dimensions, -1, end, i, j, k) {
        const struct cell *cell = first + cube_place(WINDOW_SIDE, i, j, k);
        if (cell->matrix && cell->value != first->value)
            return 0;
    }
    return first->value;
}

static inline __attribute__((always_inline)) void
add_up_in(int dimensions, const struct cell *above, double weights[MOST_CHILDREN])
{
    const int centre = cell_children(dimensions) / 2;
    memset(weights, 0, (size_t)cell_children(dimensions) * sizeof *weights);
#pragma GCC unroll 8
    for (int a = 0; a < cell_corners(dimensions); a++) {
        const struct cell cell = above[-corner_step(WINDOW_SIDE, a)];
        const double *matrix = cell.value != 0 ? cell_reference(dimensions) : cell.matrix;
        const double factor = cell.value != 0 ? cell.value : 1;
#pragma GCC unroll 8
        for (int b = 0; b < cell_corners(dimensions); b++)
            if (a != b)
                weights[centre + corner_step(3, b) - corner_step(3, a)] +=
                    factor * matrix[corner_pair(cell_corners(dimensions), a, b)];
    }
}

/* A vertex that is not inner gets the reference, for which BoxMG is d-linear, as a hanging vertex
 * must be. */
static void find_stencil(int dimensions, const struct patch_slot *slot,
                         const struct cell_window *window, int i, int j, int k,
                         double weights[MOST_CHILDREN])
{
    const struct cell *above = &window->cells[window_place(dimensions, i, j, k)];
    if (!vertex_is_inner(dimensions, slot, i, j, k))
        for (int point = 0; point < cell_children(dimensions); point++)
            weights[point] = reference_weight(dimensions, point);
    else if (dimensions == 2)
        add_up_in(2, above, weights);
    else
        add_up_in(3, above, weights);
}

void patch_form_stencils(const struct patch_tile *tile, int64_t index, struct cell_ghosts ghosts)
{
    const int dimensions = tile->dimensions, points = cell_children(dimensions);
    const int size = cube_size(dimensions, PATCH_SIDE);
    struct patch_slot *slot = &tile->slots[index];
    struct cell_window window;
    read_cells(tile, slot, ghosts, &window);
    slot->uniform =
        common_value(dimensions, &window.cells[window_place(dimensions, 0, 0, 0)], PATCH_SIDE);
    if (slot->uniform != 0)
        return;
    double *stencil = tile->stencils + index * size * points;
    FOR_CUBE (dimensions, 0, PATCH_SIDE, i, j, k) {
        double weights[MOST_CHILDREN], diagonal = 0;
        find_stencil(dimensions, slot, &window, i, j, k, weights);
        for (int point = 0; point < points; point++) {
            stencil[point * size] = weights[point];
            /* Without the negative weights, the spectrum that Jacobi sees ends at 2. */
            diagonal += weights[point] > 0 ? weights[point] : 0;
        }
        stencil[points / 2 * size] = 1 / diagonal;
        stencil++;
    }
}

static void keep_transfer(int dimensions, const struct cell_transfer *transfer, double *weights)
{
    FOR_CUBE (dimensions, 0, 3, i, j, k)
        for (int corner = 0; corner < cell_corners(dimensions); corner++)
            *weights++ = transfer->weights[cube_place(4, i, j, k)][corner];
}

void patch_coarsen(const struct patch_tile *tile, int64_t index, struct cell_ghosts ghosts,
                   bool boxmg, double *values, double *matrices)
{
    const struct cell_kernels *kernels = cell_kernels();
    const int dimensions = tile->dimensions, blocks = cell_children(dimensions);
    struct patch_slot *slot = &tile->slots[index];
    struct cell_window window;
    const struct cell *origin = &window.cells[window_place(dimensions, 0, 0, 0)];
    read_cells(tile, slot, ghosts, &window);
    slot->shaped = boxmg && common_value(dimensions, origin, PATCH_SIDE + 1) == 0;
    FOR_CUBE (dimensions, 0, 3, a, b, c) {
        const int block = cube_place(3, a, b, c);
        const struct cell *first = origin + block_start(WINDOW_SIDE, block);
        const bool shaped = slot->shaped && common_value(dimensions, first, 4) == 0;
        struct cell children[MOST_CHILDREN];
        struct cell_stencils stencils;
        struct cell_transfer transfer;
        FOR_CUBE (dimensions, 0, 3, i, j, k)
            children[cube_place(3, i, j, k)] = first[cube_place(WINDOW_SIDE, i, j, k)];
        if (shaped) {
            FOR_CUBE (dimensions, 0, 4, i, j, k)
                find_stencil(dimensions, slot, &window, 3 * a + i, 3 * b + j, 3 * c + k,
                             stencils.weights[cube_place(4, i, j, k)]);
            kernels->boxmg(dimensions, &stencils, &transfer);
        }
        const double value = kernels->galerkin(dimensions, children, shaped ? &transfer : NULL,
                                               matrices + block * cell_pairs(dimensions));
        /* Rounding alone is not to part a cell from the leaves beside it. */
        if (!(fabs(value - values[block]) <= 4 * DBL_EPSILON * value))
            values[block] = value;
        if (slot->shaped)
            keep_transfer(dimensions, shaped ? &transfer : kernels->linear(dimensions),
                          tile->transfers +
                              (index * blocks + block) * blocks * cell_corners(dimensions));
    }
}

static double corner_share(int dimensions, int corner, const double fractions[AXES])
{
    double share = 1;
    for (int axis = X; axis < dimensions; axis++)
        share *= corner >> axis & 1 ? fractions[axis] : 1 - fractions[axis];
    return share;
}

double patch_interpolate(int dimensions, const double *closed, const double fractions[AXES])
{
    double value = 0;
    for (int corner = 0; corner < cell_corners(dimensions); corner++)
        value +=
            corner_share(dimensions, corner, fractions) * closed[corner_step(CLOSED_SIDE, corner)];
    return value;
}

/* By Gauss's rule with two points along each axis. */
void patch_integrate_load(const struct patch_tile *tile, int64_t index, starmg_function source,
                          void *context)
{
    const int dimensions = tile->dimensions, corners = cell_corners(dimensions);
    const int per_block = cell_fine_vertices(dimensions);
    const struct patch_slot *slot = &tile->slots[index];
    const double width = pow(3, -slot->depth);
    double *loads = tile->loads + index * cell_children(dimensions) * per_block;
    double nodes[MOST_CORNERS][AXES] = {0}, weights[MOST_CORNERS][MOST_CORNERS], origin[AXES];
    memset(loads, 0, (size_t)(cell_children(dimensions) * per_block) * sizeof *loads);
    if (!source)
        return;
    slot_point(dimensions, slot, (double[]){0, 0, 0}, origin);
    for (int node = 0; node < corners; node++) {
        for (int axis = X; axis < dimensions; axis++)
            nodes[node][axis] = 0.5 + (node >> axis & 1 ? 0.5 : -0.5) / sqrt(3);
        for (int corner = 0; corner < corners; corner++)
            weights[node][corner] =
                pow(width / 2, dimensions) * corner_share(dimensions, corner, nodes[node]);
    }
    FOR_CUBE (dimensions, 0, PATCH_SIDE, i, j, k) {
        double *first = loads + block_of(i, j, k) * per_block + cube_place(4, i % 3, j % 3, k % 3);
        for (int node = 0; node < corners; node++) {
            const double f = source(context, (double[]){origin[X] + (i + nodes[node][X]) * width,
                                                        origin[Y] + (j + nodes[node][Y]) * width,
                                                        origin[Z] + (k + nodes[node][Z]) * width});
            for (int corner = 0; corner < corners; corner++)
                first[corner_step(4, corner)] += weights[node][corner] * f;
        }
    }
}

double patch_mean_material(const struct patch_tile *tile, int64_t index, int cell)
{
    const double value = tile->values[index * cube_size(tile->dimensions, PATCH_SIDE) + cell];
    return tile->dimensions == 2 ? value : value * pow(3, tile->slots[index].depth);
}

/* ---- The root patch, whose unknowns are its vertices from 1 to 8 ---- */

enum { ROOT_SIDE = PATCH_SIDE - 1 };

/* LAPACK's, with the hidden length of the string. */
void dpbtrf_(const char *triangle, const int *size, const int *width, double *band,
             const int *stride, int *info, size_t length);
void dpbtrs_(const char *triangle, const int *size, const int *width, const int *columns,
             const double *band, const int *stride, double *b, const int *b_stride, int *info,
             size_t length);

static int band_width(int dimensions)
{
    return cube_place(ROOT_SIDE, 1, 1, dimensions == 3);
}

int64_t root_band_size(int dimensions)
{
    return (band_width(dimensions) + 1) * cube_size(dimensions, ROOT_SIDE);
}

bool root_factorise(const struct patch_tile *tile, double *band)
{
    const int dimensions = tile->dimensions;
    const int size = cube_size(dimensions, ROOT_SIDE), width = band_width(dimensions);
    struct cell_window window;
    read_cells(tile, tile->slots, (struct cell_ghosts){tile->values, tile->matrices}, &window);
    memset(band, 0, (size_t)root_band_size(dimensions) * sizeof *band);
    double *column = band;
    FOR_CUBE (dimensions, 1, PATCH_SIDE, i, j, k) {
        double weights[MOST_CHILDREN];
        const double *weight = weights;
        find_stencil(dimensions, tile->slots, &window, i, j, k, weights);
        FOR_CUBE (dimensions, -1, 2, a, b, c) {
            const int below = cube_place(ROOT_SIDE, a, b, c);
            const bool unknown = (i + a) % PATCH_SIDE != 0 && (j + b) % PATCH_SIDE != 0 &&
                                 (dimensions == 2 || (k + c) % PATCH_SIDE != 0);
            if (unknown && below > 0)
                column[below] = -*weight;
            column[0] += *weight++;
        }
        column += width + 1;
    }
    int info = 0;
    dpbtrf_("L", &size, &width, band, &(int){width + 1}, &info, 1);
    return info == 0;
}

void root_solve(int dimensions, const double *band, const double *b, double *x)
{
    const int size = cube_size(dimensions, ROOT_SIDE), width = band_width(dimensions);
    double packed[ROOT_SIDE * ROOT_SIDE * ROOT_SIDE] = {0};
    int count = 0, info = 0;
    FOR_CUBE (dimensions, 1, PATCH_SIDE, i, j, k)
        packed[count++] = b[cube_place(PATCH_SIDE, i, j, k)];
    dpbtrs_("L", &size, &width, &(int){1}, band, &(int){width + 1}, packed, &size, &info, 1);
    memset(x, 0, (size_t)cube_size(dimensions, PATCH_SIDE) * sizeof *x);
    count = 0;
    FOR_CUBE (dimensions, 1, PATCH_SIDE, i, j, k)
        x[cube_place(PATCH_SIDE, i, j, k)] = packed[count++];
}
