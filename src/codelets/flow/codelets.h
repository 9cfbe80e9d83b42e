/* The tasks of a flow, each on one local tile. A `copy` holds the tile with its ghosts. */
#ifndef STARMG_CODELETS_FLOW_CODELETS_H
#define STARMG_CODELETS_FLOW_CODELETS_H

#include "codelets/flow/plane_smoother.h"
#include "codelets/flow/transfer.h"
#include "data/scalars.h"
#include "data/vector.h"

/* r = scale (b - N(x)), and 0 on the boundary. Partial 0 is r.r. r and `sums` may be NULL. */
void flow_submit_residual(const struct flow_tile *tile, int local, const struct vector *b,
                          const struct vector *x_copy, double scale, struct vector *r,
                          struct scalars *sums);

/* Writes the velocities on the boundary, which are no unknowns, to their places in x. */
void flow_submit_boundary(const struct flow_tile *tile, int local, const struct vector *x_copy,
                          struct vector *x);

struct flow_sweep {
    const struct flow_tile *tile;
    double omega;
    bool backwards;          /* of cells */
    struct plane_axes roles; /* of planes */
    int colour;
};

void flow_submit_cells(struct flow_sweep sweep, int local, const struct vector *b_copy,
                       struct vector *x_copy, struct vector *x);
void flow_submit_planes(struct flow_sweep sweep, int local, const struct vector *b_copy,
                        const struct vector *x_copy, struct vector *x);

/* `from` holds the transfer's source box. */
void flow_submit_transfer(const struct flow_transfer *transfer, int local,
                          const struct vector *from, struct vector *to);

#endif
