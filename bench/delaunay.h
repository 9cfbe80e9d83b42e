/* Delaunay triangulation of a square. Coordinates are integers, so every predicate is exact. */
#ifndef STARMG_BENCH_DELAUNAY_H
#define STARMG_BENCH_DELAUNAY_H

#include <stdint.h>

enum { SQUARE_SIDE = (1 << 26) - 1 };

typedef struct point {
    int32_t x, y; /* 0 to SQUARE_SIDE */
} point;

typedef struct triangle {
    int32_t vertex[3];    /* anticlockwise */
    int32_t neighbour[3]; /* across the edge from vertex[i] to the next; -1 on the boundary */
} triangle;

/* Twice the signed area: positive if the points turn anticlockwise. */
int64_t orientation(point a, point b, point c);

/* The points are distinct, and the last four are the square's corners in anticlockwise order. It
 * takes linear time if points that are close in the array are close in space. The caller frees the
 * result. */
triangle *delaunay(const point *points, int32_t point_count, int32_t *triangle_count);

#endif
