/* Sparse kernels. Vectors are arrays in the table's precision unless they are declared double. */
#ifndef STARMG_CODELETS_SPARSE_KERNELS_H
#define STARMG_CODELETS_SPARSE_KERNELS_H

#include "codelets/sparse/tile.h"
#include "data/precision.h"
#include <stdbool.h>

struct relaxation_kernels {
    /* One Gauss-Seidel sweep, which takes the ghosts as they are. */
    void (*sweep)(const struct sparse_tile *a, bool backward, const void *b, const void *ghosts,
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

    /* x += weight r / pivot, where x is taken as 0 if `from_zero`. */
    void (*jacobi_step)(const struct sparse_tile *a, const void *r, double weight, bool from_zero,
                        void *x);

    /* For a symmetric matrix, p.Ap is the sum of these two over all tiles. The first sets
     * p = z + beta p beforehand, and does not read p if beta is 0. */
    double (*update_direction)(const struct sparse_tile *a, const void *z, double beta, void *p);
    double (*border_energy)(const struct sparse_tile *a, const void *p, const void *ghosts);
};

struct transfer_kernels {
    /* window = P^T r */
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

    /* Fills a tile that has room for the rows, and zeros in its bands. `sum` holds their sums. */
    void (*pack)(const struct csr *a, const double *sum, const struct packing *packing,
                 struct sparse_tile *tile);
};

const struct relaxation_kernels *relaxation_kernels_for(enum precision precision);
const struct transfer_kernels *transfer_kernels_for(enum precision precision);
const struct csr_kernels *csr_kernels_for(enum precision precision);

#endif
