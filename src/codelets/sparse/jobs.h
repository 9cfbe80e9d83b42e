/* The arguments of the sparse codelets, and their device forms. */
#ifndef STARMG_CODELETS_SPARSE_JOBS_H
#define STARMG_CODELETS_SPARSE_JOBS_H

#include "codelets/sparse/codelets.h"

/* What any codelet on packed tiles may need. */
struct job {
    const struct sparse_tile *tile;
    const struct prolongation *prolongation;
    enum precision precision;
    bool backward, from_zero, add;
    enum block_solve block;
    double weight;
};

struct csr_job {
    const struct csr *tile;
    int32_t rows;
    enum precision precision;
    struct factor factor;
    bool conserving;
};

device_function sparse_sweep_on, sparse_block_solve_on, sparse_jacobi_on, sparse_residual_on,
    sparse_restrict_on, sparse_prolong_on, sparse_product_on, csr_residual_on, csr_advance_on,
    csr_pin_on;

#endif
