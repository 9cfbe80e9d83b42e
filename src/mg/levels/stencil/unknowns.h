/* The active cells as unknowns, numbered within each tile in the order of its cells. */
#ifndef STARMG_MG_LEVELS_STENCIL_UNKNOWNS_H
#define STARMG_MG_LEVELS_STENCIL_UNKNOWNS_H

#include "mg/levels/stencil/values.h"

enum { INACTIVE = -1 };

/* Starts zeroed. */
struct unknowns {
    const struct tiled_grid *grid;
    struct layout *packed; /* NULL if all cells are active, and the grid's own will do */
    int32_t **places;      /* with it: for each local tile, the cell of each unknown */

    /* Once they are named: each cell's unknown_name(), or INACTIVE, in double. */
    struct vector *names;
    struct box_halo halo;
};

/* Also makes the port to the caller's b and x. These two are collective. */
starmg_status unknowns_create(const struct stencil_input *input, const struct tiled_grid *grid,
                              struct unknowns *unknowns, struct port **port);
starmg_status unknowns_name(struct unknowns *unknowns);
void unknowns_destroy(struct unknowns *unknowns);

static inline const struct layout *unknowns_layout(const struct unknowns *unknowns)
{
    return unknowns->packed ? unknowns->packed : unknowns->grid->layout;
}

/* The place of an unknown's cell in its tile. */
static inline int32_t unknowns_place(const struct unknowns *unknowns, int local, int32_t unknown)
{
    return unknowns->packed ? unknowns->places[local][unknown] : unknown;
}

#endif
