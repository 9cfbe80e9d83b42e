/* Smoothed aggregation for systems, from the aggregates of nodes to the tentative T and to P. */
#ifndef STARMG_ASSEMBLY_AMG_SMOOTHED_AGGREGATION_H
#define STARMG_ASSEMBLY_AMG_SMOOTHED_AGGREGATION_H

#include "assembly/amg/transfer.h"

/* Group g has the rows from row[start[g]] up to row[start[g + 1]]. Starts zeroed. */
struct row_groups {
    int32_t count;
    int32_t *start, *row;
};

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

/* Gives a new transfer the blocks of P = (I - 4 D^-1 A / (3 radius)) T, ghosts included, where
 * `radius` is that of D^-1 A. Collective on the fine level's team. */
starmg_status interpolate_blocks(const struct tentative *tentative, double radius,
                                 struct transfer *transfer);

/* ---- On one tile, in a phase ---- */

/* `scale` is that of rows_unit_scales. A coupling is strong above the share `strong` of the node's
 * largest. Rows that the smoother solves alone, such as those of a Dirichlet condition, are in no
 * aggregate. The caller clears the result, even on failure. */
starmg_status aggregate_nodes(const struct rows_tile *tile, const double *scale, double strong,
                              struct row_groups *aggregates);

void row_groups_clear(struct row_groups *groups);

/* Replaces the blocks of T, which include the ghosts' rows, by those of (I - damping D^-1 A) T for
 * the tile's own rows. Small blocks are cut in a way that keeps what P makes of the coarse
 * near-null vectors. */
starmg_status smooth_blocks(const struct tentative *tentative, int local, double damping,
                            struct prolongation *p);

#endif
