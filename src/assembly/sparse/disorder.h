/* How poor the given order of the rows is, from a sample of entries that is the same on any ranks
 * and whose cost does not grow with the matrix. */
#ifndef STARMG_ASSEMBLY_SPARSE_DISORDER_H
#define STARMG_ASSEMBLY_SPARSE_DISORDER_H

#include "assembly/sparse/intake.h"

/* Shares of the entries beside the diagonal. */
struct disorder {
    double cut;       /* whose column is in another tile */
    double scattered; /* whose column is far from the row, and from those of the rows before it */
};

/* Is safe on a pattern that has not been checked. Collective. */
starmg_status disorder_measure(struct team *team, const struct row_tiling *tiling,
                               struct given_rows given, struct disorder *disorder);

enum remedy { REMEDY_NONE, REMEDY_ORDER_TILES, REMEDY_PARTITION };

/* What is expected to pay for itself in one solve, or in many. */
enum remedy disorder_remedy(struct disorder disorder, const struct row_tiling *tiling,
                            bool many_solves);

#endif
