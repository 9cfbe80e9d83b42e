/* One solve, shared by its driver and by what explains its outcome. */
#ifndef STARMG_MG_SOLVER_SOLVE_H
#define STARMG_MG_SOLVER_SOLVE_H

#include "graphs/krylov/iteration.h"
#include "mg/solver/solver.h"

/* Norms are scaled as the iteration's. */
struct solve {
    struct iteration iteration;
    starmg_solver *solver;
    struct method method;
    struct vector *b, *x;
    double b_norm; /* in the 2-norm, like those of the iteration */
    /* In the caller's norm: what the report's residuals are relative to, and the most that may be
     * left. */
    double reference, tolerance;
    bool has_guess;       /* other than 0 */
    struct vector *guess; /* kept only if the system pins rows of x */
    double guess_norm;
    double first_norm;  /* of the guess's residual in the caller's norm, unscaled; or 0 */
    double unreachable; /* the part of b outside the range, if the iteration's b lacks it */
    double outside;     /* the part of the last residual outside the range */
    bool inconsistent;
    int64_t floating_parts; /* if it is one of those that makes it so */
    char floating_place[96];
    bool shifted;      /* x has been given a mean on purpose */
    double other_rows; /* if not 0, the relative residual that is left in rows that hold no value */
    bool monitored, listened;
    bool corrects; /* it is for a correction, within another solve, and works in the 2-norm */
    bool silent;   /* its iterations are no part of the report */
    double began;  /* when the setup would have, had it come right before */

    /* While the operator is not final: */
    bool provisional;
    struct assembly_news news;
    bool ahead; /* the iteration, of the integration */
};

/* The tolerance in the 2-norm, for a residual that is spread like the last. */
static inline double solve_tolerance(const struct solve *solve)
{
    return solve->tolerance / solve->iteration.spread;
}

/* The relative residual, likewise. */
static inline double solve_relative(const struct solve *solve, double norm)
{
    return norm * solve->iteration.spread / solve->reference;
}

/* The power of two that brings `largest` to about 1. */
double solve_scale(double largest);

/* Makes b and x from the caller's arrays. Collective, like all below. */
starmg_status solve_open(struct solve *solve, const double *b, double *x);
void solve_close(struct solve *solve);

/* Refuses NaN and infinity by their place, and gives the largest magnitude. Leaves the sum of
 * squares in the workspace's partials. */
starmg_status solve_check_finite(const struct solve *solve, const struct vector *vector,
                                 const char *name, double *largest);

/* Checks b and x, and readies the iteration, its scale and the tolerance for them. */
starmg_status solve_measure(struct solve *solve);

/* |b - A x|, scaled. Unlike iteration_measure, this leaves pinned rows of x as they are. */
starmg_status solve_measure_x(struct solve *solve, double *norm);

/* Whether the iteration's norm, which is a true one, meets the tolerance. */
starmg_status solve_is_met(struct solve *solve, bool *met);

/* Iterates from x while the problem assembles its operator. Afterwards `provisional` is set only if
 * the solve ended before that was done: on request, or on a mesh that was still to be refined. */
starmg_status solve_provisionally(struct solve *solve);

/* Its part after each iteration. */
starmg_status provisional_step(struct solve *solve);

/* One run of the method in force, of at most so many iterations. */
starmg_status solve_attempt(struct solve *solve, int most);

/* Attempts, until the true residual of x is small enough or nothing is left to try. It is then the
 * iteration's norm. */
starmg_status solve_iterate(struct solve *solve);

/* After that has met the tolerance: if the system has held rows, goes on until the others meet it
 * too, or sets `other_rows`. */
starmg_status solve_other_rows(struct solve *solve);

/* Takes back the verdict AT_FLOOR if rounding is not the cause. */
starmg_status solve_confirm_floor(struct solve *solve);

/* STARMG_NOT_CONVERGED, with the likely cause and what to try. */
starmg_status solve_explain(const struct solve *solve);

#endif
