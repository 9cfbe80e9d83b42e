/* The systems that the benchmarks solve. They are built here, without either solver, so that a
 * residual computed from them checks both. */
#ifndef STARMG_BENCH_PROBLEM_H
#define STARMG_BENCH_PROBLEM_H

#include <stdbool.h>
#include <stdint.h>

/* -div(K grad u) = source by cell-centred finite volumes, x running fastest. */
typedef struct box {
    int dimensions;
    int64_t cells[3]; /* 1 past the last dimension */
    double length[3];
    double *widths[3];      /* of all cells along the axis; NULL for equal ones */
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

/* A box of a grid's cells. Consecutive rows of a matrix count as a box along x. */
typedef struct part {
    int64_t first[3], count[3];
} part;

typedef struct problem {
    bool is_grid;
    int64_t unknowns; /* of the whole, whatever part the arrays hold */
    box box;          /* of a grid */
    csr matrix;       /* of the others */
    double *rhs;
    const char *drifts; /* its sizes, if it is the first of a sequence */
} problem;

bool form_is_grid(const char *form);

/* `form` is "matrix", "algebraic" for one that starmg is told to give algebraic levels, "grid", or
 * "stencil" for a grid that starmg gets as its equations.
 * `name` is one of
 *
 *   poisson:NXxNY[xNZ]  K = 1 and f = 1 on cubic cells, 1 long in x, with u = 0 on the faces
 *   smooth:NXxNY[xNZ]   the same with K = exp(sin x sin y [sin z]), scaled to one period an axis
 *   checkerboard:NXxNY[xNZ]  the same with 5 blocks a side, of K = 1 (the corners) and 1e-4 in turn
 *   duct[:NXxNYxNZ]     6x1x1 on 120x80x80 cells that thin towards the y and z walls, K = 2 + that
 *                       product of sines, f = 1, u = 0 on x+ and no flux elsewhere
 *   spe10               SPE10 model 2 from $STARMG_DATA, with a unit pressure drop along y
 *   mesh:NODES          linear elements on an unstructured mesh (a matrix only)
 *   drift:NXxNY[xNZ]    DRIFT_STEPS matrices of "smooth", whose K moves half a cell along x from
 *                       each to the next. Each is solved from zero to DRIFT_TOLERANCE
 *   file:PATH           the matrix in PATH.petsc, with the right-hand side in PATH_b.npy
 *   shuffled:NAME       one of these as a matrix, with its unknowns in a random order
 */
problem problem_create(const char *form, const char *name);
void problem_destroy(problem *system);

/* The two steps of problem_create, for a rank that holds only a part. The first makes neither b nor
 * a box's matrix, but it makes coefficients and meshes whole; the second cuts those down. */
problem problem_outline(const char *form, const char *name);
void problem_fill(problem *system, const part *own);

/* |b - A x| / |b| in the 2-norm, for a whole problem. */
double problem_residual(const problem *system, const double *x);

double csr_product(const csr *matrix, int64_t row, const double *x);

/* The box of a step of a sequence. */
box problem_drifted(const char *sizes, int step);

/* ---- drift.c ---- */

enum { DRIFT_STEPS = 20 };
static const double DRIFT_TOLERANCE = 1e-2;

/* A solver's part in a sequence. The clock does not run during `take`, which hands over the
 * values of this rank's rows, or `give`, which writes its part of x and zeroes its own. */
typedef struct drift_solver {
    void (*take)(void *context, const csr *rows);
    int (*solve)(void *context); /* returns its iterations */
    void (*give)(void *context, double *x);
    void *context;
} drift_solver;

/* Times and checks the whole sequence, and prints its figures as measure_print does. Collective. */
void drift_run(const char *sizes, int64_t first_row, int64_t rows, drift_solver solver);

/* ---- box.c ---- */

int64_t box_unknowns(const box *grid);
int64_t box_stride(const box *grid, int axis);
double box_width(const box *grid, int axis, int64_t position);
stencil box_stencil(const box *grid, int64_t cell);
csr box_matrix(const box *grid, int64_t first_row, int64_t rows);
void box_destroy(box *grid);

/* ---- part.c ---- */

part part_of_all(const problem *system);
int64_t part_size(const part *own);

/* The number among `all` of the part's unknown `index`. */
int64_t part_unknown(const part *own, const part *all, int64_t index);

/* Each frees the whole and returns the part. */
double *part_of_values(double *values, const part *own, const part *all);
csr part_of_rows(csr matrix, const part *own);

void csr_destroy(csr *matrix);

/* ---- mesh.c ---- */

/* -div grad u = 1 in the unit square, u = 0 on its edges, with `nodes` interior nodes. */
problem mesh_problem(int64_t nodes);

#endif
