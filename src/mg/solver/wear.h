/* Tells when a refilled hierarchy has worn out: its coarse unknowns and its interpolation were
 * chosen for other values. It goes by counts of iterations, so all ranks agree and runs repeat. */
#ifndef STARMG_MG_SOLVER_WEAR_H
#define STARMG_MG_SOLVER_WEAR_H

#include "starmg.h"
#include <stdbool.h>

/* Starts zeroed, and again with each new hierarchy. */
struct wear {
    /* Of its first solves: the logarithm of what they gained, and their iterations. */
    double gain;
    int iterations;
    double waste; /* iterations that later ones took beyond what noise explains */

    /* For a caller's own Krylov method, whose progress is unknown: */
    bool is_checked;          /* for the present values */
    int applications, fewest; /* with those, and the fewest with any before */
    bool has_slowed;          /* the last values took many more */
    int64_t cleared_misfits;  /* when a trial last found it sound */
};

/* The logarithm of what an iteration gained while the hierarchy was new, or 0 if that is unknown.
 */
double wear_fresh_rate(const struct wear *wear);

/* After a solve that converged. */
void wear_note_solve(starmg_solver *solver, double gain, int iterations);

/* Before a refill. Returns whether a new setup would pay instead. */
bool wear_note_values(struct wear *wear);

/* Before each application as a preconditioner. The first for new values may replace the hierarchy.
 * Collective. */
starmg_status wear_check_preconditioner(starmg_solver *solver, bool *is_new);

#endif
