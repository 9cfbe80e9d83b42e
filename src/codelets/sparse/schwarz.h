/* All of a polynomial's Jacobi steps on an overlapping block, as one task. */
#ifndef STARMG_CODELETS_SPARSE_SCHWARZ_H
#define STARMG_CODELETS_SPARSE_SCHWARZ_H

#include "codelets/sparse/codelets.h"

struct polynomial {
    double (*weight)(double lowest, int degree, int index); /* of each step */
    double lowest;
    int degree;
};

/* Sweeps from zero for the right-hand side r, which is as long as the blocks. The first entries of
 * the result are added to x, or replace it. */
void sparse_schwarz(const struct sparse_tile *blocks, struct polynomial polynomial,
                    const struct vector *r, bool add, struct vector *x);

size_t sparse_schwarz_scratch(const struct sparse_tile *block, enum precision precision);

#endif
