/* The tables of the kernels that job.h describes. Each has those of one source, and NULL for the
 * others. A kernel returns its sum, if it has one. */
#ifndef STARMG_CODELETS_STRUCTURED_KERNELS_H
#define STARMG_CODELETS_STRUCTURED_KERNELS_H

#include "codelets/structured/job.h"

typedef double stencil_kernel(const struct job *job, void *const data[], void *scratch);

struct stencil_sweep_kernels {
    stencil_kernel *run[STENCIL_KERNELS];
};

struct stencil_transfer_kernels {
    stencil_kernel *run[STENCIL_KERNELS];
};

const struct stencil_sweep_kernels *stencil_sweep_kernels_for(enum precision precision);
const struct stencil_transfer_kernels *stencil_transfer_kernels_for(enum precision precision);

/* Rows in scratch begin a register after the start of their pitch, and have room for a ghost at
 * each end. */
static inline int64_t padded_pitch(const struct box *box)
{
    return ((box->count[X] + WIDEST_LANES - 1) / WIDEST_LANES + 1) * WIDEST_LANES;
}

/* Beside three planes, no kernel needs more of them. */
enum { MOST_SCRATCH_ROWS = 2 * POINTS + 10 };

#endif
