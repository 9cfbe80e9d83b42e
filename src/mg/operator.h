/* What all kinds of operator share. An operator only describes; each solver lays it out as a
 * problem of its own. */
#ifndef STARMG_MG_OPERATOR_H
#define STARMG_MG_OPERATOR_H

#include "mg/problem.h"
#include <stdatomic.h>

struct operator_kind {
    const char *name;
    size_t bytes; /* of the structure that starts with a starmg_operator */
    /* Fills in the zeroed structure. Collective. */
    starmg_status (*initialise)(starmg_operator *op, const void *arguments);
    starmg_status (*create_problem)(const starmg_operator *op, const struct method *method,
                                    struct problem **problem);
    void (*release)(starmg_operator *op);
};

struct grid_input;

struct starmg_operator {
    const struct operator_kind *kind;
    struct team *team;
    atomic_int references;
    int64_t local_unknowns;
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
