/* The mean of K over one cell, in stages. The cell's matrix is that times the reference's. Weighing
 * K by the gradients instead would give a cell with a sliver an anisotropic matrix, on which point
 * smoothers do much worse, and no higher order.
 *
 * Stage 0 is the sample at the centre. Stage 1 adds the corners, since two rules with inner points
 * alone may agree and both have missed a sliver, whereas no flat interface crosses a box without
 * parting its corners. Each later stage halves the boxes in which K is not yet smooth. An image is
 * integrated exactly, at stage 1. */
#ifndef STARMG_CODELETS_ELEMENT_QUADRATURE_H
#define STARMG_CODELETS_ELEMENT_QUADRATURE_H

#include "codelets/element/material.h"

enum { LAST_STAGE = 16 };

struct quadrature {
    const struct material *material;
    int dimensions;
    int64_t cells; /* along a side of the domain */
    int64_t cell[3];

    int64_t samples; /* taken so far */
    bool failed;     /* K was `bad_value` at `bad_point` */
    double bad_value, bad_point[3];
};

/* The cell's value at stage 0. */
double quadrature_centre(struct quadrature *quadrature);

/* Goes on from that `value`, to `stage` at most, and returns whether it has settled. */
bool quadrature_refine(struct quadrature *quadrature, int stage, double *value);

#endif
