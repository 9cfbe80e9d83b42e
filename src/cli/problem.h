/* This rank's part of the problem that the command line describes. */
#ifndef STARMG_CLI_PROBLEM_H
#define STARMG_CLI_PROBLEM_H

#include "cli/grid_options.h"
#include "io/io.h"

struct problem {
    starmg_operator *op;
    struct io_box box;
    struct io_vectors rhs,
        solution;       /* a column for each system; the solution starts as the guess */
    double *faces[3];   /* a grid's coordinates */
    const char *remark; /* for the reader of the report, or NULL */

    /* What the operator borrows. */
    struct io_matrix matrix;
    double *coefficients[3], *shift;

    struct grid_options grid;
    const char *output;
};

/* Collective, like problem_free, which must follow whatever the status. */
starmg_status problem_load(const struct arguments *arguments, struct problem *problem);
void problem_free(struct problem *problem);

#endif
