/* The 27 points of a compact stencil, numbered with x fastest, and sets of them as bits. */
#ifndef STARMG_CODELETS_STRUCTURED_POINTS_H
#define STARMG_CODELETS_STRUCTURED_POINTS_H

#include "data/box.h"

enum { POINTS = 27, CENTRE = 13 };

static inline int point_at(int dx, int dy, int dz)
{
    return CENTRE + dx + 3 * dy + 9 * dz;
}

/* What a step along an axis adds to a point's number. */
static inline int point_stride(int axis)
{
    return axis == X ? 1 : axis == Y ? 3 : 9;
}

/* -1, 0 or 1. */
static inline int point_offset(int point, int axis)
{
    return point / point_stride(axis) % 3 - 1;
}

/* Of a set of points or of axes. */
static inline bool set_has(uint32_t set, int member)
{
    return set >> member & 1;
}

static inline int set_size(uint32_t set)
{
    return __builtin_popcount(set);
}

/* The point with no offset along any of these axes. */
static inline int point_project(int point, unsigned axes)
{
    for (int axis = X; axis < AXES; axis++)
        if (set_has(axes, axis))
            point -= point_offset(point, axis) * point_stride(axis);
    return point;
}

/* The axes along which some point has an offset. */
static inline unsigned points_axes(uint32_t points)
{
    unsigned axes = 0;
    for (int point = 0; point < POINTS; point++)
        for (int axis = X; axis < AXES; axis++)
            if (set_has(points, point) && point_offset(point, axis) != 0)
                axes |= 1U << axis;
    return axes;
}

#endif
