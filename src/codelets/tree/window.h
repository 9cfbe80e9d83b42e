/* The way between a tile's vector and the window of one patch, in which hanging vertices have their
 * d-linear values. For kernel sources. */
#ifndef STARMG_CODELETS_TREE_WINDOW_H
#define STARMG_CODELETS_TREE_WINDOW_H

#include "codelets/kernel.h"
#include "codelets/tree/patch.h"
#include <string.h>

/* A register of doubles, whatever the precision of this compilation. */
typedef double doubles __attribute__((vector_size(KERNEL_VECTOR_BYTES), aligned(8), may_alias));

enum {
    DOUBLES = KERNEL_VECTOR_BYTES / 8,
    /* Loops run over a window as one row, and read a plane beyond it. */
    WINDOW_ROOM = WINDOW_SIDE * WINDOW_SIDE * (WINDOW_SIDE + 2),
    FOOT_ROOM = FOOT_SIDE * FOOT_SIDE * FOOT_SIDE
};

KERNEL_INLINE doubles doubles_at(const double *address)
{
    return *(const doubles *)address;
}

KERNEL_INLINE doubles doubles_of(double value)
{
    return value - (doubles){0};
}

KERNEL_INLINE void add_row(int64_t count, const double *from, double *to)
{
    int64_t i = 0;
    for (; i + DOUBLES <= count; i += DOUBLES)
        *(doubles *)(to + i) += doubles_at(from + i);
    for (; i < count; i++)
        to[i] += from[i];
}

enum way { READING, ADDING };

KERNEL_INLINE void move_piece(int dimensions, enum way way, int direction, double *piece,
                              bool packed, double *window)
{
    const struct box box = neighbour_piece(dimensions, direction);
    const int row_step = packed ? (int)box.count[X] : PATCH_SIDE;
    const int plane_step = row_step * (packed ? (int)box.count[Y] : PATCH_SIDE);
    int at[AXES];
    for (int axis = X; axis < AXES; axis++)
        at[axis] = (int)box.first[axis] + PATCH_SIDE * direction_step(dimensions, direction, axis);
    window += window_place(dimensions, at[X], at[Y], at[Z]);
    if (piece && !packed)
        piece += cube_place(PATCH_SIDE, (int)box.first[X], (int)box.first[Y], (int)box.first[Z]);
    for (int k = 0; k < box.count[Z]; k++)
        for (int j = 0; j < box.count[Y]; j++) {
            double *row = window + cube_place(WINDOW_SIDE, 0, j, k);
            double *stored = piece ? piece + j * row_step + k * plane_step : NULL;
            if (!stored)
                memset(row, 0, (size_t)box.count[X] * sizeof *row);
            else if (way == READING)
                memcpy(row, stored, (size_t)box.count[X] * sizeof *row);
            else
                add_row(box.count[X], row, stored);
        }
}

/* The window from `first`, which is -1 or 0, to 9. NULL ghosts read as 0. */
KERNEL_INLINE void move_window(int dimensions, enum way way, const struct patch_slot *slot,
                               int first, double *tile, double *ghosts, double *window)
{
#pragma GCC unroll 27
    for (int direction = 0; direction < cell_children(dimensions); direction++) {
        if (direction_step(dimensions, direction, X) < first ||
            direction_step(dimensions, direction, Y) < first ||
            direction_step(dimensions, direction, Z) < first)
            continue;
        const int64_t source = slot->sources[direction];
        const bool remote = slot->remote >> direction & 1;
        double *piece = NULL;
        if (remote && ghosts)
            piece = ghosts + source;
        else if (!remote && slot->present >> direction & 1)
            piece = tile + source * cube_size(dimensions, PATCH_SIDE);
        if (piece || way == READING)
            move_piece(dimensions, way, direction, piece, remote, window);
    }
}

static inline bool foot_is_on_boundary(int dimensions, const struct patch_slot *slot, int i, int j,
                                       int k)
{
    const int centre = cell_children(dimensions) / 2, at[] = {i, j, k};
    bool on = false;
    for (int axis = X, step = 1; axis < dimensions; axis++, step *= 3)
        on |= (at[axis] <= 0 && !(slot->inside >> (centre - step) & 1)) ||
              (at[axis] == 3 && !(slot->inside >> (centre + step) & 1));
    return on;
}

/* No exchange brings the boundary's zeros. */
static inline const double *read_foot(int dimensions, const struct patch_slot *slot,
                                      const double *ghosts, double room[FOOT_ROOM])
{
    if (slot->inside == (UINT32_C(1) << cell_children(dimensions)) - 1)
        return ghosts;
    FOR_CUBE (dimensions, -1, FOOT_SIDE - 1, i, j, k) {
        const int place = rimmed_place(dimensions, FOOT_SIDE, i, j, k);
        room[place] = foot_is_on_boundary(dimensions, slot, i, j, k) ? 0 : ghosts[place];
    }
    return room;
}

/* Reading sets a vertex from the foot; adding is the transpose, and leaves 0 at the vertex. */
KERNEL_INLINE void hang_vertex(int dimensions, enum way way, int i, int j, int k, double *foot,
                               double *vertex)
{
    static const double shares[3][2] = {{1, 0}, {2.0 / 3, 1.0 / 3}, {1.0 / 3, 2.0 / 3}};
    const int along[] = {(i + 3) % 3, (j + 3) % 3, (k + 3) % 3};
    foot += cube_place(FOOT_SIDE, (i + 3) / 3, (j + 3) / 3, dimensions == 3 ? (k + 3) / 3 : 0);
    const int between = (along[X] > 0) | (along[Y] > 0) << 1 | (along[Z] > 0) << 2;
    double sum = 0;
#pragma GCC unroll 8
    for (int corner = 0; corner < cell_corners(dimensions); corner++) {
        if (corner & ~between)
            continue;
        const double share = shares[along[X]][corner & 1] * shares[along[Y]][corner >> 1 & 1] *
                             shares[along[Z]][corner >> 2];
        if (way == READING)
            sum += share * foot[corner_step(FOOT_SIDE, corner)];
        else
            foot[corner_step(FOOT_SIDE, corner)] += share * *vertex;
    }
    *vertex = sum;
}

/* Along an axis, the vertices from one of these to the next touch the same patches. */
static const int zone_edges[] = {-1, 0, 1, PATCH_SIDE, PATCH_SIDE + 1};

/* The same for all hanging vertices. Adding also clears the boundary. */
KERNEL_INLINE void hang_window(int dimensions, enum way way, const struct patch_slot *slot,
                               int first, double *foot, double *window)
{
    FOR_CUBE (dimensions, first + 1, 4, a, b, c) {
        const int low_z = dimensions == 3 ? zone_edges[c] : 0;
        const int end_z = dimensions == 3 ? zone_edges[c + 1] : 1;
        const uint32_t touches = vertex_touches(dimensions, zone_edges[a], zone_edges[b], low_z);
        const bool hangs = (touches & slot->inside & ~slot->present) && (touches & slot->present);
        if (!hangs && !(way == ADDING && (touches & ~slot->inside)))
            continue;
        for (int k = low_z; k < end_z; k++)
            for (int j = zone_edges[b]; j < zone_edges[b + 1]; j++)
                for (int i = zone_edges[a]; i < zone_edges[a + 1]; i++) {
                    double *vertex = &window[window_place(dimensions, i, j, k)];
                    if (hangs && foot)
                        hang_vertex(dimensions, way, i, j, k, foot, vertex);
                    else
                        *vertex = 0;
                }
    }
}

KERNEL_INLINE void read_window(int dimensions, const struct patch_slot *slot, int first,
                               const double *x, const double *ghosts, double *window)
{
    double room[FOOT_ROOM];
    move_window(dimensions, READING, slot, first, (double *)x, (double *)ghosts, window);
    if (slot->foot >= 0 && ghosts)
        hang_window(dimensions, READING, slot, first,
                    (double *)read_foot(dimensions, slot, ghosts + slot->foot, room), window);
}

/* The transpose of reading from 0. It spoils the window. */
KERNEL_INLINE void add_window(int dimensions, const struct patch_slot *slot, double *window,
                              double *y, double *returns)
{
    if (slot->present != (UINT32_C(1) << cell_children(dimensions)) - 1)
        hang_window(dimensions, ADDING, slot, 0, slot->foot >= 0 ? returns + slot->foot : NULL,
                    window);
    move_window(dimensions, ADDING, slot, 0, y, returns, window);
}

#endif
