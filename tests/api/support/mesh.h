/* An element problem on all ranks, with whole vectors, and the tests' own solution of it. */
#ifndef STARMG_TESTS_API_MESH_H
#define STARMG_TESTS_API_MESH_H

#include "support/harness.h"

enum { MOST_VERTICES = 28 * 28 * 28 };

struct mesh {
    int dimensions;
    int64_t side, vertices; /* along an axis, and in all */
    starmg_operator *op;
    starmg_solver *solver;
};

/* Options are written as in a report: "rtol=1e-6 cycle=w". The tolerance starts as 1e-11. */
struct mesh mesh_create(int dimensions, int depth, const char *options);
void mesh_set(const struct mesh *mesh, const char *options);
void mesh_end(struct mesh *mesh);

void mesh_point(const struct mesh *mesh, int64_t vertex, double point[3]);
bool mesh_is_boundary(const struct mesh *mesh, int64_t vertex);

/* From a guess of 0. `b` may be NULL, as for starmg_solve. */
starmg_status mesh_solve(const struct mesh *mesh, const double *b, double *x);
const starmg_report *mesh_report(const struct mesh *mesh);

/* The largest difference, or NaN. */
double mesh_distance(const struct mesh *mesh, const double *x, const double *y);

/* Without starmg: K grad(phi_i) . grad(phi_j) integrated with each cell's exact mean of the pixels
 * as K, and Gaussian elimination. */
void mesh_solve_densely(const struct mesh *mesh, const int64_t pixels[3], const double *image,
                        const double *b, double *x);

#endif
