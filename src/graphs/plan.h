/* What one cycle does. */
#ifndef STARMG_GRAPHS_PLAN_H
#define STARMG_GRAPHS_PLAN_H

#include <stdbool.h>

/* A sawtooth cycle is a V-cycle without pre-smoothing. SHAPE_FULL is full multigrid, and
 * SHAPE_DYNAMIC visits each coarse level until it is solved. */
enum cycle_shape { SHAPE_V, SHAPE_W, SHAPE_F, SHAPE_FULL, SHAPE_DYNAMIC };

/* See additive.c. */
enum variant {
    MULTIPLICATIVE,
    ADDITIVE,
    DAMPED,
    BPX,
    AFACX,
    MULT_ADDITIVE,
    ADAFAC_PI,
    ADAFAC_JAC,
    ADAFAC_JACP
};

struct cycle_plan {
    enum cycle_shape shape;
    int pre, post; /* an additive cycle's smoother is the one after the other */
    bool mirrored; /* post-smoothing is the adjoint of pre-smoothing */
    /* A level's correction may be up to three times too large, so a W-cycle halves the first of its
     * two. It is then exact where they are right or twice too large, and stays definite. */
    bool overshoots;
    bool hasty;  /* below a rebound, the shape holds only from the third level on */
    bool krylov; /* the sweeps precondition conjugate gradients; see steering.h */
    /* If not 0, the cycle has been relaxed, and tiles may run so many sweeps ahead of a neighbour,
     * or in an additive cycle so many cycles ahead of any other. */
    int bound;
    int counted; /* not 0 for the chaotic cycle: only so many of its sweeps must count */

    enum variant variant;
    double jacobi_weight; /* 0 for any other smoother */
};

/* Whether a cycle on a symmetric operator is one too. */
static inline bool cycle_is_symmetric(struct cycle_plan plan)
{
    if (plan.bound > 0 || plan.krylov)
        return false;
    if (plan.variant == MULTIPLICATIVE)
        return plan.mirrored && plan.pre == plan.post && plan.shape <= SHAPE_W;
    return (plan.variant <= BPX || plan.variant == MULT_ADDITIVE) &&
           (plan.pre == plan.post || plan.jacobi_weight > 0);
}

#endif
