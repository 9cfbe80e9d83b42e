/* The tentative prolongation T of smoothed aggregation. On each aggregate the near-null vectors are
 * factored as B = Q R. Q is that part of T, and R holds the coarse level's vectors. */
#ifndef STARMG_ASSEMBLY_SPARSE_TENTATIVE_H
#define STARMG_ASSEMBLY_SPARSE_TENTATIVE_H

#include "assembly/sparse/node_aggregates.h"
#include "assembly/sparse/transfer.h"

/* Starts zeroed. The lists have an array of doubles for each local tile. */
struct tentative {
    const struct rows *rows;
    double gain;
    struct row_groups *aggregates; /* of each local tile */
    /* The unknowns of a coarse node: the largest rank on any aggregate. Where the rank is less, the
     * last columns of Q are 0, and so are the coarse rows that they give. */
    int block_size;
    void **scales;  /* those of rows_unit_scales */
    void **bases;   /* Q by rows, each as long as there are vectors */
    void **factors; /* R likewise */
};

/* Q is orthonormal in the inner product of `gain` times the diagonal, so the coarse level does not
 * depend on the units of the unknowns. `splitting` only counts the coarse unknowns. Collective. */
starmg_status tentative_create(const struct rows *rows, double gain, struct tentative *tentative,
                               struct splitting **splitting);

void tentative_clear(struct tentative *tentative);

/* Where a coarse unknown is a null vector, as when an aggregate is a whole body that floats, its
 * row is rounding noise, which nothing must divide by. Makes such rows 0. Collective. */
starmg_status rows_drop_null(struct rows *coarse, double gain);

#endif
