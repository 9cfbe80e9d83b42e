/* Linear elements on the Delaunay triangulation of random points. The points keep a least distance
 * from each other, which rules out slivers as a mesh generator does, and are numbered along a
 * Hilbert curve, as a mesh partitioner might. */
#include <math.h>
#include <stdlib.h>

#include "delaunay.h"
#include "problem.h"
#include "support.h"

/* The least distance, in units of the mean spacing. Random placement jams at 0.83. */
static const double SEPARATION = 0.65;

enum { FEWEST_NODES = 16, MOST_NODES = 1 << 27 };

static uint64_t hilbert_index(point p)
{
    uint64_t index = 0;
    for (int32_t half = (SQUARE_SIDE + 1) / 2; half > 0; half /= 2) {
        bool right = p.x & half, upper = p.y & half;
        index = 4 * index + (right ? 3 - upper : upper);
        if (!upper)
            p = right ? (point){SQUARE_SIDE - p.y, SQUARE_SIDE - p.x} : (point){p.y, p.x};
    }
    return index;
}

typedef struct numbered_point {
    uint64_t index;
    point point;
} numbered_point;

static int by_index(const void *first, const void *second)
{
    const numbered_point *a = first, *b = second;
    return (a->index > b->index) - (a->index < b->index);
}

static void sort_along_curve(point *points, int32_t count)
{
    numbered_point *numbered = allocate(count, sizeof *numbered);
    for (int32_t i = 0; i < count; i++)
        numbered[i] = (numbered_point){hilbert_index(points[i]), points[i]};
    qsort(numbered, count, sizeof *numbered, by_index);
    for (int32_t i = 0; i < count; i++)
        points[i] = numbered[i].point;
    free(numbered);
}

/* Draws points uniformly, and rejects those within `gap` of the boundary or of an earlier one. */
static void scatter(point *points, int32_t count, int32_t gap)
{
    /* A bin is too small for two points, and a conflict is at most two bins away. */
    int32_t bin_width = (int32_t)(0.7 * gap), bins = SQUARE_SIDE / bin_width + 5;
    point *occupant = allocate((size_t)bins * bins, sizeof *occupant);
    unsigned short seed[3] = {1, 2, 3};
    for (int32_t placed = 0; placed < count;) {
        point p;
        p.x = gap + (int32_t)(erand48(seed) * (SQUARE_SIDE - 2 * gap));
        p.y = gap + (int32_t)(erand48(seed) * (SQUARE_SIDE - 2 * gap));
        point *bin = &occupant[(p.y / bin_width + 2) * bins + p.x / bin_width + 2];
        bool is_clear = true;
        for (int near = 0; near < 25 && is_clear; near++) {
            /* An empty bin holds the origin, which is further than `gap` from every point. */
            point other = bin[(near / 5 - 2) * bins + near % 5 - 2];
            int64_t dx = other.x - p.x, dy = other.y - p.y;
            is_clear = dx * dx + dy * dy >= (int64_t)gap * gap;
        }
        if (is_clear)
            points[placed++] = *bin = p;
    }
    free(occupant);
}

/* `per_edge` equally spaced points on each edge, the corners last. */
static void outline(point *points, int32_t per_edge)
{
    for (int32_t i = per_edge - 1; i >= 0; i--) {
        int32_t along = (int32_t)((int64_t)SQUARE_SIDE * i / per_edge);
        *points++ = (point){along, 0};
        *points++ = (point){SQUARE_SIDE, along};
        *points++ = (point){SQUARE_SIDE - along, SQUARE_SIDE};
        *points++ = (point){0, SQUARE_SIDE - along};
    }
}

/* An interior node has as many neighbours as triangles, and each follows it in one of them. */
static csr make_pattern(const triangle *triangles, int32_t triangle_count, int32_t rows)
{
    int64_t *start = allocate(rows + 1, sizeof *start);
    for (int32_t t = 0; t < triangle_count; t++)
        for (int i = 0; i < 3; i++)
            if (triangles[t].vertex[i] < rows && triangles[t].vertex[(i + 1) % 3] < rows)
                start[triangles[t].vertex[i] + 1]++;
    for (int32_t row = 0; row < rows; row++)
        start[row + 1] += start[row] + 1;
    csr matrix = {start, allocate(start[rows], sizeof(int64_t)),
                  allocate(start[rows], sizeof(double))};
    for (int64_t entry = 0; entry < start[rows]; entry++)
        matrix.columns[entry] = INT64_MAX; /* unused so far, and so last in its row */
    return matrix;
}

static void add_entry(csr *matrix, int32_t row, int32_t column, double value)
{
    int64_t entry = matrix->row_start[row];
    while (matrix->columns[entry] < column)
        entry++;
    if (matrix->columns[entry] != column) {
        for (int64_t later = matrix->row_start[row + 1] - 1; later > entry; later--) {
            matrix->columns[later] = matrix->columns[later - 1];
            matrix->values[later] = matrix->values[later - 1];
        }
        matrix->columns[entry] = column;
        matrix->values[entry] = 0;
    }
    matrix->values[entry] += value;
}

/* The stiffness of vertices i and j is e_i . e_j / (4 area), with e_i the edge opposite to i. */
static void add_element(problem *system, const point *points, const int32_t vertex[3])
{
    double area = 0.5 * orientation(points[vertex[0]], points[vertex[1]], points[vertex[2]]);
    double edge[3][2];
    for (int i = 0; i < 3; i++) {
        point from = points[vertex[(i + 1) % 3]], to = points[vertex[(i + 2) % 3]];
        edge[i][0] = to.x - from.x;
        edge[i][1] = to.y - from.y;
    }
    for (int i = 0; i < 3; i++) {
        if (vertex[i] >= system->unknowns)
            continue;
        system->rhs[vertex[i]] += area / 3 / SQUARE_SIDE / SQUARE_SIDE;
        for (int j = 0; j < 3; j++)
            if (vertex[j] < system->unknowns)
                add_entry(&system->matrix, vertex[i], vertex[j],
                          (edge[i][0] * edge[j][0] + edge[i][1] * edge[j][1]) / (4 * area));
    }
}

problem mesh_problem(int64_t nodes)
{
    if (nodes < FEWEST_NODES || nodes > MOST_NODES)
        stop(EXIT_FAILURE, "a mesh has %d to %d nodes", FEWEST_NODES, MOST_NODES);
    int32_t interior = (int32_t)nodes, per_edge = (int32_t)sqrt(interior) + 2;
    int32_t point_count = interior + 4 * per_edge, triangle_count;
    point *points = allocate(point_count, sizeof *points);
    scatter(points, interior, (int32_t)(SEPARATION * SQUARE_SIDE / per_edge));
    sort_along_curve(points, interior);
    outline(points + interior, per_edge);
    triangle *triangles = delaunay(points, point_count, &triangle_count);

    problem system = {.unknowns = nodes,
                      .matrix = make_pattern(triangles, triangle_count, interior),
                      .rhs = allocate(nodes, sizeof(double))};
    for (int32_t t = 0; t < triangle_count; t++)
        add_element(&system, points, triangles[t].vertex);
    free(triangles);
    free(points);
    return system;
}
