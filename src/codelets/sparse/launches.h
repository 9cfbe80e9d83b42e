/* The arguments of sparse.cl, and what it shares with the host's kernels. */
#ifndef STARMG_CODELETS_SPARSE_LAUNCHES_H
#define STARMG_CODELETS_SPARSE_LAUNCHES_H

#include <stdint.h>

/* Row sums, relative to the sum of magnitudes. The second is rounding, which a hierarchy
 * takes for 0, and the third is two units in the last place. */
#define NEARLY_BALANCED 1e-3
#define NEGLIGIBLE_SUM 1e-14
#define SUM_ROUNDING 0x1p-51

/* Matrices are in sliced ELLPACK form (Kreutzer et al., 2014), on the host and on devices alike.
 * The k-th entries of a slice's rows lie side by side, as a group. Shorter rows are padded with
 * zeros, in a column that another row of the slice has. */
enum { SLICE_ROWS = 8 };

/* An operator keeps apart the columns of earlier slices, those of later ones, and its ghosts. Any
 * other matrix has only the first part. */
enum { PART_LOWER, PART_UPPER, PART_BORDER, SLICE_PARTS };

/* One part of a slice. It ends where that of the next slice begins. */
struct slice {
    int32_t first; /* group */
    /* What the 16-bit offsets count from. If it is negative, the columns are too far apart for
     * those, and lie whole from group ~base of an array of their own. */
    int32_t base;
};

/* The head of a block of memory that holds a matrix. It tells where each array is, in bytes from
 * here, or 0 if there is none. See struct sparse_tile for their meaning. */
struct slices {
    int64_t part[SLICE_PARTS], value, offset, column, row, sum, inverse, slack;
};

/* The slices of a wave do not depend on each other. A schedule lists all slices wave by wave, and
 * then where each wave starts. Only a launch of one group may take more than one wave. */
struct sweep_launch {
    int32_t slices, first_wave, waves, direction, from_zero;
};

struct slices_launch {
    double factor;
    int32_t slices, scales;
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
