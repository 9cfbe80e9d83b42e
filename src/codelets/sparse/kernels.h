/* Sparse kernels. Vectors are arrays in the table's precision unless they are declared double. */
#ifndef STARMG_CODELETS_SPARSE_KERNELS_H
#define STARMG_CODELETS_SPARSE_KERNELS_H

#include "codelets/sparse/tile.h"
#include "data/precision.h"
#include <stdbool.h>

struct relaxation_kernels {
    /* One Gauss-Seidel sweep, which takes the ghosts as they are. Returns b.x. */
    double (*sweep)(const struct sparse_tile *a, bool backward, const void *b, const void *ghosts,
                    void *x);

    /* The same where x, which is not read, and its ghosts are 0. */
    void (*sweep_from_zero)(const struct sparse_tile *a, bool backward, const void *b, void *x);

    /* z = M^-1 r, and then x += z unless x is NULL. */
    void (*block_solve)(const struct sparse_tile *a, enum block_solve how, const void *r, void *z,
                        void *x);

    /* r = b - A x */
    void (*residual)(const struct sparse_tile *a, const void *b, const void *x, const void *ghosts,
                     void *r);

    /* The same, given that x is the result of one forward sweep from zero. */
    void (*swept_residual)(const struct sparse_tile *a, const void *x, const void *ghosts, void *r);

    /* x += weight (b - A x) / pivot by way of `room`, or without that from x = 0. */
    void (*jacobi)(const struct sparse_tile *a, double weight, const void *b, const void *ghosts,
                   void *room, void *x);

    /* q = A p. For a symmetric matrix, p.Ap is the sum of the results over all tiles. */
    double (*product)(const struct sparse_tile *a, const void *p, const void *ghosts, void *q);

    /* y += A x or y = A x, for a transfer. */
    void (*transfer)(const struct sparse_tile *a, const void *x, bool add, void *y);
};

/* Consecutive slices of a tile that is being packed, and their part of its `origin`. */
struct slice_run {
    int32_t first, end;
    uint32_t *origin;
};

struct packing_kernels {
    /* Gives the slices, which have their rows and their groups, their columns and origins. For a
     * tile in bands, slot[j - i] is the group of a diagonal, where the main one is 0. For any other
     * `rank` rises from slice to slice. `room` has as many numbers as the widest has origins. */
    void (*arrange)(const struct csr *a, const int32_t *rank, const uint8_t *slot,
                    struct slice_run run, int32_t *room, struct sparse_tile *tile);

    /* Gives them their values. `sum` holds the sums of the rows; if it is NULL, they are found
     * and written to the review's arrays. */
    void (*fill)(const double *value, const double *sum, const struct packing *packing,
                 struct slice_run run, struct review *review, struct sparse_tile *tile);

    /* Both at once, for all of a transfer. */
    void (*fill_weights)(const struct weight_rows *rows, int32_t *room, struct sparse_tile *tile);
};

struct transfer_kernels {
    /* window = P^T r; this and the next are for a transfer in blocks */
    void (*restrict_to)(const struct prolongation *p, const void *r, void *window);

    /* x += P window, or x = P window */
    void (*prolong)(const struct prolongation *p, const void *window, bool add, void *x);

    /* x = M b, for a dense M stored by rows */
    void (*dense_product)(int32_t rows, const double *matrix, const void *b, void *x);
};

struct csr_kernels {
    /* r = scale (b - A x), times `weights`. Returns its square norm without them. A NULL `b` is 0
     * and NULL `weights` are 1. If `conserving`, r but not its norm is formed from differences of
     * x, in rows that nearly sum to 0. */
    double (*residual)(const struct csr *a, const double *b, const double *x, const double *ghosts,
                       double scale, const double *weights, bool conserving, void *r);

    /* x += step p */
    void (*advance)(int32_t rows, double step, const void *p, double *x);

    /* Each term adds its weight times `factor` times its value to its result. */
    void (*add_terms)(const struct weighted_terms *groups, int64_t count, double factor,
                      const double *values, double *results);
};

struct survey_kernels {
    /* Adds rows to a survey, and sets those sums to 0 that are below that share of all their
     * magnitudes. `others` is the sum of those beside the diagonal. */
    void (*count)(int64_t rows, const double *diagonal, double *sum, const double *others,
                  double negligible, struct rows_survey *survey);

    /* `earlier` holds `gain` times a diagonal and then as many sums. */
    struct row_drift (*drift)(int64_t rows, const double *diagonal, const double *sum, double gain,
                              const float *earlier);
};

const struct survey_kernels *survey_kernels(void);
const struct relaxation_kernels *relaxation_kernels_for(enum precision precision);
const struct packing_kernels *packing_kernels_for(enum precision precision);
const struct transfer_kernels *transfer_kernels_for(enum precision precision);
const struct csr_kernels *csr_kernels_for(enum precision precision);

#endif
