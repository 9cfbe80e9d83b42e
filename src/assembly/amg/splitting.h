/* The choice of a coarser level's unknowns. Calls are collective unless they say otherwise. */
#ifndef STARMG_ASSEMBLY_AMG_SPLITTING_H
#define STARMG_ASSEMBLY_AMG_SPLITTING_H

#include "assembly/sparse/rows.h"

/* Row i depends strongly on j if -a_ij >= least. */
struct strength {
    double least; /* infinite for an isolated row */
    double diagonal;
};

/* The order matters: up to F_INDIRECT it is the order in which rows get their interpolation. */
enum row_role {
    C_POINT,    /* also a coarse unknown */
    F_DIRECT,   /* an F-point that depends strongly on a C-point */
    F_INDIRECT, /* one that depends strongly on such an F-point */
    F_ISOLATED, /* one that the smoother alone solves */
    UNDECIDED,
    DEFERRED /* undecided too, but a C-point depends on it */
};

/* The lists have an array for each local tile. */
struct splitting {
    const struct rows *rows;
    int32_t *count; /* of coarse unknowns that each local tile brings */
    int64_t total;  /* over all ranks */

    void **roles;     /* from cf_splitting: uint8_t, for rows and ghosts */
    void **strengths; /* likewise: struct strength */

    void **aggregates; /* from splitting_by_aggregates: int32_t for rows, -1 for none */
};

struct cf_rule {
    double strong; /* a coupling is strong from this share of the row's largest on */
    /* A row needs no C-point beside it if more than this share of its strong couplings lead to
     * C-points or direct F-points. 0 puts C-points three steps apart, and 1 two. */
    double cover;
};

/* Fills in the strengths, and makes each row isolated or undecided. */
starmg_status splitting_measure_strength(struct splitting *splitting, double share);

starmg_status cf_splitting(const struct rows *rows, struct cf_rule rule,
                           struct splitting **splitting);

/* Aggregates of at most `limit` rows of one tile. */
starmg_status splitting_by_aggregates(const struct rows *rows, int limit,
                                      struct splitting **splitting);

/* For other ways: one with counts of 0, which is not collective, and then the counts' total. */
starmg_status splitting_create(const struct rows *rows, struct splitting **splitting);
starmg_status splitting_count_all(struct splitting *splitting);

void splitting_destroy(struct splitting *splitting);

#endif
