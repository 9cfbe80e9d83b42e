/* Random grid problems, each a function of its seed. */
#ifndef STARMG_TESTS_API_DRAW_H
#define STARMG_TESTS_API_DRAW_H

#include "api/support/table.h"

struct drawn {
    struct model model;
    bool as_stencil;
    struct table table;
    struct matrix matrix;
    double *b; /* sums to 0 over each floating part */

    /* For each cell, the first of its part if nothing ties that part's level, and otherwise -1. */
    int64_t *floating;
    char text[320];
};

struct drawn draw_problem(int seed);

/* Subtracts from a vector its mean over each floating part. */
void remove_floating_means(const struct drawn *drawn, double *vector);

#endif
