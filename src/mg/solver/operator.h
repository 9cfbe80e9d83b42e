/* What all kinds of operator share. An operator only describes; each solver lays it out as a
 * problem of its own. */
#ifndef STARMG_MG_SOLVER_OPERATOR_H
#define STARMG_MG_SOLVER_OPERATOR_H

#include "mg/solver/problem.h"
#include <stdatomic.h>

struct operator_kind {
    const char *name;
    size_t bytes; /* of its input */
    /* Fills in the zeroed input. Collective, like the next. */
    starmg_status (*initialise)(starmg_operator *op, const void *arguments);
    starmg_status (*create_problem)(const void *input, const struct method *method,
                                    struct problem **problem);
    void (*release)(void *input); /* what is not that of `grid`; optional */
    unsigned traits;              /* see capabilities.h */
    /* Optional: brings the input up to date with the caller's values, before a problem reads it. */
    starmg_status (*refresh)(void *input);
};

struct starmg_operator {
    const struct operator_kind *kind;
    void *input; /* the caller's description, which outlives the problems */
    struct team *team;
    atomic_int references;
    int64_t local_unknowns;
    int dimensions;                /* 0 for a matrix */
    const struct grid_input *grid; /* its cells and boxes, if it has any */
    /* A solver needs a new problem when either of the first two has changed, and a refill for the
     * third. */
    uint64_t shape_version, pattern, value_version;
    double seconds; /* of work that no report has counted yet */
};

starmg_status operator_create(MPI_Comm comm, const struct operator_kind *kind,
                              const void *arguments, starmg_operator **op);

/* Fails unless `op` is of this kind. */
starmg_status operator_check(const starmg_operator *op, const struct operator_kind *kind);

#endif
