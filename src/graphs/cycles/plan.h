/* What one cycle does. */
#ifndef STARMG_GRAPHS_CYCLES_PLAN_H
#define STARMG_GRAPHS_CYCLES_PLAN_H

#include <stdbool.h>

/* A sawtooth cycle is a V-cycle without pre-smoothing. SHAPE_FULL is full multigrid. */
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
    bool visits_second_once; /* in a fused cycle, whatever the shape */
    bool has_nonlinear_smoother;
    bool is_nested; /* within a smoother, for whose level all its tasks count */
    /* If not 0, the cycle has been relaxed, and tiles may run so many sweeps ahead of a neighbour,
     * or in an additive cycle so many cycles ahead of any other. */
    int bound;
    int counted; /* not 0 for the chaotic cycle: only so many of its sweeps must count */

    enum variant variant;
    double jacobi_weight; /* 0 for any other smoother */
};

/* Whether a level takes something off the correction of the coarser ones. */
static inline bool variant_has_damping(enum variant variant)
{
    return variant == AFACX || variant == ADAFAC_PI || variant == ADAFAC_JAC ||
           variant == ADAFAC_JACP;
}

/* Whether a cycle on a symmetric operator is one too. */
static inline bool cycle_is_symmetric(struct cycle_plan plan)
{
    if (plan.bound > 0 || plan.has_nonlinear_smoother)
        return false;
    if (plan.variant == MULTIPLICATIVE)
        return plan.mirrored && plan.pre == plan.post &&
               (plan.shape == SHAPE_V || plan.shape == SHAPE_W);
    return !variant_has_damping(plan.variant) && (plan.pre == plan.post || plan.jacobi_weight > 0);
}

#endif
