/* This rank's part of the problem that the command line describes. */
#ifndef STARMG_CLI_PROBLEM_H
#define STARMG_CLI_PROBLEM_H

#include "cli/element_options.h"
#include "cli/grid_options.h"
#include "io/io.h"

struct problem {
    starmg_operator *op;
    struct io_box box;
    /* A column for each system. The solution starts as the guess, and the right-hand side has no
     * values where it is the operator's load. */
    struct io_vectors rhs, solution;
    double *faces[3];   /* the coordinates of a grid or of elements */
    const char *remark; /* for the reader of the report, or NULL */

    /* What the operator borrows. */
    struct io_matrix matrix;
    struct io_vectors near_null;
    double *coefficients[3], *shift;
    struct io_image image;
    struct load load;

    struct grid_options grid;
    struct element_options elements;
    const char *output;
    bool leaves_only; /* the mesh adapts, and nobody wants the regular one's vertices */
};

/* Says that an input is being read, and refuses one that the output would replace. */
starmg_status problem_begin_reading(const struct problem *problem, const char *path);

/* Collective, like problem_free, which must follow whatever the status. */
starmg_status problem_load(const struct arguments *arguments, struct problem *problem);
void problem_free(struct problem *problem);

#endif
