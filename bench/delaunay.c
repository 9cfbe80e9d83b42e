/* The Bowyer-Watson algorithm: each new point removes the triangles whose circumcircles hold it,
 * and is joined to the rim of that cavity. */
#include "delaunay.h"

#include <stdbool.h>
#include <stdlib.h>

#include "support.h"

enum { NONE = -1 };

typedef struct edge {
    int32_t from, to, outside;
} edge;

typedef struct triangulation {
    const point *points;
    triangle *triangles;
    int32_t triangle_count;
    int32_t *cavity; /* the removed triangles, then the new ones */
    int32_t cavity_size;
    edge *rim;
    int32_t rim_size;
    int32_t *removed_by;  /* for each triangle, 1 + the last point whose cavity held it */
    int32_t *starting_at; /* for each point on the rim, the new triangle whose edge starts there */
} triangulation;

int64_t orientation(point a, point b, point c)
{
    return (int64_t)(b.x - a.x) * (c.y - a.y) - (int64_t)(b.y - a.y) * (c.x - a.x);
}

static bool circumcircle_holds(const triangulation *mesh, int32_t index, point p)
{
    const int32_t *vertex = mesh->triangles[index].vertex;
    __int128 determinant = 0;
    for (int i = 0; i < 3; i++) {
        point a = mesh->points[vertex[i]];
        int64_t dx = a.x - p.x, dy = a.y - p.y;
        determinant +=
            (__int128)(dx * dx + dy * dy) *
            orientation(p, mesh->points[vertex[(i + 1) % 3]], mesh->points[vertex[(i + 2) % 3]]);
    }
    return determinant > 0;
}

/* Walks from a triangle to the one that holds the point. */
static int32_t locate(const triangulation *mesh, int32_t index, point p)
{
    for (int side = 0; side < 3; side++) {
        const triangle *here = &mesh->triangles[index];
        if (orientation(mesh->points[here->vertex[side]],
                        mesh->points[here->vertex[(side + 1) % 3]], p) < 0) {
            index = here->neighbour[side];
            side = -1;
        }
    }
    return index;
}

static void dig_cavity(triangulation *mesh, int32_t new_point)
{
    point p = mesh->points[new_point];
    mesh->cavity[0] = locate(mesh, mesh->cavity[0], p);
    mesh->removed_by[mesh->cavity[0]] = new_point + 1;
    mesh->cavity_size = 1;
    mesh->rim_size = 0;
    for (int32_t i = 0; i < mesh->cavity_size; i++) {
        const triangle *removed = &mesh->triangles[mesh->cavity[i]];
        for (int side = 0; side < 3; side++) {
            edge e = {removed->vertex[side], removed->vertex[(side + 1) % 3],
                      removed->neighbour[side]};
            if (e.outside != NONE && mesh->removed_by[e.outside] == new_point + 1)
                continue;
            if (e.outside != NONE && circumcircle_holds(mesh, e.outside, p)) {
                mesh->removed_by[e.outside] = new_point + 1;
                mesh->cavity[mesh->cavity_size++] = e.outside;
            } else if (orientation(mesh->points[e.from], mesh->points[e.to], p) > 0) {
                mesh->rim[mesh->rim_size++] = e;
            } else {
                mesh->starting_at[e.from] = NONE; /* the point splits this boundary edge */
            }
        }
    }
}

static void fill_cavity(triangulation *mesh, int32_t new_point)
{
    while (mesh->cavity_size < mesh->rim_size)
        mesh->cavity[mesh->cavity_size++] = mesh->triangle_count++;
    for (int32_t i = 0; i < mesh->rim_size; i++) {
        edge e = mesh->rim[i];
        int32_t index = mesh->cavity[i];
        mesh->triangles[index] = (triangle){{e.from, e.to, new_point}, {e.outside, NONE, NONE}};
        mesh->starting_at[e.from] = index;
        for (int side = 0; side < 3 && e.outside != NONE; side++)
            if (mesh->triangles[e.outside].vertex[side] == e.to)
                mesh->triangles[e.outside].neighbour[side] = index;
    }
    for (int32_t i = 0; i < mesh->rim_size; i++) {
        int32_t index = mesh->cavity[i], next = mesh->starting_at[mesh->rim[i].to];
        mesh->triangles[index].neighbour[1] = next;
        if (next != NONE)
            mesh->triangles[next].neighbour[2] = index;
    }
}

triangle *delaunay(const point *points, int32_t point_count, int32_t *triangle_count)
{
    size_t most = 2 * (size_t)point_count;
    triangulation mesh = {.points = points,
                          .triangles = allocate(most, sizeof(triangle)),
                          .triangle_count = 2,
                          .cavity = allocate(most, sizeof(int32_t)),
                          .rim = allocate(point_count, sizeof(edge)),
                          .removed_by = allocate(most, sizeof(int32_t)),
                          .starting_at = allocate(point_count, sizeof(int32_t))};
    int32_t corner = point_count - 4;
    mesh.triangles[0] = (triangle){{corner, corner + 1, corner + 2}, {NONE, NONE, 1}};
    mesh.triangles[1] = (triangle){{corner + 2, corner + 3, corner}, {NONE, NONE, 0}};

    /* Rounds of ever denser samples keep the cavities small. */
    for (int32_t stride = 1 << 28; stride > 0; stride /= 2) {
        for (int32_t i = stride - 1; i < corner; i += 2 * stride) {
            dig_cavity(&mesh, i);
            fill_cavity(&mesh, i);
        }
    }
    free(mesh.cavity);
    free(mesh.rim);
    free(mesh.removed_by);
    free(mesh.starting_at);
    *triangle_count = mesh.triangle_count;
    return mesh.triangles;
}
