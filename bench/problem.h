/* The systems that the benchmarks solve. They are built here, without either solver, so that a
 * residual computed from them checks both. */
#ifndef STARMG_BENCH_PROBLEM_H
#define STARMG_BENCH_PROBLEM_H

#include <stdbool.h>
#include <stdint.h>

/* -div(K grad u) = source by cell-centred finite volumes on equal cells, x running fastest. */
typedef struct box {
    int dimensions;
    int64_t cells[3]; /* 1 past the last dimension */
    double length[3];
    double *coefficient[3]; /* NULL for K = 1; neighbouring axes may share an array */
    bool insulated[6];      /* faces x-, x+, ... without flux; the others hold `face_value` */
    double face_value[6];
    double source;
} box;

/* One equation of a box. */
typedef struct stencil {
    double centre;
    double neighbour[6]; /* by face; 0 across the boundary */
    double rhs;
} stencil;

typedef struct csr {
    int64_t *row_start;
    int64_t *columns; /* ascending in each row */
    double *values;
} csr;

typedef struct problem {
    bool is_grid;
    int64_t unknowns;
    box box;    /* of a grid */
    csr matrix; /* of the others */
    double *rhs;
} problem;

/* `form` is "grid" or "matrix". `name` is one of
 *
 *   poisson:NXxNY[xNZ]  K = 1 and f = 1 in the unit box, u = 0 on its faces
 *   smooth:NXxNY[xNZ]   the same with K = exp(sin 2 pi x sin 2 pi y [sin 2 pi z])
 *   spe10               SPE10 model 2 from $STARMG_DATA, with a unit pressure drop along y
 *   mesh:NODES          linear elements on an unstructured mesh (a matrix only)
 */
problem problem_create(const char *form, const char *name);
void problem_destroy(problem *system);

/* |b - A x| / |b| in the 2-norm. */
double problem_residual(const problem *system, const double *x);

/* ---- box.c ---- */

int64_t box_unknowns(const box *grid);
int64_t box_stride(const box *grid, int axis);
stencil box_stencil(const box *grid, int64_t cell);
csr box_matrix(const box *grid);
void box_destroy(box *grid);

/* ---- mesh.c ---- */

/* -div grad u = 1 in the unit square, u = 0 on its edges, with `nodes` interior nodes. */
problem mesh_problem(int64_t nodes);

#endif
