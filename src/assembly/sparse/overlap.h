/* The tiles of a matrix, each grown by some layers of the unknowns that it is coupled to. */
#ifndef STARMG_ASSEMBLY_SPARSE_OVERLAP_H
#define STARMG_ASSEMBLY_SPARSE_OVERLAP_H

#include "assembly/sparse/rows.h"
#include "data/exchange.h"

struct overlap_request {
    int layers;
    bool compensates; /* the magnitudes of the dropped couplings are added to the diagonal */
    enum precision precision;
    /* Is lent a grown tile's block, in a phase. The tile's own rows come first, and couplings that
     * leave the block are dropped. */
    starmg_status (*take)(void *context, int local, const struct rows_tile *block);
    void *context;
};

/* Makes the layout of the grown tiles and the exchange that fills them, which are the caller's even
 * if it fails. Collective. */
starmg_status rows_overlap(const struct rows *rows, const struct overlap_request *request,
                           struct layout **layout, struct exchange **spread);

#endif
