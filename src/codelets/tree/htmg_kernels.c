/* The operator of the composite mesh, leaf cell by leaf cell, for HTMG (Griebel's hierarchical
 * transformation multigrid, as in Murray, 2021, equation 3.2.2). Under a refined region,
 *
 *     the coarse residual = R (b - A (u - P I u)) - A_c I u = R (b - A u),   as A_c = R A P.
 *
 * The terms in the injected solution I u are left out, so it is true even while A_c is rippling. */
#include "codelets/tree/kernels.h"
#include "codelets/tree/window.h"

struct windows {
    double x[WINDOW_ROOM], values[WINDOW_ROOM], image[WINDOW_ROOM];
};

/* All the cells that are multiples of the reference. The others have the value 0. */
KERNEL_INLINE void multiply_plain(int dimensions, double scale, struct windows *windows)
{
    const int corners = cell_corners(dimensions);
    const int last = window_place(dimensions, PATCH_SIDE, PATCH_SIDE, PATCH_SIDE);
    for (int vertex = window_place(dimensions, 0, 0, 0); vertex <= last; vertex += DOUBLES) {
        const doubles own = doubles_at(windows->x + vertex);
        doubles sum = {0};
#pragma GCC unroll 8
        for (int a = 0; a < corners; a++) {
            const int cell = vertex - corner_step(WINDOW_SIDE, a);
            doubles flux = {0};
#pragma GCC unroll 8
            for (int b = 0; b < corners; b++)
                if (a != b && cell_reference(dimensions)[(a ^ b) - 1] != 0)
                    flux += cell_reference(dimensions)[(a ^ b) - 1] *
                            (own - doubles_at(windows->x + cell + corner_step(WINDOW_SIDE, b)));
            sum += doubles_at(windows->values + cell) * flux;
        }
        *(doubles *)(windows->image + vertex) = scale * sum;
    }
}

KERNEL_INLINE void multiply_cell(int dimensions, double scale, const double *matrix,
                                 const double *x, double *image)
{
    const int corners = cell_corners(dimensions);
    double sums[MOST_CORNERS] = {0};
#pragma GCC unroll 8
    for (int a = 0; a < corners; a++) {
#pragma GCC unroll 8
        for (int b = a + 1; b < corners; b++) {
            const double flux = matrix[corner_pair(cell_corners(dimensions), a, b)] *
                                (x[corner_step(WINDOW_SIDE, a)] - x[corner_step(WINDOW_SIDE, b)]);
            sums[a] += flux;
            sums[b] -= flux;
        }
    }
#pragma GCC unroll 8
    for (int a = 0; a < corners; a++)
        image[corner_step(WINDOW_SIDE, a)] += scale * sums[a];
}

/* image = scale A x, over the cells of a patch that are not in `refined` blocks. */
KERNEL_INLINE void multiply_in(int dimensions, const struct patch_tile *tile, int64_t index,
                               uint32_t refined, double scale, struct windows *windows)
{
    const int size = cube_size(dimensions, PATCH_SIDE);
    const double *values = tile->values + index * size;
    for (int row = 0; row < size / PATCH_SIDE; row++) {
        const int j = row % PATCH_SIDE, k = row / PATCH_SIDE;
        double *target = windows->values + window_place(dimensions, 0, j, k);
        memcpy(target, values + PATCH_SIDE * row, PATCH_SIDE * sizeof *target);
        for (int i = 0; refined && i < PATCH_SIDE; i += 3)
            if (refined >> block_of(i, j, k) & 1)
                memset(target + i, 0, 3 * sizeof *target);
    }
    multiply_plain(dimensions, scale, windows);
    /* Only Galerkin cells have matrices. */
    if (tile->slots[index].uniform != 0 || tile->slots[index].refined == refined)
        return;
    const double *matrices = tile->matrices + index * size * cell_pairs(dimensions);
    FOR_CUBE (dimensions, 0, PATCH_SIDE, i, j, k) {
        const int cell = cube_place(PATCH_SIDE, i, j, k), at = window_place(dimensions, i, j, k);
        if (values[cell] == 0)
            multiply_cell(dimensions, scale, matrices + cell * cell_pairs(dimensions),
                          windows->x + at, windows->image + at);
    }
}

static void multiply(struct patch_level level, int32_t index, double scale, struct windows *windows)
{
    const struct patch_slot *slot = &level.tile->slots[index];
    const uint32_t refined = slot->depth == level.depth ? 0 : slot->refined;
    if (level.tile->dimensions == 2)
        multiply_in(2, level.tile, index, refined, scale, windows);
    else
        multiply_in(3, level.tile, index, refined, scale, windows);
}

static void take(struct patch_level level, int32_t index, const double *x, const double *ghosts,
                 double *window)
{
    if (level.tile->dimensions == 2)
        read_window(2, &level.tile->slots[index], 0, x, ghosts, window);
    else
        read_window(3, &level.tile->slots[index], 0, x, ghosts, window);
}

static void give(struct patch_level level, int32_t index, double *window, double *y,
                 double *returns)
{
    if (level.tile->dimensions == 2)
        add_window(2, &level.tile->slots[index], window, y, returns);
    else
        add_window(3, &level.tile->slots[index], window, y, returns);
}

static bool has_leaves(struct patch_level level, int32_t index)
{
    return index >= first_deepest(level) ||
           slot_has_leaves(level.tile->dimensions, &level.tile->slots[index]);
}

/* y = scale b, and nothing to return yet. */
static void start_sum(struct patch_level level, double scale, const double *b, double *y,
                      double *returns)
{
    const int64_t length =
        (int64_t)slot_count(level) * cube_size(level.tile->dimensions, PATCH_SIDE);
    int64_t i = 0;
    for (; b && i + DOUBLES <= length; i += DOUBLES)
        *(doubles *)(y + i) = scale * doubles_at(b + i);
    for (; i < length; i++)
        y[i] = b ? scale * b[i] : 0;
    if (returns)
        memset(returns, 0, (size_t)level.tile->ghost_end[level.depth] * sizeof *returns);
}

static void residual(struct patch_level level, double scale, const double *b, const double *x,
                     const double *ghosts, double *y, double *returns)
{
    struct windows windows = {0};
    start_sum(level, scale, b, y, returns);
    for (int32_t index = 0; index < slot_count(level); index++)
        if (has_leaves(level, index)) {
            take(level, index, x, ghosts, windows.x);
            multiply(level, index, -scale, &windows);
            give(level, index, windows.image, y, returns);
        }
}

static double energy(struct patch_level level, const double *x, const double *ghosts)
{
    const int dimensions = level.tile->dimensions;
    const int last = window_place(dimensions, PATCH_SIDE, PATCH_SIDE, PATCH_SIDE);
    struct windows windows = {0};
    doubles sums = {0};
    for (int32_t index = 0; index < slot_count(level); index++)
        if (has_leaves(level, index)) {
            take(level, index, x, ghosts, windows.x);
            multiply(level, index, 1, &windows);
            for (int vertex = window_place(dimensions, 0, 0, 0); vertex <= last; vertex += DOUBLES)
                sums += doubles_at(windows.x + vertex) * doubles_at(windows.image + vertex);
        }
    double sum = 0;
    for (int lane = 0; lane < DOUBLES; lane++)
        sum += sums[lane];
    return sum;
}

static double boundary_at(int dimensions, const struct patch_slot *slot,
                          struct patch_boundary boundary, int i, int j, int k)
{
    double point[3];
    slot_point(dimensions, slot, (double[]){i, j, k}, point);
    return boundary.function(boundary.context, point);
}

/* The window of the function that has the boundary's values and is 0 at every unknown. Returns
 * false, and leaves the window alone, if all of it is 0. */
static bool lift(int dimensions, const struct patch_slot *slot, struct patch_boundary boundary,
                 double *window)
{
    if (!boundary.function || slot->inside == (UINT32_C(1) << cell_children(dimensions)) - 1)
        return false;
    FOR_CUBE (dimensions, 0, CLOSED_SIDE, i, j, k)
        window[window_place(dimensions, i, j, k)] =
            vertex_touches(dimensions, i, j, k) & ~slot->inside
                ? boundary_at(dimensions, slot, boundary, i, j, k)
                : 0;
    double foot[FOOT_ROOM] = {0};
    FOR_CUBE (dimensions, 0, FOOT_SIDE - 1, i, j, k)
        foot[rimmed_place(dimensions, FOOT_SIDE, i, j, k)] =
            window[window_place(dimensions, 3 * i, 3 * j, 3 * k)];
    hang_window(dimensions, READING, slot, 0, foot, window);
    return true;
}

static void right_hand_side(struct patch_level level, struct patch_boundary boundary, double *b,
                            double *returns)
{
    const int dimensions = level.tile->dimensions, blocks = cell_children(dimensions);
    struct windows windows = {0};
    start_sum(level, 0, NULL, b, returns);
    for (int32_t index = 0; index < slot_count(level); index++) {
        const struct patch_slot *slot = &level.tile->slots[index];
        if (!has_leaves(level, index))
            continue;
        if (lift(dimensions, slot, boundary, windows.x))
            multiply(level, index, -1, &windows);
        else
            memset(windows.image, 0, (size_t)cube_size(dimensions, WINDOW_SIDE) * sizeof(double));
        for (int block = 0; block < blocks; block++) {
            if (slot->refined >> block & 1)
                continue;
            const double *loads =
                level.tile->loads + ((int64_t)index * blocks + block) * cube_size(dimensions, 4);
            double *image = windows.image + block_start(WINDOW_SIDE, block);
            FOR_CUBE (dimensions, 0, 4, i, j, k)
                image[window_place(dimensions, i, j, k)] += *loads++;
        }
        give(level, index, windows.image, b, returns);
    }
}

static void unfold(struct patch_level level, struct patch_boundary boundary, const double *x,
                   const double *ghosts, double *closed)
{
    const int dimensions = level.tile->dimensions;
    double window[WINDOW_ROOM] = {0}, lifted[WINDOW_ROOM] = {0};
    for (int32_t index = 0; index < slot_count(level); index++) {
        take(level, index, x, ghosts, window);
        const bool lifts = lift(dimensions, &level.tile->slots[index], boundary, lifted);
        FOR_CUBE (dimensions, 0, CLOSED_SIDE, i, j, k) {
            const int place = window_place(dimensions, i, j, k);
            *closed++ = window[place] + (lifts ? lifted[place] : 0);
        }
    }
}

const struct product_kernels KERNEL(product_kernels) = {residual, energy, right_hand_side, unfold};
