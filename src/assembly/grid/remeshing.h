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

remesher remesh_fitted, remesh_uniformly;

/* Whether a fitted level can follow. It cannot once jumps of K keep cells from joining that are
 * much thinner than any that could. */
bool can_fit(const struct axis fine[AXES], const double typical_k[AXES]);

/* For remeshers: a map with weights of 0, and the coarse measures that a prolongation gives. */
starmg_status axis_map_create(int64_t cells, int taps, struct axis_map *map);
void axis_sum_measures(const struct axis *fine, const struct axis_map *map, struct axis *coarse);

#endif
