/* starmg: multigrid for elliptic problems, as StarPU tasks.
 *
 * Describe an operator, create a solver for it, and solve on your own arrays. MPI and StarPU are
 * started on first use where the application has not started them, and stopped at exit.
 *
 * Calls marked "collective" are made by every rank of the operator's communicator and return the
 * same status and message on all of them. Arrays marked "borrowed" are not copied: keep them alive
 * until the operator is destroyed or given another array, and after changing their contents pass
 * them again. */
#ifndef STARMG_H
#define STARMG_H

#include <mpi.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__)
#define STARMG_API __attribute__((visibility("default")))
#else
#define STARMG_API
#endif

/* The values are also the exit statuses of the starmg program. */
typedef enum starmg_status {
    STARMG_OK = 0,
    STARMG_NOT_CONVERGED = 1, /* x holds the best iterate */
    STARMG_BAD_INPUT = 2,
    STARMG_FAILURE = 3 /* out of memory, or another failure of the machine */
} starmg_status;

/* Why this thread's last unsuccessful call failed. Rows and cells are counted from 1 in messages.
 */
STARMG_API const char *starmg_message(void);

STARMG_API const char *starmg_version(void);

/* Starts MPI and StarPU now, not on first use, for a program that needs its rank to build its
 * operator and leaves MPI to starmg. Collective. */
STARMG_API starmg_status starmg_start(MPI_Comm comm);

typedef struct starmg_platform {
    const char *instruction_set; /* of the kernels in use: "baseline", "avx2" or "avx512" */
    int cpu_workers, opencl_workers, cuda_workers;
    /* StarPU, and what it was built with. */
    const char *starpu_version;
    int most_cpu_workers; /* in one process */
    int has_opencl, has_cuda, has_fxt;
} starmg_platform;

/* What this rank computes with, after starting as starmg_start does. Valid until this thread's next
 * such call. Collective. */
STARMG_API starmg_status starmg_platform_report(MPI_Comm comm, const starmg_platform **platform);

/* ---- Operators ---- */

typedef struct starmg_operator starmg_operator;

/* Solvers keep their operator alive, so the two can be destroyed in any order. Accepts NULL. */
STARMG_API starmg_status starmg_operator_destroy(starmg_operator *op);

/* A square sparse matrix. Each rank gives `rows` consecutive rows (maybe none), in rank order, as
 * CSR with global columns counted from 0. Columns may come in any order and repeats are summed.
 * All three arrays are borrowed. Collective. */
STARMG_API starmg_status starmg_matrix_create(MPI_Comm comm, int64_t rows, const int64_t *row_start,
                                              const int64_t *columns, const double *values,
                                              starmg_operator **matrix);

/* The same with indices of 32 bits. */
STARMG_API starmg_status starmg_matrix_create32(MPI_Comm comm, int64_t rows,
                                                const int32_t *row_start, const int32_t *columns,
                                                const double *values, starmg_operator **matrix);

/* New values (borrowed) on the same pattern: the next solve refills its hierarchy. */
STARMG_API starmg_status starmg_matrix_set_values(starmg_operator *matrix, const double *values);

/* For a system such as elasticity. Each `block_size` consecutive rows are the unknowns of one node,
 * and the matrix nearly annihilates the translations (1 in the same unknown of every node) and
 * `count` further vectors, such as the rotations. `vectors` (borrowed) holds this rank's rows of
 * one vector after another. They may depend on each other and on the translations, with which they
 * number at most 32. A matrix starts with a block size of 1 and no vectors. Every rank makes the
 * same call, and the next solve builds a new hierarchy. */
STARMG_API starmg_status starmg_matrix_set_near_null(starmg_operator *matrix, int block_size,
                                                     int count, const double *vectors);

/* A finite-volume matrix by faces, in LDU form. Each rank has `cells` consecutive rows, in rank
 * order. Face f joins this rank's cells owner[f] and neighbour[f], counted from 0. Coupling c is an
 * entry in the row of this rank's cell coupled_cell[c] and the global column coupled_column[c], as
 * across a border between ranks or a periodic one. Repeats are summed. The arrays are copied.
 * Collective. */
STARMG_API starmg_status starmg_faces_create(MPI_Comm comm, int64_t cells, int64_t faces,
                                             const int32_t *owner, const int32_t *neighbour,
                                             int64_t couplings, const int32_t *coupled_cell,
                                             const int64_t *coupled_column,
                                             starmg_operator **matrix);

/* Its values, which the next setup or solve copies. upper[f] is in the owner's row and lower[f] in
 * the neighbour's; with `lower` NULL they are the same. */
STARMG_API starmg_status starmg_faces_set_values(starmg_operator *matrix, const double *diagonal,
                                                 const double *upper, const double *lower,
                                                 const double *coupling);

/* -div(K grad u) + s u by cell-centred finite volumes, on `cells` cells in 2 or 3 dimensions. It
 * starts as the unit box with K = 1, s = 0 and u = 0 on every face.
 *
 * This rank's arrays hold the box of `count` cells that starts at cell `first`, x running fastest.
 * With both NULL starmg chooses the boxes. Collective. */
STARMG_API starmg_status starmg_grid_create(MPI_Comm comm, int dimensions, const int64_t cells[],
                                            const int64_t first[], const int64_t count[],
                                            starmg_operator **grid);

/* This rank's box of any operator on cells, one entry a dimension. */
STARMG_API starmg_status starmg_grid_box(const starmg_operator *grid, int64_t first[],
                                         int64_t count[]);

/* Each starmg_grid_set_ call takes a number and an array: the array where it is not NULL, otherwise
 * the number everywhere. Axes are 0, 1, 2 for x, y, z. Every rank makes the same calls. */

/* Equal cells over `length`, or the widths (copied) of all cells along the axis. */
STARMG_API starmg_status starmg_grid_set_widths(starmg_operator *grid, int axis, double length,
                                                const double *widths);

enum { STARMG_ALL = -1 }; /* every axis, or every face */

/* K > 0 along one axis or all. `values` (borrowed) covers this rank's box. */
STARMG_API starmg_status starmg_grid_set_coefficient(starmg_operator *grid, int axis, double value,
                                                     const double *values);

/* s >= 0. `values` (borrowed) covers this rank's box. */
STARMG_API starmg_status starmg_grid_set_shift(starmg_operator *grid, double value,
                                               const double *values);

/* With n the outward normal and g the boundary value: */
typedef enum starmg_boundary {
    STARMG_DIRICHLET = 0, /* u = g */
    STARMG_NEUMANN = 1,   /* K du/dn = g */
    STARMG_ROBIN = 2,     /* K du/dn + alpha u = g, alpha >= 0 */
    STARMG_PERIODIC = 3   /* on both faces of an axis */
} starmg_boundary;

/* Faces are 0 to 5 for x-, x+, y-, y+, z-, z+. Only Robin faces read `alpha`. g is `value`, or
 * `values` (borrowed) over the part of the face that this rank's box touches, the lower of the
 * other axes running fastest. */
STARMG_API starmg_status starmg_grid_set_boundary(starmg_operator *grid, int face,
                                                  starmg_boundary kind, double alpha, double value,
                                                  const double *values);

/* If not 0, each equation and its b are divided by the cell's volume, as many flow codes have them.
 * That system is not symmetric on a stretched grid, and its residual is the one that counts. */
STARMG_API starmg_status starmg_grid_set_per_volume(starmg_operator *grid, int per_volume);

/* The right-hand side of the system integrated over cells: b = volume * f + boundary terms, where f
 * is `source`, or `sources` over this rank's box. `b` may be `sources`. Collective. */
STARMG_API starmg_status starmg_grid_rhs(starmg_operator *grid, double source,
                                         const double *sources, double *b);

enum {
    STARMG_PERIODIC_X = 1,
    STARMG_PERIODIC_Y = 2,
    STARMG_PERIODIC_Z = 4,
    /* Symmetric storage: of two opposite offsets only one is given, and a cell's entry for the
     * other is its neighbour's entry towards it. */
    STARMG_MIRRORED = 8
};

/* The caller's own equations on a grid whose cells and boxes are as for starmg_grid_create. Each
 * couples a cell to those at `points` offsets, of `dimensions` numbers each, which are -1, 0 or 1.
 * The offsets (copied) come in any order and include the centre. `flags` is 0 or a sum of the
 * above. Collective. */
STARMG_API starmg_status starmg_stencil_create(MPI_Comm comm, int dimensions, const int64_t cells[],
                                               const int64_t first[], const int64_t count[],
                                               int points, const int offsets[], int flags,
                                               starmg_operator **stencil);

/* values[points * cell + point] (borrowed) over this rank's box. Entries that reach beyond the grid
 * or to an inactive cell are ignored, as if x were 0 there. */
STARMG_API starmg_status starmg_stencil_set_values(starmg_operator *stencil, const double *values);

/* Cells of this rank's box where `active` (borrowed) is 0 are no unknowns: their values, b and x
 * are ignored and left as they are. With NULL, as at the start, all are active. */
STARMG_API starmg_status starmg_stencil_set_active(starmg_operator *stencil,
                                                   const unsigned char *active);

/* -div(K grad u) = f by d-linear elements on the unit square or cube, with 3^depth cells a side and
 * u given on the boundary. It starts with K = 1, f = 0 and u = 0 there. Collective.
 *
 * A solve's arrays hold this rank's box of the (3^depth + 1)^d vertices, x running fastest. b is
 * the integral of f times the vertex's basis function, and on the boundary it is u. Residuals are
 * those of the inner vertices, with the boundary's terms moved into b. */
STARMG_API starmg_status starmg_elements_create(MPI_Comm comm, int dimensions, int depth,
                                                starmg_operator **elements);

/* This rank's box of vertices, one entry a dimension. It may be empty. */
STARMG_API starmg_status starmg_elements_box(const starmg_operator *elements, int64_t first[],
                                             int64_t count[]);

/* A function of a point, whose third coordinate is 0 in 2D. Several threads call it at once, during
 * setups and solves, on any rank for any point. It must not call starmg. */
typedef double (*starmg_function)(void *context, const double point[3]);

/* Each of these three replaces K > 0, of which a cell takes the mean. Every rank makes the same
 * calls. */
STARMG_API starmg_status starmg_elements_set_material(starmg_operator *elements,
                                                      starmg_function material, void *context);

/* Constant on each pixel of an image of any resolution. `values` (borrowed) is the whole image on
 * every rank, x running fastest. */
STARMG_API starmg_status starmg_elements_set_image(starmg_operator *elements,
                                                   const int64_t pixels[], const double *values);

/* "uniform" is 1. "jump" is `contrast` where x > 0.5, "skew" is `contrast` where just one of
 * y > 5 x - 2.5 and y < 0.2 x + 0.5 holds, and both are 1 elsewhere. */
STARMG_API starmg_status starmg_elements_set_pattern(starmg_operator *elements, const char *name,
                                                     double contrast);

/* f, and u on the boundary, for solves whose b is NULL on all ranks. Either may be NULL for 0. */
STARMG_API starmg_status starmg_elements_set_load(starmg_operator *elements, starmg_function source,
                                                  starmg_function boundary, void *context);

/* One stencil of 27 points in every cell of a 3D grid that is periodic along all axes, with cells
 * and boxes as for starmg_grid_create. `weights` are those of the centre, of a neighbour across a
 * face, across an edge and across a corner. A sweep is x += S (b - A x), where S has the weights
 * `smoother`, or with NULL is Jacobi's. Both are copied. Collective. */
STARMG_API starmg_status starmg_periodic_create(MPI_Comm comm, const int64_t cells[3],
                                                const int64_t first[], const int64_t count[],
                                                const double weights[4], const double smoother[4],
                                                starmg_operator **periodic);

/* Coarse levels get no explicit cross-characteristic terms. Slower: it shows what they do. */
enum { STARMG_NO_CROSS_TERMS = 16 };

/* slopes[0] du/dx + slopes[1] du/dy + du/dz = f in the unit cube, by first-order differences along
 * the characteristics, with u given where they enter. The three-dimensional cells and boxes are as
 * for starmg_grid_create. `flags` is 0 or a sum of STARMG_PERIODIC_X, STARMG_PERIODIC_Y and the
 * above. Collective. */
STARMG_API starmg_status starmg_convection_create(MPI_Comm comm, const int64_t cells[],
                                                  const int64_t first[], const int64_t count[],
                                                  const double slopes[2], int flags,
                                                  starmg_operator **convection);

/* Its right-hand side on this rank's box: b = f / cells[2] + inflow terms. `source` is f, and
 * `inflow` is u on the faces where the flow enters. Either may be NULL for 0. */
STARMG_API starmg_status starmg_convection_rhs(const starmg_operator *convection,
                                               starmg_function source, starmg_function inflow,
                                               void *context, double *b);

/* Steady incompressible flow, (u . grad) u + grad p - viscosity div grad u = f and div u = q, by
 * staggered finite volumes in 3 dimensions. Cells and boxes are as for starmg_grid_create, and
 * starmg_grid_box and starmg_grid_set_widths apply. It starts as the unit box with a viscosity of 1
 * and walls at rest. Collective.
 *
 * A solve's arrays have four values for each cell of this rank's box. x holds u, v and w on the
 * cell's low faces, and then p. b holds f and q at the same places, per volume. Residuals are
 * relative to that of x = 0. */
STARMG_API starmg_status starmg_flow_create(MPI_Comm comm, const int64_t cells[3],
                                            const int64_t first[], const int64_t count[],
                                            starmg_operator **flow);

/* Kinematic, and positive. Every rank makes the same starmg_flow_set_ calls. */
STARMG_API starmg_status starmg_flow_set_viscosity(starmg_operator *flow, double viscosity);

typedef enum starmg_flow_boundary {
    STARMG_FLOW_VELOCITY = 0, /* it is given: a wall, an inlet or a known outlet */
    STARMG_FLOW_OUTFLOW = 1,  /* p = 0, and the velocity does not change across the face */
    STARMG_FLOW_SYMMETRY = 2, /* no flow through the face, and no friction */
    STARMG_FLOW_PERIODIC = 3  /* on both faces of an axis */
} starmg_flow_boundary;

/* Replaces all that was set for a face, or for STARMG_ALL. Only STARMG_FLOW_VELOCITY reads
 * `velocity`, which may be NULL for 0. */
STARMG_API starmg_status starmg_flow_set_boundary(starmg_operator *flow, int face,
                                                  starmg_flow_boundary kind,
                                                  const double velocity[3]);

/* Writes the velocity at a point; the box starts at the origin. It is called during setups, on any
 * rank for any point of its face, and must not call starmg. */
typedef void (*starmg_flow_profile)(void *context, const double point[3], double velocity[3]);

/* As STARMG_FLOW_VELOCITY, for a velocity that varies over the face. */
STARMG_API starmg_status starmg_flow_set_profile(starmg_operator *flow, int face,
                                                 starmg_flow_profile profile, void *context);

/* Gives the velocity (NULL for 0) on part of a symmetry or velocity face: `count` cells from
 * `first` along the two other axes, the lower one first. Later parts cover earlier ones. */
STARMG_API starmg_status starmg_flow_add_wall(starmg_operator *flow, int face,
                                              const int64_t first[2], const int64_t count[2],
                                              const double velocity[3]);

/* ---- Solvers ---- */

typedef struct starmg_solver starmg_solver;

/* Options start from their defaults, then from the environment variable STARMG_OPTIONS, which reads
 * like a command line: "--rtol 1e-6 --cycle w". Collective. */
STARMG_API starmg_status starmg_solver_create(starmg_operator *op, starmg_solver **solver);

/* Accepts NULL. Collective. */
STARMG_API starmg_status starmg_solver_destroy(starmg_solver *solver);

/* Sets an option, such as ("rtol", "1e-6"), to the same value on every rank. With a NULL solver it
 * only checks the name and the value. */
STARMG_API starmg_status starmg_solver_set(starmg_solver *solver, const char *name,
                                           const char *value);

/* Called with the relative residual before the first iteration and after each. A result other than
 * 0, on any rank, ends the solve as not converged. It must not call starmg. */
typedef int (*starmg_monitor)(void *context, int iteration, double residual);

STARMG_API starmg_status starmg_solver_set_monitor(starmg_solver *solver, starmg_monitor monitor,
                                                   void *context);

/* Builds the hierarchy, or refills it if only the operator's values changed. starmg_solve does this
 * by itself when needed. Collective. */
STARMG_API starmg_status starmg_setup(starmg_solver *solver);

/* Solves A x = b on this rank's rows or box, starting from the guess in x. It returns STARMG_OK
 * only if |b - A x| <= max(rtol |b|, atol) for the returned x, in the 2-norm and in double
 * precision. The options "norm" and "relative-to" put the 1-norm and the guess's residual in the
 * place of the 2-norm and |b|, here and in the report. Collective. */
STARMG_API starmg_status starmg_solve(starmg_solver *solver, const double *b, double *x);

/* z = M r for the caller's own Krylov method, where M is one cycle from 0 and approximates the
 * inverse of A. M is linear and the same in each call, to the cycle's precision. It is symmetric if
 * A is, unless the options ask for a cycle or sweeps that are not. The tolerances, "krylov" and the
 * monitor concern solves alone. Sets the solver up if needed. Not for elements. Collective. */
STARMG_API starmg_status starmg_precondition(starmg_solver *solver, const double *r, double *z);

/* With the option "adapt", each solve grows a mesh of its own from a coarse one. b must then be
 * NULL, and x is no guess: it receives the solution at the vertices of this rank's box, or is NULL.
 */
typedef struct starmg_leaf {
    int32_t depth;
    int32_t cell[3];    /* its place among the 3^depth cells along each axis; 0 along z in 2D */
    double material;    /* the mean of K */
    double solution[8]; /* at its 4 or 8 corners, x running fastest */
} starmg_leaf;

/* This rank's cells of the mesh that the last solve ended on. Valid until the next call on the
 * solver. Collective. */
STARMG_API starmg_status starmg_solver_leaves(starmg_solver *solver, int64_t *count,
                                              const starmg_leaf **leaves);

/* ---- Reports. starmg owns these structures, and later versions add members at their ends. ---- */

typedef struct starmg_level_report {
    /* "grid" if discretised, "galerkin" if a product with the grid's transfers, "elements" on an
     * element mesh, "periodic", "convection" or "flow" for those operators, "sparse" for any other
     * matrix, and "dense" if solved directly. */
    const char *kind;
    int64_t unknowns;
    int64_t nonzeros;
    int tiles;
    int ranks;
} starmg_level_report;

typedef struct starmg_report {
    int converged;
    int iterations;
    double residual;       /* |b - A x| / |b| of the returned x */
    const double *history; /* iterations + 1 relative residuals */
    double setup_seconds;  /* spent on the operator and hierarchy since the solve before this one */
    double solve_seconds;
    int64_t unknowns;
    int level_count;
    const starmg_level_report *const *levels; /* finest first */
    /* Tasks run on all ranks since the solve before this one. */
    int64_t cpu_tasks, opencl_tasks, cuda_tasks;
    const char *method; /* the options in force, as "name=value name=value ..." */
    const char *notes;  /* what starmg found out or changed on the way, a line each; may be empty */
    /* Sent by all ranks' tasks since the solve before this one; the setup's collectives aside. */
    int64_t messages, message_bytes;
    /* On the finest level: the fewest and the most sweeps that a tile made, and how many sweeps
     * behind its reader a halo was. */
    int64_t min_sweeps, max_sweeps, max_staleness;
    double mean_staleness;
    /* From the start of the setup to the end of the first iteration; 0 if there was none. */
    double first_iteration_seconds;
} starmg_report;

/* Describes the last setup or solve, alike on all ranks. Valid until the next call on the solver.
 */
STARMG_API starmg_status starmg_solver_report(const starmg_solver *solver,
                                              const starmg_report **report);

typedef struct starmg_level_plan {
    int64_t cells[3];
    int tiles[3]; /* along each axis */
    int ranks;
    int visits;                      /* in an iteration */
    int64_t messages, message_bytes; /* of all ranks in an iteration, transfers to below included */
    double memory;                   /* estimated bytes on a rank that holds the level */
    double seconds;                  /* modelled, for an iteration */
} starmg_level_plan;

typedef struct starmg_plan {
    int level_count;
    const starmg_level_plan *const *levels; /* finest first */
    /* As for a level. They include the outer iteration, and the caller's b and x. */
    int64_t messages, message_bytes;
    double memory, seconds;
    const char *method;
} starmg_plan;

/* What an iteration on Poisson's equation would take on `ranks` ranks, worked out without the
 * problem and without MPI. `options` reads like STARMG_OPTIONS, and may be NULL. The plan is valid
 * until this thread's next. */
STARMG_API starmg_status starmg_plan_grid(int dimensions, const int64_t cells[], int ranks,
                                          const char *options, const starmg_plan **plan);

typedef struct starmg_option {
    const char *name;
    const char
        *argument; /* a placeholder such as "N", or the choices as "a|b|c"; NULL for a switch */
    const char *default_value;
    const char *help;
} starmg_option;

/* The option table's entry `index`, or NULL past its end. */
STARMG_API const starmg_option *starmg_option_at(int index);

#ifdef __cplusplus
}
#endif

#endif
