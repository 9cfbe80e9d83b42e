/* One solve, shared by its driver and by what explains its outcome. */
#ifndef STARMG_MG_SOLVE_H
#define STARMG_MG_SOLVE_H

#include "graphs/iteration.h"
#include "mg/solver.h"

/* Norms are scaled as the iteration's. */
struct solve {
    struct iteration iteration;
    starmg_solver *solver;
    struct method method;
    struct vector *b, *x;
    double b_norm, tolerance;
    struct vector *guess; /* kept only if the system pins rows of x */
    double guess_norm;
    double unreachable; /* the part of b outside the range, if the iteration's b lacks it */
    double outside;     /* the part of the last residual outside the range */
    bool inconsistent;
    bool shifted; /* x has been given a mean on purpose */
    bool monitored, listened;
};

/* Attempts, until the true residual of x is small enough or nothing is left to try. It is then the
 * iteration's norm. Collective. */
starmg_status solve_iterate(struct solve *solve);

/* STARMG_NOT_CONVERGED, with the likely cause and what to try. */
starmg_status solve_explain(const struct solve *solve);

#endif
