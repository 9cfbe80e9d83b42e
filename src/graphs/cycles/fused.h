/* What lies between two cycles on the finest level, as one pass over its data. */
#ifndef STARMG_GRAPHS_CYCLES_FUSED_H
#define STARMG_GRAPHS_CYCLES_FUSED_H

#include "graphs/cycles/cycle.h"

/* One multiplicative cycle's way up and the next one's way down. The correction
 *
 *     z = P coarse_x, smoothed on A z = r,
 *
 * is never stored. It is added to x, and r is updated by it and restricted. */
struct fused_cycle {
    int sweeps;
    const struct vector *coarse_x;
    struct vector *x; /* in double; becomes x + factor z */
    double factor;
    struct vector *r, *coarse_b;
    struct scalars *sums; /* partial 0 becomes r.r */
    bool is_last;         /* it changes only x */
};

/* One of a run of such cycles. Fills in the sweeps and the coarse vectors. The coarse right-hand
 * side is left from the one before, unless it starts afresh. */
void fused_cycle_submit(struct cycle *cycle, struct cycle_plan plan, bool afresh,
                        struct fused_cycle pass);

/* The last additive cycle's correction is added to x, and the next one's coarse right-hand sides
 * are formed. S is the level's smoother, one sweep of Jacobi, and P its prolongation. With r as it
 * was,
 *
 *     u = S r (if `presmooths`) + P inner,  then u += S (r - A u) if `inner` is given,
 *     new_x = x + (u + P outer) / scale.
 *
 * Either coarse vector may be NULL. If `new_x` is, x stays as it is and r is not read. */
struct fused_additive {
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

#endif
