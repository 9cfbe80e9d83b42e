/* The level interface, against which every cycle is written. A level may be a grid, a matrix or
 * anything else; its operations submit tasks, return at once and cannot fail.
 *
 * All members of the level's team make the same calls, with or without tiles. Operations may also
 * be called from inside a task (see tasks_run_inline) on a level of one tile, so they never wait
 * and never allocate. */
#ifndef STARMG_GRAPHS_LEVEL_H
#define STARMG_GRAPHS_LEVEL_H

#include "data/scalars.h"
#include "data/vector.h"

struct halo;
struct level;
struct subdomains;

struct smoothing {
    int sweeps;     /* for Chebyshev, the degree; may be 0 in the fused operations */
    bool from_zero; /* x is taken as 0 and not read */
    bool reverse;   /* the adjoint of the forward sweeps, as after a coarse correction */
};

/* What lies between two additive cycles on the finest level, as one pass over its data: the last
 * cycle's correction is added to x, and the next cycle's coarse right-hand sides are formed. S is
 * the level's smoother, one sweep of Jacobi, and P its prolongation. With r as it was,
 *
 *     u = S r (if `presmooths`) + P inner,  then u += S (r - A u) if `inner` is given,
 *     new_x = x + (u + P outer) / scale.
 *
 * Either coarse vector may be NULL. If `new_x` is, x stays as it is and r is not read. */
struct turnover {
    const struct vector *b, *x;
    struct vector *new_x; /* may be x */
    bool presmooths;
    const struct vector *inner, *outer;

    double scale;
    struct vector *r;     /* becomes scale (b - A new_x) */
    struct scalars *sums; /* partial 0 becomes r.r */

    /* Of the new r. Any may be NULL, and one of the last two is. */
    struct vector *restricted; /* P' r */
    struct vector *defect;     /* P' (r - A S r) */
    struct vector *injected;   /* S r at the coarse unknowns */
};

/* The same for multiplicative cycles: one's way up and the next one's way down. The correction
 *
 *     z = P coarse_x, smoothed on A z = r,
 *
 * is never stored. It is added to x, and r is updated by it and restricted. */
struct rebound {
    int sweeps;
    const struct vector *coarse_x;
    struct vector *x; /* in double; becomes x + factor z */
    double factor;
    struct vector *r, *coarse_b;
    struct scalars *sums; /* partial 0 becomes r.r */
    bool is_last;         /* it changes only x */
};

/* Vectors are in the level's precision; coarse ones are on its coarse_layout. */
struct level_operations {
    /* A level that solves directly has `solve`, and needs no `smooth`. */
    void (*solve)(struct level *level, const struct vector *b, struct vector *x);
    void (*smooth)(struct level *level, struct smoothing smoothing, const struct vector *b,
                   struct vector *x);

    /* r = b - A x */
    void (*residual)(struct level *level, const struct vector *b, const struct vector *x,
                     struct vector *r);

    /* The coarsest level needs neither. Prolongation adds to x, or else overwrites it. */
    void (*restrict_to)(struct level *level, const struct vector *r, struct vector *coarse_b);
    void (*prolong)(struct level *level, const struct vector *coarse_x, struct vector *x, bool add);

    /* Optional: x at the coarse unknowns. */
    void (*inject)(struct level *level, const struct vector *x, struct vector *coarse_x);

    /* Optional: x from a coarse solution, which unlike a correction need not vanish on the
     * boundary. Full multigrid uses `prolong` without it. */
    void (*interpolate)(struct level *level, const struct vector *coarse_x, struct vector *x);

    /* Optional fused forms; see level_descend and level_ascend. */
    void (*descend)(struct level *level, struct smoothing smoothing, const struct vector *b,
                    struct vector *x, struct vector *coarse_b);
    void (*ascend)(struct level *level, struct smoothing smoothing, const struct vector *coarse_x,
                   const struct vector *b, struct vector *x, struct scalars *sums);

    /* Optional, and only on a finest level whose operator is the system's own: in double, with a
     * gain of 1 and no weights. */
    void (*turn_over)(struct level *level, const struct turnover *turnover);

    /* On a finest level that `rebounds`. */
    void (*rebound)(struct level *level, const struct rebound *rebound);

    /* For conjugate gradients on the finest level: p = z + beta p, and partial 0 of `sums` is p.Ap.
     * p is not read if beta is the constant 0. */
    void (*redirect)(struct level *level, const struct vector *z, struct factor beta,
                     struct vector *p, struct scalars *sums);

    /* Optional, for relaxed dependencies: one sweep, or the residual, on one tile with the ghosts
     * that `tile_halo` holds as they are. They may be called from any thread, for different tiles.
     */
    struct halo *(*tile_halo)(struct level *level);
    void (*smooth_tile)(struct level *level, int local, bool reverse, const struct vector *b,
                        struct vector *x);
    void (*residual_tile)(struct level *level, int local, const struct vector *b,
                          const struct vector *x, struct vector *r);

    /* With those: writes for each of a tile's ghosts the place of an own unknown beside it. */
    void (*find_adjacent)(const struct level *level, int local, int32_t *places);

    /* Frees this level alone; coarser ones are gone by then. */
    void (*destroy)(struct level *level);
};

/* The first member of each implementation's own structure. */
struct level {
    const struct level_operations *operations;
    const struct layout *layout; /* belongs to the finer level, or to the problem */
    enum precision precision;
    const char *kind; /* for the report */
    int64_t nonzeros; /* over all ranks */

    const struct layout *coarse_layout; /* NULL on the coarsest level */
    struct level *coarser;              /* also NULL on ranks left out of its team */

    /* A stands for a non-linear operator, on all levels alike: see approximation.h. */
    bool nonlinear;

    bool rebounds; /* and its cycles alone are expected to converge fast */

    /* No valid operator has reached the coarser level yet, so cycles end here. It changes only
     * between cycles. */
    bool cut_off;

    struct subdomains *subdomains; /* if they smooth in its stead; see mg/subdomains.h */

    /* Where a fused form is missing, the residual goes here; the cycle provides it. */
    struct vector *spare;
};

static inline bool level_is_last(const struct level *level)
{
    return !level->coarse_layout || level->cut_off;
}

/* Such a level and all below it are visited within one task, the tail, unless it is the finest. */
static inline bool level_is_small(const struct level *level)
{
    enum { TAIL_UNKNOWNS = 48 << 10 };
    return level->layout->total_tiles == 1 && level->layout->unknowns <= TAIL_UNKNOWNS;
}

/* Smooths, and restricts the residual. With no sweeps from zero this only restricts b, and x is
 * left undefined. */
void level_descend(struct level *level, struct smoothing smoothing, const struct vector *b,
                   struct vector *x, struct vector *coarse_b);

/* Adds the prolonged correction to x (to 0 if `from_zero`) and smooths. If `sums` is not NULL,
 * partial 0 is b.x afterwards. */
void level_ascend(struct level *level, struct smoothing smoothing, const struct vector *coarse_x,
                  const struct vector *b, struct vector *x, struct scalars *sums);

/* Roughly, of one visit with so many sweeps to this level and to each coarser one. */
double levels_flops(const struct level *level, int sweeps);

/* Destroys a level and all coarser ones. Accepts NULL. */
void levels_destroy(struct level *level);

#endif
