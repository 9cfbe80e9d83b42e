/* A run of blocks in one tile, whose cells one task integrates. */
#ifndef STARMG_ASSEMBLY_ELEMENT_BATCH_H
#define STARMG_ASSEMBLY_ELEMENT_BATCH_H

#include "assembly/element/integration.h"
#include "codelets/element/quadrature.h"

/* One visit to all cells, which takes each from stage `from` (-1 for none) to stage `to`. */
struct round {
    const struct integration_request *request;
    int from, to;
};

struct batch_block {
    struct cell_block block;
    bool changed;
};

struct batch {
    int local;
    int64_t first_block, first_cell; /* in the tile */
    int block_count;
    int64_t cell_count;
    struct batch_block *blocks;
    bool *settled; /* of each cell */

    /* In the present round: */
    int64_t done;  /* cells */
    int64_t flops; /* of the running task */
    double *aside; /* where the values go while other tasks use the tile, or NULL */
    bool drastic, unsettled;
    struct quadrature quadrature;
    _Atomic bool arrived; /* all its cells are done, and not swapped in yet */
    bool swapped;
};

/* Works until the clock passes `deadline`, and returns whether all cells are done. `means` is
 * NULL, or has what a device found for them, as in means.h. */
bool batch_integrate(struct batch *batch, const struct round *round, const double *means,
                     double deadline);

/* Puts the results of a batch that has arrived into the arrays of its tile, and makes it ready for
 * another round. Returns whether any cell changed. */
bool batch_swap_in(struct batch *batch, double mark, double *values, double *marks);

#endif
