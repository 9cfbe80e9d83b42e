/* One fine tile's contributions to P^T A P where P is in blocks. For use in a phase. */
#ifndef STARMG_ASSEMBLY_AMG_BLOCK_PRODUCT_H
#define STARMG_ASSEMBLY_AMG_BLOCK_PRODUCT_H

#include "assembly/amg/accumulator.h"
#include "assembly/amg/block_sum.h"
#include "assembly/sparse/rows.h"

/* Starts zeroed. */
struct block_product {
    const struct csr *a;
    const struct block_weights *p;
    int64_t *start;               /* of each coarse node's places */
    struct block_place *place;    /* where it has blocks in P */
    struct bundle_start *bundles; /* for each row and ghost */
    int32_t node;                 /* whose rows the sums hold */
    struct block_sum fine;        /* of P^T A */
    struct block_sum coarse;      /* of P^T A P */
};

starmg_status block_product_create(const struct rows_tile *tile, const struct prolongation *p,
                                   struct block_product *product);
void block_product_destroy(struct block_product *product);

/* Leaves the contribution to a row of the window in an empty accumulator, and returns its length.
 * A node's rows are formed together, so they are best asked for in turn. */
int64_t block_product_row(struct block_product *product, int32_t row, struct accumulator result,
                          double *sum);

#endif
