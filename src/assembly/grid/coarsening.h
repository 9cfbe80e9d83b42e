/* The step from a mesh to the next coarser one. Each fine tile produces the coarse cells above it,
 * in the "aligned" tiles; where the coarse mesh has tiles of its own, they are then moved there.
 * A step that remeshes has no aligned tiles, but maps that lead straight to the coarse ones. */
#ifndef STARMG_ASSEMBLY_GRID_COARSENING_H
#define STARMG_ASSEMBLY_GRID_COARSENING_H

#include "assembly/grid/mesh.h"
#include "assembly/grid/remeshing.h"

/* Where fine tiles write a coarse vector. */
struct redistribution {
    struct vector *aligned; /* NULL if they write straight to it */
    struct exchange *move;
};

struct mesh_step {
    struct mesh *fine;
    struct mesh coarse; /* its grid is empty until mesh_step_place */
    struct tiled_grid aligned;
    struct box *boxes; /* of the local aligned tiles */
    struct redistribution fields;

    bool remeshes; /* then of `aligned` there is only a tiling, for the coarse mesh to inherit */
    struct remeshing remeshing;
    struct remap means;
    double typical_k[AXES]; /* for which it was made */
};

/* The coarse geometry and the aligned tiles. */
starmg_status mesh_step_create(struct mesh *fine, const bool halve[AXES],
                               const double typical_k[AXES], struct mesh_step *step);

starmg_status mesh_step_remesh(struct mesh *fine, remesher *remesh, const double typical_k[AXES],
                               struct mesh_step *step);

/* Once the caller has given the coarse mesh its grid. Collective on the fine mesh's team. */
starmg_status mesh_step_place(struct mesh_step *step);

void mesh_step_destroy(struct mesh_step *step);

/* Submits the tasks that average the fine fields over the coarse cells. */
void mesh_step_average(struct mesh_step *step);

starmg_status redistribution_create(const struct tiled_grid *aligned,
                                    const struct tiled_grid *placed, enum precision precision,
                                    struct redistribution *redistribution);
void redistribution_destroy(struct redistribution *redistribution);

/* The vector for fine tiles to write, and the move that follows. */
static inline struct vector *redistribution_begin(const struct redistribution *redistribution,
                                                  struct vector *coarse)
{
    return redistribution->aligned ? redistribution->aligned : coarse;
}

static inline void redistribution_end(const struct redistribution *redistribution,
                                      struct vector *coarse)
{
    if (redistribution->aligned)
        exchange_forward(redistribution->move, redistribution->aligned, coarse);
}

#endif
