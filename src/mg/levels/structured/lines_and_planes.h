/* The solves of a zebra smoother: the lines or the planes of each colour, in each direction. */
#ifndef STARMG_MG_LEVELS_STRUCTURED_LINES_AND_PLANES_H
#define STARMG_MG_LEVELS_STRUCTURED_LINES_AND_PLANES_H

#include "assembly/structured/lines.h"
#include "graphs/cycles/cycle.h"
#include "mg/hierarchy/builder.h"
#include "mg/levels/structured/subgrid.h"

/* How all levels of a structured hierarchy are made. */
struct recipe {
    int dimensions;
    int semi_axis;      /* halved alone for as long as it can be, or -1 to halve all */
    int block_axes;     /* of a zebra smoother: 1 for lines and 2 for planes */
    bool in_planes;     /* the hierarchy smooths another's planes, and ends with single lines */
    int critical[AXES]; /* on a level with fewer cells along an axis, zebra gives way to Jacobi */
};

/* All planes of a colour are one grid without couplings between them, so that one cycle on it is a
 * 2D cycle on each, on any tiles. */
struct planes {
    struct tiled_grid aligned;
    struct subgrid subgrid;
    struct vector *b, *x;
    struct level *levels; /* these two are NULL on ranks left out of the subgrid */
    struct cycle *cycle;
};

struct zebra {
    unsigned axes; /* within a block */
    struct colour_set colour_set;
    double omega;
    struct lines lines;
    struct planes planes;
};

struct blocks {
    const struct coefficients *coefficients;
    int count;
    struct zebra *colours;
};

/* Blocks span `size` axes, in each way that these can be taken from `axes`. Both are collective. */
starmg_status blocks_create(const struct coefficients *coefficients, const struct recipe *recipe,
                            const struct method *method, unsigned axes, int size,
                            struct blocks *blocks);
starmg_status blocks_fill(struct blocks *blocks, const struct stage *stage);
void blocks_destroy(struct blocks *blocks);

/* Those of the n-th colour. `halo` is for x, which without one is taken as 0. */
void blocks_relax(const struct blocks *blocks, int n, const struct box_halo *halo,
                  const struct vector *b, struct vector *x);

/* Relaxes the last colour alone from x = 0, as a plane_solver's function. */
void blocks_solve_last(const void *blocks, const struct vector *b, struct vector *x);

#endif
