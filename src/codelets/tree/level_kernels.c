/* Smoothing and transfers. Both leave alone what is shallower than the level. */
#include "codelets/tree/kernels.h"
#include "codelets/tree/window.h"

/* ---- Smoothing ---- */

struct row {
    const double *b, *window;
    const double *stencils; /* unless the patch is uniform */
    double value;           /* if it is */
};

KERNEL_INLINE double reference_diagonal(int dimensions)
{
    double diagonal = 0;
#pragma GCC unroll 27
    for (int point = 0; point < cell_children(dimensions); point++)
        diagonal += reference_weight(dimensions, point);
    return diagonal;
}

/* Jacobi's steps for a row, and what each takes of the step before it under Gauss-Seidel. */
KERNEL_INLINE void find_steps(int dimensions, bool uniform, struct patch_sweep sweep,
                              struct row row, double steps[PATCH_SIDE], double follows[PATCH_SIDE])
{
    const int size = cube_size(dimensions, PATCH_SIDE), centre = cell_children(dimensions) / 2;
    const int behind = sweep.reverse ? centre + 1 : centre - 1;
    for (int next = 0; next < PATCH_SIDE; next += DOUBLES) {
        const int i = next + DOUBLES > PATCH_SIDE ? PATCH_SIDE - DOUBLES : next;
        const doubles own = doubles_at(row.window + i);
        doubles sums[2] = {0};
#pragma GCC unroll 27
        for (int point = 0; point < cell_children(dimensions); point++) {
            if (point == centre || (uniform && reference_weight(dimensions, point) == 0))
                continue;
            const int other = i + cube_place(WINDOW_SIDE, direction_step(dimensions, point, X),
                                             direction_step(dimensions, point, Y),
                                             direction_step(dimensions, point, Z));
            sums[point % 2] += (uniform ? doubles_of(reference_weight(dimensions, point))
                                        : doubles_at(row.stencils + point * size + i)) *
                               (doubles_at(row.window + other) - own);
        }
        const double value = uniform ? row.value : 1;
        const doubles pivots =
            sweep.omega * (uniform ? doubles_of(1 / (value * reference_diagonal(dimensions)))
                                   : doubles_at(row.stencils + centre * size + i));
        *(doubles *)(steps + i) = pivots * (doubles_at(row.b + i) + value * (sums[0] + sums[1]));
        *(doubles *)(follows + i) =
            pivots * (uniform ? doubles_of(value * reference_weight(dimensions, centre - 1))
                              : doubles_at(row.stencils + behind * size + i));
    }
}

KERNEL_INLINE void chain_steps(bool reverse, const double *follows, double *steps)
{
    if (reverse) {
#pragma GCC unroll 9
        for (int i = PATCH_SIDE - 2; i >= 0; i--)
            steps[i] += follows[i] * steps[i + 1];
    } else {
#pragma GCC unroll 9
        for (int i = 1; i < PATCH_SIDE; i++)
            steps[i] += follows[i] * steps[i - 1];
    }
}

KERNEL_INLINE void relax_patch(int dimensions, bool uniform, const struct patch_tile *tile,
                               int64_t index, struct patch_sweep sweep, const double *b,
                               double *window, double *restrict result)
{
    const struct patch_slot *slot = &tile->slots[index];
    const int size = cube_size(dimensions, PATCH_SIDE), rows = size / PATCH_SIDE;
    const double *stencils = tile->stencils + index * size * cell_children(dimensions);
    for (int count = 0; count < rows; count++) {
        const int number = sweep.reverse ? rows - 1 - count : count;
        const int j = number % PATCH_SIDE, k = number / PATCH_SIDE, start = PATCH_SIDE * number;
        double *own = window + window_place(dimensions, 0, j, k);
        double steps[PATCH_SIDE], follows[PATCH_SIDE];
        if (!vertex_is_inner(dimensions, slot, 1, j, k)) {
            memset(result + start, 0, sizeof steps);
            continue;
        }
        find_steps(dimensions, uniform, sweep,
                   (struct row){b + start, own, stencils + start, slot->uniform}, steps, follows);
        const bool starts_inside = vertex_is_inner(dimensions, slot, 0, j, k);
        if (!starts_inside)
            steps[0] = follows[0] = 0;
        if (!sweep.jacobi)
            chain_steps(sweep.reverse, follows, steps);
#pragma GCC unroll 9
        for (int i = 0; i < PATCH_SIDE; i++)
            result[start + i] = own[i] + steps[i];
        if (!sweep.jacobi)
            memcpy(own, result + start, sizeof steps);
        if (!starts_inside)
            result[start] = 0;
    }
}

/* Jacobi from zero. */
KERNEL_INLINE void scale_patch(int dimensions, const struct patch_tile *tile, int64_t index,
                               double omega, const double *b, double *restrict x)
{
    const struct patch_slot *slot = &tile->slots[index];
    const int size = cube_size(dimensions, PATCH_SIDE), points = cell_children(dimensions);
    const double *inverses = tile->stencils + (index * points + points / 2) * size;
    const double inverse =
        slot->uniform != 0 ? 1 / slot->uniform / reference_diagonal(dimensions) : 0;
    for (int vertex = 0; vertex < size; vertex++)
        x[vertex] = omega * (inverse != 0 ? inverse : inverses[vertex]) * b[vertex];
    clear_non_inner(dimensions, slot, x);
}

KERNEL_INLINE void sweep_in(int dimensions, struct patch_level level, struct patch_sweep sweep,
                            const double *b, const double *ghosts, double *x, double *scratch)
{
    const struct patch_tile *tile = level.tile;
    const int64_t size = cube_size(dimensions, PATCH_SIDE);
    const int32_t first = first_deepest(level), end = slot_count(level);
    double window[WINDOW_ROOM] = {0};
    if (sweep.from_zero)
        memset(x, 0, (size_t)((sweep.jacobi ? first : end) * size) * sizeof *x);
    for (int32_t count = first; count < end; count++) {
        const int32_t index = sweep.reverse ? first + end - 1 - count : count;
        if (sweep.jacobi && sweep.from_zero) {
            scale_patch(dimensions, tile, index, sweep.omega, b + index * size, x + index * size);
            continue;
        }
        double *result = sweep.jacobi ? scratch + (index - first) * size : x + index * size;
        read_window(dimensions, &tile->slots[index], -1, x, ghosts, window);
        if (tile->slots[index].uniform != 0)
            relax_patch(dimensions, true, tile, index, sweep, b + index * size, window, result);
        else
            relax_patch(dimensions, false, tile, index, sweep, b + index * size, window, result);
    }
    if (sweep.jacobi && !sweep.from_zero && end > first)
        memcpy(x + first * size, scratch, (size_t)((end - first) * size) * sizeof *x);
}

static void sweep(struct patch_level level, struct patch_sweep how, const double *b,
                  const double *ghosts, double *x, double *scratch)
{
    if (slot_count(level) == 0)
        return;
    if (level.tile->dimensions == 2)
        sweep_in(2, level, how, b, ghosts, x, scratch);
    else
        sweep_in(3, level, how, b, ghosts, x, scratch);
}

/* ---- Transfers ---- */

enum { BLOCK_WEIGHTS = MOST_CHILDREN * MOST_CORNERS };

KERNEL_INLINE void list_linear(int dimensions, double *weights)
{
    const struct cell_transfer *linear = cell_kernels()->linear(dimensions);
    FOR_CUBE (dimensions, 0, 3, i, j, k)
        for (int corner = 0; corner < cell_corners(dimensions); corner++)
            *weights++ = linear->weights[cube_place(4, i, j, k)][corner];
}

/* Adds P foot to the patch's vertices if reading, and otherwise P' of them to the foot. */
KERNEL_INLINE void transfer_patch(int dimensions, enum way way, const struct patch_tile *tile,
                                  int64_t index, const double *linear, double *restrict foot,
                                  double *restrict vertices)
{
    const int corners = cell_corners(dimensions), blocks = cell_children(dimensions);
    FOR_CUBE (dimensions, 0, 3, a, b, c) {
        const int block = cube_place(3, a, b, c);
        const double *weights = tile->slots[index].shaped
                                    ? tile->transfers + (index * blocks + block) * blocks * corners
                                    : linear;
        double *coarse = foot + rimmed_place(dimensions, FOOT_SIDE, a, b, c);
        double *fine = vertices + 3 * cube_place(PATCH_SIDE, a, b, c);
        double ends[MOST_CORNERS];
#pragma GCC unroll 8
        for (int corner = 0; corner < corners; corner++)
            ends[corner] = coarse[corner_step(FOOT_SIDE, corner)];
#pragma GCC unroll 27
        for (int child = 0; child < blocks; child++, weights += corners) {
            double *vertex = fine + block_start(PATCH_SIDE, child) / 3;
            double value = *vertex;
#pragma GCC unroll 8
            for (int corner = 0; corner < corners; corner++)
                if (way == READING)
                    value += weights[corner] * ends[corner];
                else
                    ends[corner] += weights[corner] * value;
            if (way == READING)
                *vertex = value;
        }
#pragma GCC unroll 8
        for (int corner = 0; corner < corners; corner++)
            if (way == ADDING)
                coarse[corner_step(FOOT_SIDE, corner)] = ends[corner];
    }
}

KERNEL_INLINE void prolong_in(int dimensions, struct patch_level level, const double *feet,
                              const double *shallow, bool add, double *restrict x)
{
    const struct patch_tile *tile = level.tile;
    const int64_t size = cube_size(dimensions, PATCH_SIDE);
    const int32_t first = first_deepest(level);
    double linear[BLOCK_WEIGHTS], room[FOOT_ROOM];
    list_linear(dimensions, linear);
    for (int32_t index = 0; index < slot_count(level); index++, x += size) {
        const struct patch_slot *slot = &tile->slots[index];
        if (!add)
            memset(x, 0, (size_t)size * sizeof *x);
        if (index >= first) {
            const double *foot = feet + (int64_t)(index - first) * cube_size(dimensions, FOOT_SIDE);
            transfer_patch(dimensions, READING, tile, index, linear,
                           (double *)read_foot(dimensions, slot, foot, room), x);
            clear_non_inner(dimensions, slot, x);
            continue;
        }
        add_row(size, shallow + index * size, x);
        if (slot->depth == level.depth - 1)
            clear_covered(dimensions, slot, x);
    }
}

static void prolong(struct patch_level level, const double *feet, const double *shallow, bool add,
                    double *x)
{
    if (level.tile->dimensions == 2)
        prolong_in(2, level, feet, shallow, add, x);
    else
        prolong_in(3, level, feet, shallow, add, x);
}

KERNEL_INLINE void coarsen_in(int dimensions, struct patch_level level, bool injects,
                              const double *x, double *feet, double *shallow)
{
    const int64_t size = cube_size(dimensions, PATCH_SIDE);
    const int foot_size = cube_size(dimensions, FOOT_SIDE);
    double linear[BLOCK_WEIGHTS];
    list_linear(dimensions, linear);
    if (shallow)
        memcpy(shallow, x, (size_t)(first_deepest(level) * size) * sizeof *x);
    for (int32_t index = first_deepest(level); index < slot_count(level); index++) {
        const double *vertices = x + index * size;
        memset(feet, 0, (size_t)foot_size * sizeof *feet);
        if (injects)
            FOR_CUBE (dimensions, 0, 3, i, j, k)
                feet[rimmed_place(dimensions, FOOT_SIDE, i, j, k)] =
                    vertices[3 * cube_place(PATCH_SIDE, i, j, k)];
        else
            transfer_patch(dimensions, ADDING, level.tile, index, linear, feet, (double *)vertices);
        feet += foot_size;
    }
}

static void coarsen(struct patch_level level, bool injects, const double *x, double *feet,
                    double *shallow)
{
    if (level.tile->dimensions == 2)
        coarsen_in(2, level, injects, x, feet, shallow);
    else
        coarsen_in(3, level, injects, x, feet, shallow);
}

const struct level_kernels KERNEL(level_kernels) = {sweep, prolong, coarsen};
