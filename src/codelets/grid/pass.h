/* Passes over grid levels as tasks. */
#ifndef STARMG_CODELETS_GRID_PASS_H
#define STARMG_CODELETS_GRID_PASS_H

#include "codelets/grid/kernels.h"
#include "data/box_halo.h"
#include "data/scalars.h"

/* A vector that a pass reads, and the halo that brings its ghosts, or NULL if it needs none. */
struct pass_input {
    const struct vector *vector;
    const struct box_halo *halo;
};

/* What a stencil is made from: as struct assembly_job, but for all tiles. */
struct stencil_fields {
    struct pass_input fields[FIELDS]; /* without a vector where they are constant */
    double constant[FIELDS];
    bool at_faces;
    double gain;
};

/* A grid level's operator, on each local tile and `depth` cells around it. */
struct stencil {
    const struct tiled_grid *grid;
    enum precision precision;
    int depth;
    struct stencil_tile *tiles;
    struct buffer *values;
    struct window *bare; /* the tiles without ghosts */
    bool transient;      /* each pass assembles it anew, on a CPU */
    struct stencil_fields source;
};

/* Brings the source's halos up to date, and submits the tasks that fill the stencil unless it is
 * transient. */
void stencil_fill(const struct stencil *stencil);

/* The vectors of struct pass_data; what is absent is NULL. */
struct pass_vectors {
    struct pass_input x, p, b;
    struct factor x_factor, p_factor; /* count only where there is a p, or in a fused cycle */
    const struct vector *coarse;      /* for each tile a copy of coarse_boxes[tile] */
    const struct box *coarse_boxes;
    struct vector *new_x;
    struct vector *new_b; /* b itself, in a fused cycle */
    struct vector *out;
    const struct box *out_boxes;
    struct scalars *sums;
};

/* On one tile, with the halos as they are. */
void pass_submit_tile(const struct stencil *stencil, const struct pass *pass,
                      const struct pass_vectors *vectors, int local);

/* Refreshes the halos, and submits the pass on each local tile. */
void pass_submit(const struct stencil *stencil, const struct pass *pass,
                 const struct pass_vectors *vectors);

#endif
