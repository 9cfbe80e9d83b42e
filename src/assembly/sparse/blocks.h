/* The diagonal blocks of a matrix for another partition of its unknowns, into sub-domains. */
#ifndef STARMG_ASSEMBLY_SPARSE_BLOCKS_H
#define STARMG_ASSEMBLY_SPARSE_BLOCKS_H

#include "assembly/sparse/rows.h"

/* Both functions are called from the tasks of a phase. */
struct block_request {
    const struct layout *layout; /* a tile for each sub-domain, on the rows' team or a part of it */

    /* Writes the name on that layout of each row of a local tile of the matrix. */
    void (*name)(void *context, int local, int64_t *names);

    /* Is lent the block of a local sub-domain. Its columns ascend. The couplings of a row to other
     * sub-domains are one entry, the sum of their magnitudes, in the column of a single ghost. */
    starmg_status (*take)(void *context, int local, const struct rows_tile *block);
    void *context;
};

/* The rows are connected. Collective on their team. */
starmg_status rows_blocks(const struct rows *rows, const struct block_request *request);

#endif
