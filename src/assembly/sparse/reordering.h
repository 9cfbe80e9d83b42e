/* From the caller's CSR rows to tiles that are parts of the matrix's graph: the alternative to
 * intake.h for rows in a poor order. All but the last call are collective. */
#ifndef STARMG_ASSEMBLY_SPARSE_REORDERING_H
#define STARMG_ASSEMBLY_SPARSE_REORDERING_H

#include "assembly/sparse/assumed_partition.h"

/* Starts zeroed. */
struct reordering {
    struct assumed_partition *assumed;
    struct rows *rows;
    struct departures *departures; /* of each local range */
    struct arrivals *arrivals;     /* of each local tile */
    void **origins;                /* for a row_numbering */
};

/* Moves each row's pattern to the tile that is its fact, orders the tiles, sets their lengths in
 * `layout`, which is that of `rows`, and connects them. `assumed` outlives the reordering. */
starmg_status reordering_create(struct assumed_partition *assumed, struct layout *layout,
                                struct rows *rows, struct reordering *reordering);

starmg_status reordering_port(const struct reordering *reordering, struct port **port);

/* Gives the tiles these values, of this rank's rows. */
starmg_status reordering_load(struct reordering *reordering, const double *values);

void reordering_clear(struct reordering *reordering);

#endif
