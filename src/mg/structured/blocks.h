/* Zebra line and plane smoothers. A sweep relaxes one colour after another, in each direction. */
#ifndef STARMG_MG_STRUCTURED_BLOCKS_H
#define STARMG_MG_STRUCTURED_BLOCKS_H

#include "assembly/structured/lines.h"
#include "graphs/cycle.h"
#include "mg/structured/choice.h"
#include "mg/structured/subgrid.h"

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
    struct lattice lattice;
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
                            unsigned axes, int size, struct blocks *blocks);
starmg_status blocks_fill(struct blocks *blocks);
void blocks_destroy(struct blocks *blocks);

/* `halo` is for x. */
void blocks_sweep(const struct blocks *blocks, const struct box_halo *halo, bool from_zero,
                  bool reverse, const struct vector *b, struct vector *x);

/* Relaxes the last colour alone from x = 0, as a plane_solver's function. */
void blocks_solve_last(const void *blocks, const struct vector *b, struct vector *x);

#endif
