/* A grid that a structured level hands down, with its operator and the levels on it: the coarse
 * grid, or planes of one colour. The level's tiles produce its values in tiles aligned with theirs,
 * from where they move if it has tiles or ranks of its own. */
#ifndef STARMG_MG_LEVELS_STRUCTURED_SUBGRID_H
#define STARMG_MG_LEVELS_STRUCTURED_SUBGRID_H

#include "assembly/grid/coarsening.h"
#include "assembly/structured/coefficients.h"
#include "mg/solver/method.h"

struct subgrid {
    const struct tiled_grid *aligned;
    struct tiled_grid grid;
    struct redistribution redistribution;
    struct coefficients coefficients;
};

/* With `stays`, it keeps the aligned tiles and their ranks. Collective on those. */
starmg_status subgrid_create(const struct tiled_grid *aligned, struct form form,
                             const struct method *method, bool stays, struct subgrid *subgrid);
void subgrid_destroy(struct subgrid *subgrid);

/* `produce` writes the operator on the aligned tiles. Collective on their ranks. */
starmg_status subgrid_fill(struct subgrid *subgrid,
                           starmg_status (*produce)(void *context, struct coefficients *aligned),
                           void *context);

/* A vector of the subgrid, on the aligned tiles. */
const struct vector *subgrid_fetch(const struct subgrid *subgrid, const struct vector *x);

#endif
