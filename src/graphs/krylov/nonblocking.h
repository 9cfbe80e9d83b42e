/* A fixed number of iterations that nobody waits for. What the submitting thread otherwise decides,
 * the scale and when to stop, is decided by tasks. */
#ifndef STARMG_GRAPHS_KRYLOV_NONBLOCKING_H
#define STARMG_GRAPHS_KRYLOV_NONBLOCKING_H

#include "graphs/krylov/iteration.h"

struct nonblocking {
    struct iteration
        iteration;  /* of which the caller sets the system, the workspace and the cycle */
    bool conjugate; /* or else cycles alone */
    bool full;      /* the first cycle is full multigrid */
    double rtol, atol;

    /* From nonblocking_reserve. The caller fills the first two, and takes x back. */
    struct vector *b, *x;
    struct directions directions;
};

/* Collective, and waits, only where the workspace lacks a vector. */
starmg_status nonblocking_reserve(struct nonblocking *run);

/* `history` may be NULL, or gets count + 1 relative residuals. If any rank's scalars vote, those
 * are NaN and no step is taken. */
void nonblocking_submit(struct nonblocking *run, int count, const struct buffer *history);

#endif
