/* The choice of a coarser level's unknowns. Both ways of choosing are collective. */
#ifndef STARMG_ASSEMBLY_SPARSE_SPLITTING_H
#define STARMG_ASSEMBLY_SPARSE_SPLITTING_H

#include "assembly/sparse/rows.h"

/* Row i depends strongly on j if -a_ij >= least. */
struct strength {
    double least; /* infinite for a lone row */
    double diagonal;
};

/* The order matters: up to ROW_FAR it is the order in which rows get their interpolation. */
enum row_role {
    ROW_ROOT, /* also a coarse unknown */
    ROW_NEAR, /* depends strongly on a root */
    ROW_FAR,  /* depends strongly on a near row */
    ROW_LONE, /* the smoother alone solves it */
    ROW_OPEN, /* not decided yet */
    ROW_HELD  /* nor this, but a root depends on it */
};

/* The lists have an array for each local tile. */
struct splitting {
    const struct rows *rows;
    int32_t *count; /* of coarse unknowns that each local tile brings */
    int64_t total;  /* over all ranks */

    void **roles;     /* from splitting_by_roots: uint8_t, for rows and ghosts */
    void **strengths; /* likewise: struct strength */

    void **aggregates; /* from splitting_by_aggregates: int32_t for rows, -1 for none */
};

struct root_rule {
    double strong; /* a coupling is strong from this share of the row's largest on */
    /* A row needs no root beside it if more than this share of its strong couplings lead to near
     * rows. 0 puts roots three steps apart, and 1 two. */
    double cover;
};

/* Roots are chosen greedily within tiles, and in a few rounds across their borders. */
starmg_status splitting_by_roots(const struct rows *rows, struct root_rule rule,
                                 struct splitting **splitting);

/* Hawkes et al., section 3.1: aggregates of at most `limit` rows of one tile. */
starmg_status splitting_by_aggregates(const struct rows *rows, int limit,
                                      struct splitting **splitting);

/* For other ways: one with counts of 0, which is not collective, and then the counts' total. */
starmg_status splitting_create(const struct rows *rows, struct splitting **splitting);
starmg_status splitting_count_all(struct splitting *splitting);

void splitting_destroy(struct splitting *splitting);

#endif
