#include "api/support/mesh.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static double *zeros(int64_t count)
{
    double *values = calloc((size_t)count + 1, sizeof *values);
    REQUIRE(values);
    return values;
}

struct mesh mesh_create(int dimensions, int depth, const char *options)
{
    struct mesh mesh = {.dimensions = dimensions, .side = lround(pow(3, depth)) + 1};
    mesh.vertices = lround(pow((double)mesh.side, dimensions));
    REQUIRE(mesh.vertices <= MOST_VERTICES);
    REQUIRE_OK(starmg_elements_create(MPI_COMM_WORLD, dimensions, depth, &mesh.op));
    REQUIRE_OK(starmg_solver_create(mesh.op, &mesh.solver));
    mesh_set(&mesh, "rtol=1e-11");
    mesh_set(&mesh, options);
    return mesh;
}

void mesh_set(const struct mesh *mesh, const char *options)
{
    char name[32], value[32];
    for (int used = 0; sscanf(options, " %31[^=]=%31s%n", name, value, &used) == 2; options += used)
        REQUIRE_OK(starmg_solver_set(mesh->solver, name, value));
}

void mesh_end(struct mesh *mesh)
{
    CHECK_OK(starmg_solver_destroy(mesh->solver));
    CHECK_OK(starmg_operator_destroy(mesh->op));
}

void mesh_point(const struct mesh *mesh, int64_t vertex, double point[3])
{
    for (int axis = 0; axis < 3; axis++, vertex /= mesh->side)
        point[axis] = (double)(vertex % mesh->side) / (double)(mesh->side - 1);
}

bool mesh_is_boundary(const struct mesh *mesh, int64_t vertex)
{
    for (int axis = 0; axis < mesh->dimensions; axis++, vertex /= mesh->side)
        if (vertex % mesh->side % (mesh->side - 1) == 0)
            return true;
    return false;
}

static int64_t vertex_of(const struct mesh *mesh, const int64_t first[3], const int64_t count[3],
                         int64_t local)
{
    const int64_t x = first[0] + local % count[0], y = first[1] + local / count[0] % count[1];
    return x + mesh->side * (y + mesh->side * (first[2] + local / count[0] / count[1]));
}

starmg_status mesh_solve(const struct mesh *mesh, const double *b, double *x)
{
    int64_t first[3] = {0}, count[3] = {1, 1, 1};
    REQUIRE_OK(starmg_elements_box(mesh->op, first, count));
    const int64_t size = count[0] * count[1] * count[2];
    double *own_b = zeros(size), *own_x = zeros(size);
    for (int64_t i = 0; b && i < size; i++)
        own_b[i] = b[vertex_of(mesh, first, count, i)];
    const starmg_status status = starmg_solve(mesh->solver, b ? own_b : NULL, own_x);
    memset(x, 0, (size_t)mesh->vertices * sizeof *x);
    for (int64_t i = 0; i < size; i++)
        x[vertex_of(mesh, first, count, i)] = own_x[i];
    MPI_Allreduce(MPI_IN_PLACE, x, (int)mesh->vertices, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    free(own_b);
    free(own_x);
    return status;
}

const starmg_report *mesh_report(const struct mesh *mesh)
{
    const starmg_report *report = NULL;
    REQUIRE_OK(starmg_solver_report(mesh->solver, &report));
    return report;
}

double mesh_distance(const struct mesh *mesh, const double *x, const double *y)
{
    double largest = 0;
    for (int64_t i = 0; i < mesh->vertices && !isnan(largest); i++)
        if (!(fabs(x[i] - y[i]) <= largest))
            largest = fabs(x[i] - y[i]);
    return largest;
}

/* Along one axis: the integrals of the product of two vertices' hat functions, and of the product
 * of their slopes, with each cell weighed by the share of it that a pixel covers. */
struct overlap {
    double values, slopes;
};

static struct overlap overlap_of(int64_t cells, int64_t a, int64_t b, int64_t pixels, int64_t pixel)
{
    struct overlap sum = {0};
    for (int64_t cell = (a > b ? a : b) - 1; cell <= (a < b ? a : b); cell++) {
        /* In units of cells. */
        const double from = fmax((double)cell, (double)(pixel * cells) / (double)pixels);
        const double to = fmin((double)cell + 1, (double)((pixel + 1) * cells) / (double)pixels);
        const double share = fmax(to - from, 0);
        sum.values += share * (a == b ? 2 : 1) / 6;
        sum.slopes += a == b ? share : -share;
    }
    return (struct overlap){sum.values / (double)cells, sum.slopes * (double)cells};
}

static double stiffness(const struct mesh *mesh, const int64_t pixels[3], const double *image,
                        int64_t row, int64_t column)
{
    enum { MOST_PIXELS = 64 };
    struct overlap parts[3][MOST_PIXELS] = {[2] = {{.values = 1}}};
    for (int axis = 0; axis < mesh->dimensions; axis++, row /= mesh->side, column /= mesh->side) {
        if (llabs(row % mesh->side - column % mesh->side) > 1)
            return 0;
        REQUIRE(pixels[axis] <= MOST_PIXELS);
        for (int64_t pixel = 0; pixel < pixels[axis]; pixel++)
            parts[axis][pixel] = overlap_of(mesh->side - 1, row % mesh->side, column % mesh->side,
                                            pixels[axis], pixel);
    }
    double sum = 0;
    for (const struct overlap *z = parts[2]; z < parts[2] + pixels[2]; z++)
        for (const struct overlap *y = parts[1]; y < parts[1] + pixels[1]; y++)
            for (const struct overlap *x = parts[0]; x < parts[0] + pixels[0]; x++)
                sum += *image++ *
                       (x->slopes * y->values * z->values + x->values * y->slopes * z->values +
                        x->values * y->values * z->slopes);
    return sum;
}

void mesh_solve_densely(const struct mesh *mesh, const int64_t pixels[3], const double *image,
                        const double *b, double *x)
{
    const int64_t n = mesh->vertices;
    double *a = zeros(n * n);
    for (int64_t i = 0; i < n; i++) {
        x[i] = b[i];
        a[i * n + i] = 1;
        for (int64_t j = 0; j < n && !mesh_is_boundary(mesh, i); j++)
            a[i * n + j] = stiffness(mesh, pixels, image, i, j);
    }
    for (int64_t pivot = 0; pivot < n; pivot++)
        for (int64_t i = pivot + 1; i < n; i++) {
            const double factor = a[i * n + pivot] / a[pivot * n + pivot];
            for (int64_t j = pivot; j < n && factor != 0; j++)
                a[i * n + j] -= factor * a[pivot * n + j];
            x[i] -= factor * x[pivot];
        }
    for (int64_t i = n - 1; i >= 0; i--) {
        for (int64_t j = i + 1; j < n; j++)
            x[i] -= a[i * n + j] * x[j];
        x[i] /= a[i * n + i];
    }
    free(a);
}
