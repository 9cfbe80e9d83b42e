/* The caller's system A x = b in double precision, which alone decides convergence.
 *
 * Hierarchies are built on gain W A, where the diagonal W evens out or symmetrises the rows and the
 * number `gain` brings the diagonal to about +1, so that single precision has range to spare. */
#ifndef STARMG_GRAPHS_SYSTEM_H
#define STARMG_GRAPHS_SYSTEM_H

#include "data/scalars.h"
#include "data/vector.h"

struct system;

enum singularity {
    SINGULAR_NO,
    SINGULAR_EXACTLY, /* every row sums to 0, up to double-precision rounding */
    SINGULAR_NEARLY   /* every row sums to 0, but only to about 8 digits */
};

struct residual_request {
    const struct vector *b;
    struct vector *x;
    /* If p is not NULL, first x += step p, with p in the precision given to `prepare`. A step of 0
     * leaves x as it is whatever p holds. */
    const struct vector *p;
    struct factor step;
    /* r = scale (b - A x), times W if `weighted`, in either precision. */
    struct vector *r;
    double scale;
    bool weighted;
    struct scalars *sums; /* partial 0 is |scale (b - A x)|^2, without W, formed in double */
};

struct system_operations {
    /* Makes ready for directions in this precision. Collective. May be NULL. */
    starmg_status (*prepare)(struct system *system, enum precision precision);
    /* One of these two. The second is r = scale (b - A x) in double, where a NULL b is 0. */
    void (*residual)(struct system *system, const struct residual_request *request);
    void (*plain_residual)(struct system *system, double scale, const struct vector *b,
                           const struct vector *x, struct vector *r);
    /* Where a residual without b would not do. */
    void (*apply)(struct system *system, const struct vector *x, struct vector *y);
    /* Optional: brings `held` up to date, before it is read. Collective. */
    starmg_status (*find_held)(struct system *system);
};

struct system {
    const struct system_operations *operations;
    const struct layout *layout;
    struct vector *weights; /* W, in double and about 1 in size, or NULL for the identity */
    /* For each row that holds a value the magnitude of its diagonal, and 0 for others; or NULL. */
    struct vector *held;
    double gain;        /* negative for a negative diagonal */
    bool symmetric;     /* gain W A is, with a positive diagonal: conjugate gradients apply */
    bool needs_double;  /* its range of values is too wide for a single-precision cycle */
    bool has_near_null; /* vectors other than the constant, which rounding its entries spoils */
    double condition;   /* its rough size for typical coefficients, or 0 if unknown */
    bool pins;          /* `residual` also sets x in the rows that hold only a diagonal */
    bool nonlinear;     /* it has only `residual`, without a step, and so have its levels */
    enum singularity singularity;
    int64_t outweighed_rows; /* that are not diagonally dominant */
};

void system_residual(struct system *system, const struct residual_request *request);

/* y = A x */
void system_apply(struct system *system, const struct vector *x, struct vector *y);

#endif
