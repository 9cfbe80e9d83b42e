/* The forms in which sparse kernels take a tile of a matrix or of a prolongation. */
#ifndef STARMG_CODELETS_SPARSE_TILE_H
#define STARMG_CODELETS_SPARSE_TILE_H

#include <stdint.h>

/* Rows in double precision, with columns in any order and none repeated. Columns below `rows` are
 * the tile's own, and column rows + g is its ghost g. */
struct csr {
    int32_t rows;
    int32_t *start, *column;
    const double *value;
    int32_t border_count;
    int32_t *border; /* the rows with entries in ghost columns */
};

/* Kernels read rows in chunks, and up to this many entries past the end of a part. */
enum { SPARSE_OVERREAD = 4 };

struct sparse_part {
    int32_t *start, *column;
    void *value;
};

/* A strip is the most rows that a kernel takes at once. No band is nearer, so that a sweep finds
 * the unknowns of a strip's bands outside it. */
enum { MOST_BANDS = 16, WIDEST_STRIP = 16 };

/* Where nearly all places on a few diagonals are taken, as in the matrix of a structured grid, the
 * triangles have neither `start` nor `column`. Their `value` holds a(i, i -+ distance[k]) at
 * k pitch + i. */
struct sparse_bands {
    int64_t pitch; /* 0 for a tile in rows; whole strips */
    int count;
    int32_t distance[MOST_BANDS];
    int32_t reach; /* the largest distance, and at least 1 */
    /* Diagonal j - i lies slot[j - i] pitches after the lower triangle's values. */
    uint8_t *slot;
};

/* Rows as a cycle wants them, in its precision. The triangles lie apart so that a sweep from zero
 * reads one and its residual the other. The entries next to the diagonal lie apart too: they need
 * no column, and a sweep passes their unknown from row to row in a register. */
struct sparse_tile {
    void *memory; /* holds all the arrays */
    int32_t rows;
    void *previous, *next; /* a(i, i - 1) and a(i, i + 1) */
    struct sparse_part lower, upper;
    struct sparse_bands bands;

    /* The entries in ghost columns. Row k of `border` belongs to row border_row[k]; the first and
     * the last are empty and belong to rows -1 and `rows`, so that a sweep needs no end test. */
    int32_t border_count;
    int32_t *border_row;
    struct sparse_part border;

    void *sum;     /* of each row, formed in double; it stands in for the diagonal */
    void *inverse; /* of the pivot, which the smoother divides by */
    void *slack;   /* the pivot less the diagonal */

    /* The largest factor, either way, between a pivot or a sum and the one that it replaced. */
    double change;
};

/* How the pivots follow from the rows; see pivot_of in csr_kernels.c. */
enum pivot_rule { PIVOT_SYMMETRIC_SWEEP, PIVOT_UNSYMMETRIC_SWEEP, PIVOT_JACOBI };

struct packing {
    double gain; /* multiplies the matrix */
    enum pivot_rule rule;
    double omega;
    double radius; /* if not 0, a bound on the eigenvalues of D^-1 A, for Jacobi's pivots */
};

/* What stands in for a tile's inverse in a block smoother: that of its lower or its upper triangle,
 * or, if it holds the factors L + D + U, that of (D + L) D^-1 (D + U). */
enum block_solve { BLOCK_FORWARD, BLOCK_BACKWARD, BLOCK_FACTORED };

struct weight {
    int32_t column;
    float value;
};

enum { WIDEST_PROLONGATION = 4 };

/* The most unknowns of a coarse node, and the numbers of rigid motions, for which loops are
 * compiled apart. */
enum { MOST_NEAR_NULL = 32, PLANE_MODES = 3, SOLID_MODES = 6 };

/* Rows of any length, for coarse unknowns that come in nodes of `size`. Row i has the blocks from
 * start[i] up to start[i + 1], and block b has a weight for each column from size node[b] on. */
struct block_weights {
    int size;
    int64_t *start;
    int32_t *node;
    float *value;
};

/* Each row has `width` weights, the largest first. Zeros come last and repeat an earlier column, or
 * in a row of zeros column 0. Columns count within the tile's window: the coarse unknowns that it
 * refers to, wherever they live. */
struct prolongation {
    int32_t rows, window;
    int width;
    struct weight *weights;
    struct block_weights blocks; /* in their place, unless its size is 0 */
};

#endif
