/* Assigns rows to balanced tiles with few entries between them. The graph is shrunk where it lies
 * until it has some dozens of vertices a tile, Scotch cuts that on one rank, and each row follows
 * its cluster. So the result depends only on the pattern and the number of tiles. */
#ifndef STARMG_ASSEMBLY_SPARSE_PARTITIONING_H
#define STARMG_ASSEMBLY_SPARSE_PARTITIONING_H

#include "assembly/sparse/assumed_partition.h"

/* Makes each row's tile its fact. If the graph is like no mesh, so that any cut is large, this
 * clears *meshlike, and the tiles are random. Collective. */
starmg_status partition_rows(const struct assumed_partition *assumed, int tiles, bool *meshlike);

/* The same, with the tiles that the rows have. */
starmg_status partition_as_tiled(const struct assumed_partition *assumed,
                                 const struct row_tiling *tiling);

#endif
