/* The stages of a pass, with an item for each vertex; see pass_device.c. */
#include "runtime/device/dialect.h"

#include "codelets/element/launches.h"

struct vertex {
    int i, j, k;
};

FUNCTION int64_t place_of(const struct launch_tile *tile, int i, int j, int k)
{
    return range_row(tile->rows, j, k) * tile->stride + i;
}

FUNCTION GLOBAL const double *stencils_of(const struct launch_tile *tile,
                                          GLOBAL const double *arrays,
                                          GLOBAL const int32_t *row_map, int j, int k)
{
    const int64_t size = (int64_t)(forward_points(tile->dimensions) + PIVOTS) * tile->stride;
    return arrays + row_map[range_row(tile->rows, j, k)] * size;
}

/* A u, from differences. A constant row's items all read the weights of its first vertex. */
FUNCTION double image_at(const struct launch_tile *tile, GLOBAL const double *arrays,
                         GLOBAL const int32_t *row_map, GLOBAL const double *u, struct vertex at)
{
    const int forward = forward_points(tile->dimensions), y_reach = tile->dimensions - 2;
    const int last = tile->cells - 1;
    GLOBAL const double *own = stencils_of(tile, arrays, row_map, at.j, at.k);
    const int i = own[(forward + PIVOTS) * tile->stride - 1] != 0 ? 1 : at.i;
    const double centre = u[place_of(tile, at.i, at.j, at.k)];
    double image = 0;
    for (int dz = -1; dz <= 1; dz++)
        for (int dy = -y_reach; dy <= y_reach; dy++) {
            const int j = at.j + dy, k = at.k + dz;
            const bool inner_row = j >= 0 && j < last && k >= 0 && k < last;
            GLOBAL const double *other = stencils_of(tile, arrays, row_map, j, k);
            GLOBAL const double *row = u + place_of(tile, at.i, j, k);
            for (int dx = -1; dx <= 1; dx++) {
                const int point = stencil_point(tile->dimensions, dx, dy, dz) - forward;
                const bool inner = inner_row && at.i + dx > 0 && at.i + dx <= last;
                if (point != 0)
                    image += (point > 0 ? own[(point - 1) * tile->stride + i]
                                        : other[(-point - 1) * tile->stride + i + dx]) *
                             (centre - (inner ? row[dx] : 0));
            }
        }
    return image;
}

/* What a vertex takes from the corner of its coarse cell that is high along the axes with a 1. */
FUNCTION double share_of(const struct launch_tile *tile, GLOBAL const double *transfer,
                         struct vertex at, int x, int y, int z)
{
    const bool flat = tile->dimensions == 2;
    if (transfer)
        return transfer[transfer_place(tile, at.i, at.j, at.k, x + 2 * (flat ? z : y + 2 * z))];
    return thirds_from((at.i - 1) % 3 + 1, x) * (flat ? 3 : thirds_from(at.j % 3 + 1, y)) *
           thirds_from(at.k % 3 + 1, z) * (1.0 / 27);
}

FUNCTION double prolonged(const struct launch_tile *tile, GLOBAL const double *transfer,
                          GLOBAL const double *coarse, struct vertex at)
{
    const int length = tile->cells / 3 - 1;
    double sum = 0;
    for (int z = 0; z < 2; z++)
        for (int y = tile->dimensions == 2; y < 2; y++)
            for (int x = 0; x < 2; x++) {
                const int i = (at.i - 1) / 3 - 1 + x, j = at.j / 3 - 1 + y, k = at.k / 3 - 1 + z;
                if (i >= 0 && i < length && range_has_row(tile->coarse, j, k))
                    sum += share_of(tile, transfer, at, x, y, z) *
                           coarse[range_row(tile->coarse, j, k) * length + i];
            }
    return sum;
}

#define ONE_OF(n, array)                                                                           \
    ((n) == 0 ? array##0 : (n) == 1 ? array##1 : (n) == 2 ? array##2 : array##3)

/* u is 0 without `from`, and is dropped without `to`. */
KERNEL stage(struct stage_launch s, GLOBAL const double *from, GLOBAL double *to,
             GLOBAL const double *arrays, GLOBAL const int32_t *row_map,
             GLOBAL const double *transfer, GLOBAL const double *coarse,
             GLOBAL const double *factors, GLOBAL double *partials, GLOBAL double *body0,
             GLOBAL double *body1, GLOBAL double *body2, GLOBAL double *body3,
             GLOBAL const double *ghosts0, GLOBAL const double *ghosts1,
             GLOBAL const double *ghosts2, GLOBAL const double *ghosts3)
{
    SHARED double room[GROUP_SIZE];
    const struct launch_tile tile = s.tile;
    const int pivots = (forward_points(tile.dimensions) + s.pivot) * tile.stride;
    double sum = 0;
    FOR_EACH (n, s.count[0] * s.count[1] * s.count[2]) {
        const int row = n / s.count[0];
        const struct vertex at = {s.first[0] + s.step * (n % s.count[0]),
                                  s.first[1] + s.step * (row % s.count[1]),
                                  s.first[2] + s.step * (row / s.count[1])};
        const bool own = range_has_row(tile.own, at.j, at.k);
        GLOBAL const double *pivot =
            stencils_of(&tile, arrays, row_map, at.j, at.k) + pivots + at.i;
        double u = from ? from[place_of(&tile, at.i, at.j, at.k)] : 0;
        for (int next = 0; next < s.length; next++) {
            const enum opcode opcode = (enum opcode)s.instructions[next].opcode;
            const int operand = s.instructions[next].operand;
            const bool fine = operand != NO_OPERAND && operand < FINE_OPERANDS;
            double weight = s.instructions[next].weight, v = 0, image = 0;
            if (!own && (opcode >= OP_STORE || (s.frozen && applies_operator(opcode))))
                continue;
            if (factors && opcode == OP_ADD && operand == s.scaled_operand)
                weight *= factors[s.factor_slot];
            if (fine && opcode != OP_STORE)
                v = ghosted_row(tile.own, s.reaches[operand], ONE_OF(operand, body),
                                ONE_OF(operand, ghosts), tile.cells - 1, at.j, at.k)[at.i - 1];
            if (applies_operator(opcode))
                image = image_at(&tile, arrays, row_map, from, at);
            switch (opcode) {
            case OP_ADD:
                u += weight != 0 ? weight * v : 0;
                break;
            case OP_SEED:
            case OP_RELAX:
                u += weight * *pivot * (v - image);
                break;
            case OP_PROLONG:
                u += weight * prolonged(&tile, transfer, coarse, at);
                break;
            case OP_SCALE:
                u *= weight;
                break;
            case OP_DIVIDE:
                u *= weight * *pivot;
                break;
            case OP_RESIDUAL:
                u = weight * (v - image);
                break;
            case OP_DEFECT:
                u = u / (weight * *pivot) - image;
                break;
            case OP_ENERGY:
                sum += u * image;
                break;
            case OP_STORE:
                ONE_OF(operand, body)
                [range_row(tile.own, at.j, at.k) * (tile.cells - 1) + at.i - 1] = u;
                break;
            default:
                sum += u * (fine ? v : u);
            }
        }
        if (to)
            to[place_of(&tile, at.i, at.j, at.k)] = u;
    }
    if (partials)
        add_to_partials(sum, room, partials, 0);
}

/* Each coarse unknown gathers from the tile's own vertices around it. */
KERNEL descend(struct descent_launch d, GLOBAL const double *u, GLOBAL const double *transfer,
               GLOBAL double *coarse)
{
    const struct launch_tile tile = d.tile;
    const int length = tile.cells / 3 - 1, flat = tile.dimensions == 2;
    const int reach = d.injects ? 0 : 2, y_reach = flat ? 0 : reach;
    FOR_EACH (n, length * tile.coarse.count[0] * tile.coarse.count[1]) {
        const int row = n / length, i = 3 * (n % length + 1);
        const int j = flat ? 0 : 3 * (tile.coarse.first[0] + row % tile.coarse.count[0]) + 2;
        const int k = 3 * (tile.coarse.first[1] + row / tile.coarse.count[0]) + 2;
        double sum = 0;
        for (int dz = -reach; dz <= reach; dz++)
            for (int dy = -y_reach; dy <= y_reach; dy++)
                for (int dx = -reach; dx <= reach && range_has_row(tile.own, j + dy, k + dz);
                     dx++) {
                    const struct vertex at = {i + dx, j + dy, k + dz};
                    sum +=
                        (d.injects ? 1 : share_of(&tile, transfer, at, dx <= 0, dy <= 0, dz <= 0)) *
                        u[place_of(&tile, at.i, at.j, at.k)];
                }
        coarse[n] = sum;
    }
}
