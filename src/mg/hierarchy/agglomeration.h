/* Agglomeration, for any kind of level: how many tiles a coarser level keeps, and which ranks own
 * them. Moving vectors there is an ordinary exchange. */
#ifndef STARMG_MG_HIERARCHY_AGGLOMERATION_H
#define STARMG_MG_HIERARCHY_AGGLOMERATION_H

#include "data/layout.h"
#include "mg/hierarchy/cost_model.h"

struct placement {
    int tiles;
    int factor; /* the level goes to every factor-th rank of the finer one's team */
};

/* Replaces "auto" for the size of the direct solve. Refuses stages that leave too much for it. */
starmg_status placement_settle(struct method *method, int ranks);

/* `wanted.tiles` is the number that suits the level's size, with `least` unknowns in each. The
 * result has more only where the caller's stages keep more ranks than that, and never more than
 * `finer`. With "auto", the ranks have no say in the tiles, and so none in the result of a solve.
 */
struct placement placement_choose(const struct method *method, const struct layout *finer,
                                  struct level_load wanted, double least);

/* The caller fills in the lengths. Collective on the finer level's team. */
starmg_status placement_layout(const struct layout *finer, struct placement placement,
                               struct layout **coarse);

#endif
