/* The forms in which sparse kernels take a tile of a matrix or of a prolongation. */
#ifndef STARMG_CODELETS_SPARSE_TILE_H
#define STARMG_CODELETS_SPARSE_TILE_H

#include "codelets/sparse/launches.h"
#include <stdbool.h>
#include <stddef.h>

/* Rows in double precision, with columns in any order and none repeated. Columns below `rows` are
 * the tile's own, and column rows + g is its ghost g. */
struct csr {
    int32_t rows;
    int32_t *start, *column;
    const double *value;
    int32_t border_count;
    int32_t *border; /* the rows with entries in ghost columns */
};

enum { MOST_BANDS = 16 };

/* Where nearly all places on a few diagonals are taken, as in the matrix of a structured grid, a
 * slice holds consecutive rows and needs no columns: its group k in either triangle is the diagonal
 * at distance[k]. The first is at 1, and all others reach beyond the slice. */
struct sparse_bands {
    int count; /* 0 for a tile that is not in bands */
    int32_t distance[MOST_BANDS];
    int32_t reach; /* the largest distance */
};

/* Rows as a cycle wants them, in its precision; see launches.h. Sweeps take one slice after
 * another, and the rows of a slice are not coupled, unless they are in bands. The triangles lie
 * apart so that a sweep from zero reads one and its residual the other.
 *
 * A transfer has only the first part and maybe `row`; without that its rows are in their order. */
struct sparse_tile {
    struct slices *memory; /* holds all the arrays but `origin` */
    size_t bytes;
    int32_t rows, slices;
    int64_t entries[SLICE_PARTS]; /* without the padding */
    struct sparse_bands bands;
    bool in_order; /* as it was packed */
    bool gathers;  /* by the processor's own instruction */

    struct slice *part[SLICE_PARTS]; /* the last is NULL without ghosts */
    void *value;
    uint16_t *offset;
    int32_t *column;

    /* For each lane of each slice. A lane to spare repeats the row before it, and holds zeros. */
    int32_t *row;
    void *sum;        /* of the row, formed in double; it stands in for the diagonal */
    void *inverse;    /* of the pivot, which the smoother divides by */
    void *slack;      /* the pivot less the diagonal */
    bool inner_slack; /* it is not 0 in some slice without ghosts */

    /* A random mix of the row's couplings over its diagonal, from the first values that the tile
     * held; or NULL. It changes with their proportions, on which interpolation depends. */
    float *signature;

    /* If it is kept: where each slice's diagonal and then its groups are among the values of the
     * rows, times 2. Padding has 1. */
    uint32_t *origin;
};

static inline int32_t slice_groups(const struct sparse_tile *tile, int part, int64_t slice)
{
    return tile->part[part] ? tile->part[part][slice + 1].first - tile->part[part][slice].first : 0;
}

/* The groups of all slices before one, with a group for the diagonal of each. */
static inline int64_t groups_before(const struct sparse_tile *tile, int64_t slice)
{
    int64_t groups = slice;
    for (int part = 0; part < SLICE_PARTS && tile->part[part]; part++)
        groups += tile->part[part][slice].first - tile->part[part][0].first;
    return groups;
}

/* The column at a place of a slice's part, which is not in bands. */
static inline int32_t slice_column(const struct sparse_tile *tile, struct slice slice,
                                   int64_t place)
{
    return slice.base < 0 ? tile->column[(int64_t)~slice.base * SLICE_ROWS + place]
                          : slice.base + tile->offset[(int64_t)slice.first * SLICE_ROWS + place];
}

/* How the pivots follow from the rows; see pivot_of in packing_kernels.c. */
enum pivot_rule { PIVOT_SYMMETRIC_SWEEP, PIVOT_UNSYMMETRIC_SWEEP, PIVOT_JACOBI };

struct packing {
    double gain; /* multiplies the matrix; negative if its values have yet to be negated */
    enum pivot_rule rule;
    double omega;
    double radius; /* if not 0, a bound on the eigenvalues of D^-1 A, for Jacobi's pivots */
    bool in_order; /* sweeps must have the result of taking the rows one by one as they come */
    bool signs;    /* the tile gets a signature, which a review needs */
};

/* Row sums are counted with the sign of their diagonal. */
struct row_counts {
    int64_t negative;   /* with a negative diagonal */
    int64_t pinned;     /* with nothing but their diagonal */
    int64_t empty;      /* with nothing at all */
    int64_t faulty;     /* with a value that is not finite, or with others but no diagonal */
    int64_t dominant;   /* whose diagonal is DOMINANCE times the entries of the other sign */
    int64_t anchored;   /* whose sum is not 0 to 7 digits */
    int64_t above;      /* whose sum is 0 to 7 digits, and above 0 by more than rounding */
    int64_t below;      /* or below */
    int64_t deficient;  /* whose sum is negative by a good part of the diagonal */
    int64_t outweighed; /* whose diagonal is less than the sum of their other magnitudes */
    int64_t lopsided;   /* that differ from their column */
};

static const double DOMINANCE = 100;

/* A row's sum over the sum of its magnitudes, from the rounding of a file's 8 digits. */
static const double FILE_ROUNDING = 1e-7;

struct rows_survey {
    struct row_counts rows;
    double smallest, largest; /* magnitudes on the diagonal, zeros aside */
};

/* How far the diagonal and the row sums have moved from an earlier state. */
struct row_drift {
    double change;     /* the sum over the rows of the factor on the diagonal, less 1 */
    double sum_change; /* the sum of the changes in size of the row sums */
    double sums;       /* and that of the smaller of their sizes */
    double most;
};

/* What packing new values finds out about them, where nothing else has looked at them. */
struct review {
    double *diagonal, *sum,
        *others;          /* of each row; the last sums the magnitudes beside the diagonal */
    double negligible;    /* a sum below this share of the magnitude is packed as 0 */
    double skew, squares; /* a random mix of A - A^T within the tile, and its terms' squares */
    int64_t misfits;      /* rows whose signature is far from what it was */
};

/* What stands in for a tile's inverse in a block smoother: that of its lower or its upper triangle,
 * or, if it holds the factors L + D + U, that of (D + L) D^-1 (D + U). */
enum block_solve { BLOCK_FORWARD, BLOCK_BACKWARD, BLOCK_FACTORED };

struct weight {
    int32_t column;
    float value;
};

/* Row i has the weights from start[i] on, in ascending columns; or, without `start`, each has
 * `width`. */
struct weight_rows {
    int32_t rows, columns;
    const struct weight *weights;
    const int64_t *start;
    int width;
};

static inline int64_t weight_row_start(const struct weight_rows *rows, int64_t i)
{
    return rows->start ? rows->start[i] : i * rows->width;
}

enum { GROUPED_TERMS = 4 };

/* Adds some values of an array, with weights, to one result. */
struct weighted_terms {
    int32_t result, index[GROUPED_TERMS];
    float weight[GROUPED_TERMS];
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
    struct sparse_tile sliced, sliced_transpose; /* the same, as a cycle wants them */
    struct block_weights blocks; /* in the place of all those, unless its size is 0 */
};

#endif
