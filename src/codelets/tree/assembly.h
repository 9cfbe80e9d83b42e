/* What is formed from the cells of one patch, which is slot `index` of its tile. */
#ifndef STARMG_CODELETS_TREE_ASSEMBLY_H
#define STARMG_CODELETS_TREE_ASSEMBLY_H

#include "codelets/tree/patch.h"
#include "starmg.h"

/* The cells of neighbours in other tiles, laid out as a vector's ghosts. */
struct cell_ghosts {
    const double *values, *matrices;
};

void patch_form_stencils(const struct patch_tile *tile, int64_t index, struct cell_ghosts ghosts);

/* Forms the transfers, and replaces the 3^d cells that the patch refines by P^T A P. */
void patch_coarsen(const struct patch_tile *tile, int64_t index, struct cell_ghosts ghosts,
                   bool boxmg, double *values, double *matrices);

/* `source` may be NULL for 0. */
void patch_integrate_load(const struct patch_tile *tile, int64_t index, starmg_function source,
                          void *context);

/* Of a leaf. */
double patch_mean_material(const struct patch_tile *tile, int64_t index, int cell);

/* The d-linear value within a cell whose first corner is at `closed`. */
double patch_interpolate(int dimensions, const double *closed, const double fractions[AXES]);

/* The root patch's Cholesky factor, in a band of so many entries. */
int64_t root_band_size(int dimensions);

/* Returns false if rounding has left the matrix without one. */
bool root_factorise(const struct patch_tile *tile, double *band);
void root_solve(int dimensions, const double *band, const double *b, double *x);

#endif
