/* Shrinks the graph of a matrix by merging nearby vertices. The result depends on the pattern
 * alone, and not on the assumed partition. */
#ifndef STARMG_ASSEMBLY_SPARSE_CLUSTERING_H
#define STARMG_ASSEMBLY_SPARSE_CLUSTERING_H

#include "assembly/sparse/assumed_partition.h"

/* A vertex is called after one of the rows that it stands for, and lives in that row's range. */
struct graph_part {
    int32_t vertices;
    struct indices start, neighbour;
    /* These two are NULL in the matrix's own graph, which borrows the two above. In the others,
     * neighbours ascend, each edge has its reverse, and a vertex's own weight is that of a loop. */
    int64_t *row; /* of each vertex, ascending */
    int32_t *weight;

    int64_t *cluster; /* of each vertex, once the graph has been shrunk */
};

struct graph {
    const struct assumed_partition *assumed;
    struct graph_part *parts;        /* of each local range */
    int64_t vertices, edges, weight; /* over all ranks */
    int depth;
    struct graph *finer;
};

static inline int64_t graph_row(const struct graph *graph, int local, int32_t vertex)
{
    const int64_t *row = graph->parts[local].row;
    return row ? row[vertex] : assumed_first_row(graph->assumed, local) + vertex;
}

/* *graph starts as NULL. Collective. */
starmg_status graph_of_rows(const struct assumed_partition *assumed, struct graph **graph);

/* Replaces *graph by the graph of its clusters, whose `finer` it becomes. They are seldom fewer
 * than `wanted`. Those without neighbours are left out unless they weigh more than the mean of so
 * many. If `meshlike` is not NULL, it is set to whether clusters have as few neighbours as in a
 * mesh; if not, the new graph is left unfinished. Collective. */
starmg_status graph_shrink(struct graph **graph, int64_t wanted, bool *meshlike);

/* With all finer ones. */
void graph_destroy(struct graph *graph);

#endif
