/* The sparse kernels as tasks. Each call submits one task for each local tile of its vectors. The
 * arrays of tiles are indexed alike, and `ghosts` is NULL on a level of one tile. */
#ifndef STARMG_CODELETS_SPARSE_CODELETS_H
#define STARMG_CODELETS_SPARSE_CODELETS_H

#include "codelets/sparse/launches.h"
#include "codelets/sparse/tile.h"
#include "data/scalars.h"
#include "data/vector.h"

/* A vector with the values that its tiles need from each other. */
struct operand {
    const struct vector *own, *ghosts;
};

/* ---- Packed tiles. These need a tile of their precision as scratch space. ---- */

double sparse_product_flops(const struct sparse_tile *tile);

/* If `sums` is not NULL, partial 0 is b.x afterwards; not from zero. */
void sparse_sweep(const struct sparse_tile *tiles, bool backward, bool from_zero,
                  const struct vector *b, const struct vector *ghosts, struct vector *x,
                  struct scalars *sums);

/* x += M^-1 r, or x = M^-1 r, which needs no scratch space. */
void sparse_block_solve(const struct sparse_tile *tiles, enum block_solve how,
                        const struct vector *r, bool add, struct vector *x);

/* x += weight (b - A x) / pivot */
void sparse_jacobi(const struct sparse_tile *tiles, double weight, bool from_zero,
                   const struct vector *b, const struct vector *ghosts, struct vector *x);

void sparse_residual(const struct sparse_tile *tiles, const struct vector *b, struct operand x,
                     struct vector *r);

/* Restricts b - A x; or b itself if there is no x, which needs no tiles; or, if there is no b, the
 * residual that one forward sweep from zero has left. */
void sparse_restrict(const struct sparse_tile *tiles, const struct prolongation *prolongations,
                     const struct vector *b, struct operand x, struct vector *windows);

void sparse_prolong(const struct prolongation *prolongations, const struct vector *windows,
                    bool add, struct vector *x);

/* q = A p, and for a symmetric matrix partial 0 is p.Ap. */
void sparse_product(const struct sparse_tile *tiles, struct operand p, struct vector *q,
                    struct scalars *sums);

/* x = M b on a layout of one tile. */
void dense_apply(const double *matrix, const struct vector *b, struct vector *x);

/* ---- Rows in double precision. `weights`, `b` and `sums` may be NULL. ---- */

/* r = scale weights (b - A x), and partial 0 is its square norm without the weights. */
void csr_residual(const struct csr *tiles, const struct vector *b, struct operand x, double scale,
                  const struct vector *weights, bool conserving, struct vector *r,
                  struct scalars *sums);

/* x += step p, where a step of 0 does not read p. */
void csr_advance(struct factor step, const struct vector *p, struct vector *x);

/* The rows of a tile that hold only a diagonal. */
struct pins {
    int32_t count;
    struct pin *list;
};

/* Solves those rows. */
void csr_pin(const struct pins *pins, const struct vector *b, struct vector *x);

#endif
