/* A better first guess from the corrections that earlier solves made to theirs (Fischer, 1998). The
 * iteration starts from the combination of them that leaves the least residual. */
#ifndef STARMG_MG_SOLVER_PROJECTION_H
#define STARMG_MG_SOLVER_PROJECTION_H

#include "graphs/krylov/iteration.h"

/* Starts zeroed, and lasts as long as the workspace. */
struct projection {
    int room, count, next; /* a ring of corrections in the workspace */
    enum precision precision;
    double worth;    /* a running mean of the iterations that it has saved, less its cost */
    int rest, rests; /* solves that it still sits out, and how many it last did */
};

/* Before a solve that may use `room` corrections: hands those to the iteration, and keeps its x. */
starmg_status projection_begin(struct projection *projection, int room, bool has_guess,
                               enum precision precision, struct iteration *iteration);

/* After it. `rate` is the logarithm of what an iteration gains. */
starmg_status projection_end(struct projection *projection, bool has_guess, double rate,
                             struct iteration *iteration);

#endif
