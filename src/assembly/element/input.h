/* An element problem as the caller describes it. */
#ifndef STARMG_ASSEMBLY_ELEMENT_INPUT_H
#define STARMG_ASSEMBLY_ELEMENT_INPUT_H

#include "codelets/element/material.h"
#include "data/box_halo.h"

struct element_load {
    starmg_function source, boundary; /* either may be NULL for 0 */
    void *context;
};

struct element_input {
    struct team *team;
    int dimensions, depth;
    struct material material;
    struct element_load load;
    /* The caller's arrays: at most one box of vertices on each rank, in 2D along X and Z. */
    struct tiled_grid vertices;
};

/* Fails unless all ranks have described the same material. Collective. */
static inline starmg_status element_input_check_alike(const struct element_input *input)
{
    const struct material *material = &input->material;
    const double facts[] = {material->kind, material->contrast, (double)material->pixels[X],
                            (double)material->pixels[Y], (double)material->pixels[Z]};
    return team_check_alike(input->team, facts, sizeof facts, "materials");
}

static inline int64_t cells_at_depth(int depth)
{
    int64_t cells = 1;
    while (depth-- > 0)
        cells *= 3;
    return cells;
}

#endif
