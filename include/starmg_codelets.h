/* starmg inside an application that has started StarPU itself, and StarPU-MPI for several ranks.
 *
 * Every handle here has StarPU's vector interface with elements of type double, unless it says
 * otherwise. It may be a part of a partitioned handle. Tasks go to the calling thread's scheduling
 * context, which must have a CPU worker. */
#ifndef STARMG_CODELETS_H
#define STARMG_CODELETS_H

#include <starmg.h>
#include <starpu.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Cycles on your handles ---- */

/* Sets the solver up, and tells how to cut the arrays that starmg_solve would take on this rank:
 * piece i holds the entries from start[i] up to start[i + 1]. Valid until a solve, or a setup after
 * a change. Collective. */
STARMG_API starmg_status starmg_solver_pieces(starmg_solver *solver, int *count,
                                              const int64_t **start);

/* Submits `cycles` iterations on A x = b from the guess in x, and returns without waiting. b and x
 * have a handle for each of the `count` pieces. x stays as it is once it meets rtol or atol.
 * `history` may be NULL, or has cycles + 1 entries for |b - A x| / |b| at the start and after each
 * iteration.
 *
 * Every rank makes the call, but none waits for another: if one refuses its handles, the others
 * take no step and get a history of NaN. */
STARMG_API starmg_status starmg_submit(starmg_solver *solver, int cycles, int count,
                                       const starpu_data_handle_t b[],
                                       const starpu_data_handle_t x[],
                                       starpu_data_handle_t history);

/* Waits for submitted cycles, as every other collective call does first. Fails if since the last
 * wait a rank refused its handles, a device failed, or a task of the codelets below was unfit to
 * run. Collective. */
STARMG_API starmg_status starmg_wait(starmg_solver *solver);

/* ---- Your smoother ---- */

/* The cl_arg of its tasks. Later versions add members at the end. */
typedef struct starmg_block {
    void *context;
    int level;   /* 0 is the finest */
    int number;  /* among that level's sub-domains on all ranks */
    int reverse; /* not 0 where the adjoint of the usual sweep is wanted */
} starmg_block;

/* A sweep becomes x += z on each sub-domain, where your codelet writes an approximation z to the
 * solution of B z = r. Its three buffers are B (STARPU_R), the sub-domain's diagonal block in the
 * CSR interface with ascending columns counted from 0; the residual r (STARPU_R); and z (STARPU_W).
 * It needs cpu_funcs[0], and must last as long as the solver. NULL brings back starmg's choice. */
STARMG_API starmg_status starmg_solver_set_smoother(starmg_solver *solver,
                                                    struct starpu_codelet *codelet, void *context);

/* ---- starmg's codelets in your graph ---- */

/* An array over a box is dense, with x running fastest. In 2D, z has first 0 and count 1. Along a
 * periodic axis, a box may reach beyond the grid and then holds images. */
typedef struct starmg_box {
    int64_t first[3], count[3];
} starmg_box;

/* A part of a grid level. Later versions add members at the end. */
typedef struct starmg_tile {
    starmg_box cells;
    starmg_box ghosts[6]; /* one after another in one array; any may be empty */
    /* On the next level: the cells that restriction writes, and those that prolongation reads. */
    starmg_box restricted, interpolated;
} starmg_tile;

/* Sets the solver up, and gives this rank's tiles of a grid level. They are valid until a solve, a
 * setup after a change, or the solver's destruction: wait for your tasks on them before.
 * Collective.
 */
STARMG_API starmg_status starmg_solver_tiles(starmg_solver *solver, int level, int *count,
                                             const starmg_tile *const **tiles);

/* A is the level's operator integrated over cells, and D its diagonal. An array is over the tile's
 * cells unless another box is named; for one without entries, any vector will do. */
typedef enum starmg_operation {
    STARMG_SMOOTH = 0,   /* x += weight (b - A x) / D:  x RW, its ghosts R, b R */
    STARMG_RESIDUAL = 1, /* r = b - A x:  x R, its ghosts R, b R, r W */
    STARMG_RESTRICT = 2, /* c = P' r:  r R, its ghosts R, c W over `restricted` */
    STARMG_PROLONG = 3   /* x += P c:  c R over `interpolated`, x RW */
} starmg_operation;

/* A red cell's coordinates have an even sum. */
typedef enum starmg_colour { STARMG_RED = 0, STARMG_BLACK = 1, STARMG_BOTH = 2 } starmg_colour;

/* A task's one STARPU_VALUE. Only smoothing reads the last two. */
typedef struct starmg_arguments {
    const starmg_tile *tile;
    starmg_colour colour; /* of the cells that change, all at once */
    double weight;
} starmg_arguments;

/* NULL for an unknown operation. */
STARMG_API struct starpu_codelet *starmg_codelet(starmg_operation operation);

#ifdef __cplusplus
}
#endif

#endif
