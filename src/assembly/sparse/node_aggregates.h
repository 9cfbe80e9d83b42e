/* Groups the nodes of one tile into aggregates. For use in a phase. */
#ifndef STARMG_ASSEMBLY_SPARSE_NODE_AGGREGATES_H
#define STARMG_ASSEMBLY_SPARSE_NODE_AGGREGATES_H

#include "assembly/sparse/rows.h"

/* Group g has the rows from row[start[g]] up to row[start[g + 1]]. Starts zeroed. */
struct row_groups {
    int32_t count;
    int32_t *start, *row;
};

/* `scale` is that of rows_unit_scales. A coupling is strong above the share `strong` of the node's
 * largest. Rows that the smoother solves alone, such as those of a Dirichlet condition, are in no
 * aggregate. The caller clears the result, even on failure. */
starmg_status aggregate_nodes(const struct rows_tile *tile, const double *scale, double strong,
                              struct row_groups *aggregates);

void row_groups_clear(struct row_groups *groups);

#endif
