/* The arguments of sparse.cl, and what it shares with the host's kernels. */
#ifndef STARMG_CODELETS_SPARSE_LAUNCHES_H
#define STARMG_CODELETS_SPARSE_LAUNCHES_H

#include <stdint.h>

/* Row sums, relative to the sum of magnitudes. The second is two units in the last place. */
#define NEARLY_BALANCED 1e-3
#define SUM_ROUNDING 0x1p-51

/* A matrix on a device is in sliced ELLPACK form. The k-th entries of a slice's rows lie side by
 * side, so that a warp reads them at once. Shorter rows are padded with column -1. */
enum { SLICE_ROWS = 32 };

/* After it comes the first entry of each slice, and the end of the last, as int64_t. */
struct slices {
    int64_t values_at, columns_at; /* in bytes from here */
};

/* The rows of a wave do not depend on each other. A schedule lists all rows wave by wave, and then
 * where each wave starts. Only a launch of one group may take more than one wave. */
struct sweep_launch {
    int32_t rows, first_wave, waves, direction;
};

struct rows_launch {
    double factor;
    int32_t rows, add;
};

struct csr_launch {
    double scale;
    int32_t rows, conserving, is_single;
};

struct pin {
    int32_t row;
    double diagonal;
};

#endif
