/* From a tile's cells: its stencils, its transfers and the coarse cells above it. */
#include "codelets/element/kernels.h"
#include "codelets/kernel.h"
#include <math.h>
#include <string.h>

static bool is_marked(const struct tile_cells *cells, int64_t j, int64_t k, int64_t count,
                      double since)
{
    const struct box *reach = &cells->marks.window->reach;
    for (int64_t z = k; z < k + count; z++)
        for (int64_t y = j; y < j + count; y++)
            if (box_has_row(reach, y, z) && *element_row(&cells->marks, y, z) > since)
                return true;
    return false;
}

static const double *matrix_row(const struct tile_cells *cells, int64_t j, int64_t k)
{
    return cells->matrices.window ? element_row(&cells->matrices, j, k) : NULL;
}

/* The point of a's stencil at which b lies. */
KERNEL_INLINE int point_of(int dimensions, int a, int b)
{
    int point = 0;
    for (int axis = dimensions - 1; axis >= 0; axis--)
        point = 3 * point + 1 + (b >> axis & 1) - (a >> axis & 1);
    return point;
}

/* ---- Stencils ---- */

/* Adds a row of cells to the full stencils of the row of vertices at their corners `side`. */
static void add_cells(const struct element_tile *tile, const double *restrict values,
                      const double *matrices, int side, double *full)
{
    const int dimensions = tile->dimensions, corners = cell_corners(dimensions);
    const int64_t count = tile->cells;
    double *targets[2 * MOST_CORNERS];
    int pairs[2 * MOST_CORNERS], terms = 0;
    for (int a = 2 * side; a < 2 * side + 2; a++)
        for (int b = 0; b < corners; b++)
            if (b != a) {
                targets[terms] = full + point_of(dimensions, a, b) * tile->stride + (a & 1);
                pairs[terms++] = corner_pair(corners, a, b);
            }
    for (int term = 0; term < terms; term++) {
        double *restrict target = targets[term];
        const double weight = cell_reference(dimensions)[pairs[term]];
        for (int64_t i = 0; weight != 0 && i < count; i++)
            target[i] += weight * values[i];
    }
    for (int64_t i = 0; matrices && i < count; i++)
        for (int term = 0; values[i] == 0 && term < terms; term++)
            targets[term][i] += matrices[i * cell_pairs(dimensions) + pairs[term]];
}

/* Returns the row as it is stored, which lies within `full`. */
static const double *assemble_row(const struct element_tile *tile, const struct tile_cells *cells,
                                  int64_t j, int64_t k, double *full)
{
    const int points = cell_children(tile->dimensions);
    const int64_t stride = tile->stride, count = tile->cells + 1;
    memset(full, 0, (size_t)((points + PIVOTS) * stride) * sizeof *full);
    for (int side = 0; side < row_colours(tile->dimensions); side++) {
        const int64_t y = y_reach(tile) ? j + 1 - (side & 1) : 0;
        const int64_t z = k + 1 - (side >> y_reach(tile));
        if (box_has_row(&cells->values.window->reach, y, z))
            add_cells(tile, element_row(&cells->values, y, z), matrix_row(cells, y, z), side, full);
    }
    double *restrict diagonal = full + (points + PIVOT_DIAGONAL) * stride;
    double *restrict safe = full + (points + PIVOT_SAFE) * stride;
    bool constant = true;
    for (int point = 0; point < points; point++) {
        const double *restrict weights = full + point * stride;
        constant =
            constant && memcmp(weights + 1, weights + 2, (size_t)(count - 3) * sizeof *full) == 0;
        for (int64_t i = 0; i < count; i++) {
            diagonal[i] += weights[i];
            safe[i] += 0.5 * (weights[i] + fabs(weights[i]));
        }
    }
    for (int64_t i = 0; i < count; i++) {
        diagonal[i] = 1 / diagonal[i];
        safe[i] = 1 / safe[i];
    }
    full[(points + PIVOTS) * stride - 1] = constant;
    return full + (points / 2 + 1) * stride;
}

static void assemble(const struct element_tile *tile, const struct tile_cells *cells, double since,
                     struct tile_stencil stencil, void *scratch)
{
    const struct box *rows = &tile->rows;
    const int64_t size = stencil_row_size(tile);
    const size_t bytes = (size_t)size * sizeof(double);
    bool *redone = (bool *)((double *)scratch + (MOST_CHILDREN + PIVOTS) * tile->stride);
    int32_t row = 0;
    for (int64_t k = rows->first[Z]; k < box_end(rows, Z); k++)
        for (int64_t j = rows->first[Y]; j < box_end(rows, Y); j++, row++) {
            redone[row] = is_marked(cells, j, k, 2, since) ||
                          (stencil.row_map[row] != row && redone[stencil.row_map[row]]);
            if (!redone[row])
                continue;
            const double *fresh = assemble_row(tile, cells, j, k, scratch);
            const int64_t earlier[] = {row - 1, row - rows->count[Y]};
            int32_t stored = row;
            for (int i = 0; i <= y_reach(tile) && stored == row; i++)
                if (earlier[i] >= 0 &&
                    memcmp(stencil.arrays + stencil.row_map[earlier[i]] * size, fresh, bytes) == 0)
                    stored = stencil.row_map[earlier[i]];
            if (stored == row)
                memcpy(stencil.arrays + row * size, fresh, bytes);
            stencil.row_map[row] = stored;
        }
}

/* ---- Coarse cells ---- */

/* The 5 x 5 rows of cells in and around a row of coarse cells; NULL outside the mesh. In 2D only
 * the first index varies. */
struct neighbourhood {
    int dimensions;
    int64_t cells;
    const double *values[5][5], *matrices[5][5];
};

static struct neighbourhood neighbourhood_of(const struct element_tile *tile,
                                             const struct tile_cells *cells, int64_t j, int64_t k)
{
    struct neighbourhood around = {tile->dimensions, tile->cells, {{0}}, {{0}}};
    for (int second = 0; second < (y_reach(tile) ? 5 : 1); second++)
        for (int first = 0; first < 5; first++) {
            const int64_t y = y_reach(tile) ? 3 * j - 1 + first : 0;
            const int64_t z = 3 * k - 1 + (y_reach(tile) ? second : first);
            if (!box_has_row(&cells->values.window->reach, y, z))
                continue;
            around.values[second][first] = element_row(&cells->values, y, z);
            around.matrices[second][first] = matrix_row(cells, y, z);
        }
    return around;
}

/* Returns false outside the mesh. `at` counts from the cell before the coarse cell's first. */
KERNEL_INLINE bool find_cell(const struct neighbourhood *around, int64_t coarse, const int at[3],
                             struct cell *cell)
{
    const int64_t i = 3 * coarse - 1 + at[0];
    const double *values = around->values[at[2]][at[1]];
    if (!values || i < 0 || i >= around->cells)
        return false;
    *cell = (struct cell){values[i], NULL};
    if (cell->value == 0)
        cell->matrix = around->matrices[at[2]][at[1]] + i * cell_pairs(around->dimensions);
    return true;
}

/* BoxMG's weights are then d-linear. */
static bool is_uniform(const struct neighbourhood *around, int64_t coarse)
{
    const double value = around->values[around->dimensions - 2][1][3 * coarse];
    const int64_t first = coarse > 0 ? 3 * coarse - 1 : 0;
    const int64_t end = 3 * coarse + 4 < around->cells ? 3 * coarse + 4 : around->cells;
    for (int row = 0; row < (around->dimensions == 2 ? 5 : 25); row++) {
        const double *values = around->values[row / 5][row % 5];
        for (int64_t i = first; values && i < end; i++)
            if (values[i] != value)
                return false;
    }
    return value != 0;
}

KERNEL_INLINE void gather_stencils(int dimensions, const struct neighbourhood *around,
                                   int64_t coarse, struct cell_stencils *stencils)
{
    const int corners = cell_corners(dimensions);
    for (int vertex = 0; vertex < cell_fine_vertices(dimensions); vertex++) {
        double *weights = stencils->weights[vertex];
        memset(weights, 0, (size_t)cell_children(dimensions) * sizeof *weights);
#pragma GCC unroll 8
        for (int a = 0; a < corners; a++) {
            int at[3] = {0};
            struct cell cell;
            for (int axis = 0; axis < dimensions; axis++)
                at[axis] = (vertex >> 2 * axis & 3) + 1 - (a >> axis & 1);
            if (!find_cell(around, coarse, at, &cell))
                continue;
#pragma GCC unroll 8
            for (int b = 0; b < corners; b++)
                if (b != a)
                    weights[point_of(dimensions, a, b)] +=
                        cell_weight(dimensions, cell, corner_pair(corners, a, b));
        }
    }
}

static void store_transfer(const struct element_tile *tile, const struct cell_transfer *weights,
                           const int64_t coarse[AXES], double *transfer)
{
    const int dimensions = tile->dimensions;
    for (int row = 0; row < cell_children(dimensions) / 3; row++) {
        const int64_t j = y_reach(tile) ? 3 * coarse[Y] + row % 3 : 0;
        const int64_t k = 3 * coarse[Z] + (y_reach(tile) ? row / 3 : row);
        if (!box_has_row(&tile->rows, j, k))
            continue;
        const int first = 4 * (row % 3 + 1) + 16 * y_reach(tile) * (row / 3 + 1);
        double *arrays = transfer + transfer_row_offset(tile, j, k) + 3 * coarse[X];
        for (int corner = 0; corner < cell_corners(dimensions); corner++)
            for (int i = 1; i <= 3; i++)
                arrays[corner * tile->stride + i] = weights->weights[first + i][corner];
    }
}

/* Returns NULL where the weights are d-linear. */
static const struct cell_transfer *form_transfer(const struct element_tile *tile,
                                                 const struct neighbourhood *around,
                                                 const int64_t coarse[AXES], double *transfer,
                                                 struct cell_transfer *weights)
{
    if (is_uniform(around, coarse[X])) {
        store_transfer(tile, cell_kernels()->linear(tile->dimensions), coarse, transfer);
        return NULL;
    }
    struct cell_stencils stencils;
    if (tile->dimensions == 2)
        gather_stencils(2, around, coarse[X], &stencils);
    else
        gather_stencils(3, around, coarse[X], &stencils);
    cell_kernels()->boxmg(tile->dimensions, &stencils, weights);
    store_transfer(tile, weights, coarse, transfer);
    return weights;
}

static void coarsen_row(const struct element_tile *tile, const struct tile_cells *cells, int64_t j,
                        int64_t k, double *transfer, const struct coarse_cells *coarse)
{
    const int dimensions = tile->dimensions;
    const struct neighbourhood around = neighbourhood_of(tile, cells, j, k);
    const struct cell_kernels *kernels = cell_kernels();
    const bool own = box_has_row(&coarse->box, j, k);
    for (int64_t i = 0; i < tile->cells / 3; i++) {
        struct cell_transfer room;
        struct cell children[MOST_CHILDREN];
        const struct cell_transfer *weights =
            transfer ? form_transfer(tile, &around, (int64_t[]){i, j, k}, transfer, &room) : NULL;
        if (!own)
            continue;
        for (int child = 0; child < cell_children(dimensions); child++)
            find_cell(&around, i,
                      (int[]){child % 3 + 1, child / 3 % 3 + 1, y_reach(tile) * (child / 9 + 1)},
                      &children[child]);
        const int64_t index = box_offset(&coarse->box, 0, j, k) * (tile->cells / 3) + i;
        coarse->values[index] = kernels->galerkin(
            dimensions, children, weights, coarse->matrices + index * cell_pairs(dimensions));
    }
}

static void coarsen(const struct element_tile *tile, const struct tile_cells *cells, double since,
                    double mark, double *transfer, const struct coarse_cells *coarse)
{
    /* BoxMG looks one cell beyond a coarse cell, and ghost rows need their weights too. */
    const int margin = transfer != NULL;
    const int64_t count = tile->cells / 3;
    const struct box mesh = {.count = {1, y_reach(tile) ? count : 1, count}};
    const struct box *own = &coarse->box;
    for (int64_t k = own->first[Z] - margin; k < box_end(own, Z) + margin; k++)
        for (int64_t j = own->first[Y] - margin; j < box_end(own, Y) + margin; j++) {
            if (!box_has_row(&mesh, j, k) ||
                !is_marked(cells, 3 * j - margin, 3 * k - margin, 3 + 2 * margin, since))
                continue;
            coarsen_row(tile, cells, j, k, transfer, coarse);
            if (box_has_row(own, j, k))
                coarse->marks[box_offset(own, 0, j, k)] = mark;
        }
}

const struct element_assembly_kernels KERNEL(element_assembly_kernels) = {assemble, coarsen};
