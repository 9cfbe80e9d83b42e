/* Coarse axes whose cells are not simply pairs of fine ones, with the maps to them. */
#ifndef STARMG_ASSEMBLY_GRID_REMESHING_H
#define STARMG_ASSEMBLY_GRID_REMESHING_H

#include "codelets/grid/axis.h"
#include "codelets/grid/remap.h"

/* Starts zeroed. */
struct remeshing {
    struct axis_map corrections[AXES]; /* the prolongation */
    struct axis_map means[AXES];       /* its transpose takes means by volume */
};

void remeshing_destroy(struct remeshing *remeshing);

typedef starmg_status remesher(const struct axis fine[AXES], const double typical_k[AXES],
                               struct axis coarse[AXES], struct remeshing *remeshing);

/* Whether a fitted level can follow. It cannot once walls keep cells from joining that are much
 * thinner than any that could. */
bool can_fit(const struct axis fine[AXES], const double typical_k[AXES]);

/* Joins the pairs of cells that are thinnest, for their K, over all axes, and never two on either
 * side of a wall. A point smoother leaves errors smooth across just those faces. Prolongation is
 * linear in the true distances, and constant towards a wall. */
starmg_status remesh_fitted(const struct axis fine[AXES], const double typical_k[AXES],
                            struct axis coarse[AXES], struct remeshing *remeshing);

/* Equal cells, of twice the least mean width but no thinner than an axis's mean (Esmaily-Moghadam
 * et al., equations 2.10 to 2.14). A fine cell takes from the coarse ones by its overlaps, so
 * prolongation keeps constants and restriction keeps sums. */
starmg_status remesh_uniformly(const struct axis fine[AXES], const double typical_k[AXES],
                               struct axis coarse[AXES], struct remeshing *remeshing);

#endif
