/* Serial Scotch, on the calling thread, with a random state of its own and without a word. */
#ifndef STARMG_ASSEMBLY_SPARSE_SCOTCH_CUT_H
#define STARMG_ASSEMBLY_SPARSE_SCOTCH_CUT_H

#include "assembly/sparse/tally.h"

/* Vertices count from 0, and edges are sorted. Each has its reverse, of the same weight, and each
 * vertex has a loop with its own weight. Sets the part of each vertex, so that the parts weigh
 * about the same and the edges between them little. */
starmg_status scotch_cut(int32_t vertices, const struct edge *edges, int64_t edge_count, int parts,
                         int32_t *part);

#endif
