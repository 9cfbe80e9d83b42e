/* Judges an iteration by its residual norms. It is a function of those alone, so all ranks come to
 * the same verdict. */
#ifndef STARMG_GRAPHS_KRYLOV_PROGRESS_H
#define STARMG_GRAPHS_KRYLOV_PROGRESS_H

#include <stdbool.h>

enum verdict {
    GOING_ON,
    REACHED,   /* the target, if maybe only by an estimate */
    EXHAUSTED, /* the limit on iterations */
    DIVERGED,
    BROKE_DOWN, /* the method would divide by 0, or met negative curvature */
    STALLED,    /* no gain for a while */
    AT_FLOOR,   /* stalled where rounding x changes the residual as much */
    TOO_SLOW,
    OUTDATED, /* the operator has changed */
    STOPPED   /* by the caller */
};

enum { RATE_WINDOW = 4 };

/* One attempt: a run of one method from some iterate. */
struct progress {
    double target;
    int allowed; /* iterations */
    /* If not 0, an attempt that is on course to take more iterations than this is too slow. */
    double patience;

    int done;
    double first, lowest;
    double last_gain; /* the norm when it last fell by a worthwhile part */
    int since_gain;
    double recent[RATE_WINDOW]; /* the last values of `lowest` */
};

enum verdict progress_start(struct progress *progress, double norm);

/* STALLED is returned at intervals, and the attempt may go on after it. */
enum verdict progress_step(struct progress *progress, double norm, bool estimated);

#endif
