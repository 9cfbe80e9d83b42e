/* The level interface, against which every cycle is written. A level is an operator, a smoother and
 * a transfer, and may be a grid, a matrix or anything else. Its operations submit tasks, return at
 * once and cannot fail.
 *
 * All members of the level's team make the same calls, with or without tiles. Operations may also
 * be called from inside a task (see tasks_run_inline) on a level of one tile, so they never wait
 * and never allocate. Vectors are in the level's precision; coarse ones are on its coarse_layout.
 */
#ifndef STARMG_GRAPHS_LEVEL_H
#define STARMG_GRAPHS_LEVEL_H

#include "data/halo.h"
#include "data/scalars.h"

struct fused_additive;
struct fused_cycle;
struct level;

/* What a step x += weight M^-1 (b - A x) has for M. A level is set up for one of these. */
enum relaxation {
    RELAX_JACOBI,
    RELAX_BOUNDED_JACOBI, /* with a diagonal that keeps the eigenvalues of M^-1 A below 2 */
    RELAX_GAUSS_SEIDEL,
    RELAX_ZEBRA /* Gauss-Seidel by whole lines or planes */
};

/* Some of the steps of one sweep, which has a step for each of the level's colours. */
struct sweep {
    int first, end;
    double weight;
    int index;      /* among the sweeps of a smoothing */
    bool from_zero; /* x is taken as 0, and neither it nor its ghosts are read */
    bool reverse;
};

struct smoothing {
    int sweeps;     /* for a polynomial, the degree; may be 0 */
    bool from_zero; /* x is taken as 0 and not read */
    bool reverse;   /* the adjoint of the forward sweeps, as after a coarse correction */
    int bound;      /* if not 0, how many sweeps a tile may run ahead of a neighbour */
    int counted;    /* if not 0, only so many of the sweeps must count; see cycles/chaotic.c */
};

struct operator_operations {
    /* On one tile, with the ghosts that the level's halo holds as they are. They may be called from
     * any thread, for different tiles. r = b - A x. */
    void (*residual_tile)(struct level *level, int local, const struct vector *b,
                          const struct vector *x, struct vector *r);
    void (*relax_tile)(struct level *level, int local, struct sweep sweep, const struct vector *b,
                       struct vector *x);

    /* The same on all tiles, where that is more than filling the halo first. `relax` gets one step.
     * A level that has only these keeps strict dependencies. */
    void (*residual)(struct level *level, const struct vector *b, const struct vector *x,
                     struct vector *r);
    void (*relax)(struct level *level, struct sweep sweep, const struct vector *b,
                  struct vector *x);

    /* Optional: x = A^-1 b, on a level that `solves`. */
    void (*solve)(struct level *level, const struct vector *b, struct vector *x);

    /* Optional: writes for each of a tile's ghosts the place of an own unknown beside it. */
    void (*find_adjacent)(const struct level *level, int local, int32_t *places);
};

struct transfer_operations {
    void (*restrict_to)(struct level *level, const struct vector *r, struct vector *coarse_b);

    /* Adds to x, or else overwrites it. */
    void (*prolong)(struct level *level, const struct vector *coarse_x, struct vector *x, bool add);

    /* Optional: x at the coarse unknowns. */
    void (*inject)(struct level *level, const struct vector *x, struct vector *coarse_x);

    /* Optional: x from a coarse solution, which unlike a correction need not vanish on the
     * boundary. Full multigrid uses `prolong` without it. */
    void (*interpolate)(struct level *level, const struct vector *coarse_x, struct vector *x);
};

/* Fast paths, all optional. The first four stand in for the level_ functions of their names, and
 * are given sweeps only if those are the level's own; see sweep_weight. */
struct fused_operations {
    void (*smooth)(struct level *level, struct smoothing smoothing, const struct vector *b,
                   struct vector *x);
    void (*descend)(struct level *level, struct smoothing smoothing, const struct vector *b,
                    struct vector *x, struct vector *coarse_b);
    void (*ascend)(struct level *level, struct smoothing smoothing, const struct vector *coarse_x,
                   const struct vector *b, struct vector *x, struct scalars *sums);
    void (*update_direction)(struct level *level, struct vector *z, struct factor beta,
                             struct vector *p, struct scalars *sums);

    /* q = A p, and for a symmetric operator partial 0 is p.Ap. With it, level_update_direction
     * leaves A p in z. */
    void (*product)(struct level *level, const struct vector *p, struct vector *q,
                    struct scalars *sums);

    /* On a finest level that `fuses_cycles`; see cycles/fused.h. */
    void (*cycle)(struct level *level, const struct fused_cycle *pass);

    /* On a finest level whose operator is the system's own: in double, with a gain of 1 and no
     * weights. */
    void (*additive)(struct level *level, const struct fused_additive *pass);
};

/* The first member of each kind's own structure. */
struct level {
    const struct level_kind *kind; /* how it is built; see mg/hierarchy/builder.h */
    const char *name;              /* for the report */
    int64_t nonzeros;              /* over all ranks */

    const struct operator_operations *operations;
    const struct layout *layout; /* belongs to the finer level, or to the problem */
    enum precision precision;
    struct halo *halo; /* for the operations on one tile; may be NULL if they need no ghosts */
    bool nonlinear;    /* on all levels alike: see cycles/fas.c */

    struct smoother *smoother; /* NULL where `operations` solves */
    enum relaxation relaxation;
    int colours;       /* 0 if it has no sweep of that relaxation */
    bool needs_ghosts; /* strong couplings may cross its cuts, so no tile smooths well alone */
    double lowest;     /* the eigenvalue of M^-1 A from which on the coarser level does not help */

    /* It is the last, and is solved: by `operations`, or else by so many sweeps each way. */
    bool solves;
    int solving_sweeps;

    const struct transfer_operations *transfer;
    struct algebraic *algebraic;        /* the transfer's state, if it is a sparse matrix */
    const struct layout *coarse_layout; /* NULL on the coarsest level */
    struct level *coarser;              /* also NULL on ranks left out of its team */

    /* No valid operator has reached the coarser level yet, so cycles end here. It changes only
     * between cycles. */
    bool cut_off;

    const struct fused_operations *fused; /* never NULL */
    bool fuses_cycles;                    /* and those alone are expected to converge fast */

    struct vector *spare; /* holds nothing from one operation to the next */
};

static inline bool level_is_last(const struct level *level)
{
    return !level->coarse_layout || level->cut_off;
}

/* The colour of a sweep's step. */
static inline int level_colour(const struct level *level, bool reverse, int step)
{
    return reverse ? level->colours - 1 - step : step;
}

/* Creates `spare` unless it is there. */
starmg_status level_reserve_spare(struct level *level);

/* r = b - A x */
void level_residual(struct level *level, const struct vector *b, const struct vector *x,
                    struct vector *r);

void level_smooth(struct level *level, struct smoothing smoothing, const struct vector *b,
                  struct vector *x);

/* On a level that `solves`. */
void level_solve(struct level *level, const struct vector *b, struct vector *x);

/* coarse_b = P'(b - A x), by way of `spare`. */
void level_restrict_residual(struct level *level, const struct vector *b, const struct vector *x,
                             struct vector *coarse_b);

/* Smooths, and restricts the residual. With no sweeps from zero this only restricts b, and x is
 * left undefined. */
void level_descend(struct level *level, struct smoothing smoothing, const struct vector *b,
                   struct vector *x, struct vector *coarse_b);

/* Adds the prolonged correction to x (to 0 if `from_zero`) and smooths. If `sums` is not NULL,
 * partial 0 is b.x afterwards. */
void level_ascend(struct level *level, struct smoothing smoothing, const struct vector *coarse_x,
                  const struct vector *b, struct vector *x, struct scalars *sums);

/* For conjugate gradients: p = z + beta p, and partial 0 of `sums` is p.Ap. p is not read if beta
 * is the constant 0, and z may be spoilt. */
void level_update_direction(struct level *level, struct vector *z, struct factor beta,
                            struct vector *p, struct scalars *sums);

#endif
