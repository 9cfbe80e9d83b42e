/* The best combination of a few vectors, from their products with each other: the normal equations,
 * by a Cholesky factor that grows by a vector at a time. */
#ifndef STARMG_GRAPHS_KRYLOV_LEAST_SQUARES_H
#define STARMG_GRAPHS_KRYLOV_LEAST_SQUARES_H

#include <stdbool.h>

enum { MOST_BASIS = 14 };

/* Starts zeroed. */
struct least_squares {
    int size;
    double factor[MOST_BASIS][MOST_BASIS];
};

/* Takes a vector's products with those before it and with itself. Returns false, and leaves it out,
 * if single precision cannot tell it from a combination of those. */
bool least_squares_extend(struct least_squares *fit, const double *products);

/* Turns a target's products with the vectors into their weights. */
void least_squares_solve(const struct least_squares *fit, double *products);

#endif
