/* Incomplete factorisation without fill, for use in a phase. */
#ifndef STARMG_ASSEMBLY_SPARSE_ILU_H
#define STARMG_ASSEMBLY_SPARSE_ILU_H

#include "assembly/sparse/rows.h"
#include "data/precision.h"

/* Writes L + D + U on the pattern of a block from rows_blocks, such that (D + L) D^-1 (D + U) is a
 * smoother for it that converges. Pivots are positive, or 0 in a row of zeros, and large enough to
 * be divided by in `precision`. The ghost's column becomes 0. */
starmg_status ilu_factor(const struct csr *block, bool symmetric, enum precision precision,
                         double *factors);

#endif
