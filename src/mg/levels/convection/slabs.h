/* Grids that are cut along z alone, so that a tile solves its planes by itself. */
#ifndef STARMG_MG_LEVELS_CONVECTION_SLABS_H
#define STARMG_MG_LEVELS_CONVECTION_SLABS_H

#include "codelets/convection/slab.h"
#include "data/box_halo.h"

enum { COLOURS = 4 };

/* The most slabs that all begin with colour 0, or `wanted` if that is fewer. */
int slabs_fitting(int64_t planes, int colours, int64_t wanted);

/* The first plane of one of so many slabs. */
int64_t slabs_cut(int64_t planes, int colours, int slabs, int slab);

/* Gives a grid, whose layout says how many slabs there are, its tiling and lengths. */
starmg_status slabs_tile(const int64_t cells[AXES], int colours, struct tiled_grid *grid);

/* The plane upstream of each slab. Collective. */
starmg_status slabs_halo(const struct tiled_grid *grid, struct halo **halo);

/* A level's equations. */
struct slabs {
    const struct tiled_grid *grid;
    struct plane_step step;
    int colours;
    struct halo *halo;
};

struct slab slabs_local(const struct slabs *slabs, int local);

/* r = scale (b - A x), where a NULL b is 0. */
void slabs_residual(const struct slabs *slabs, double scale, const struct vector *b,
                    const struct vector *x, struct vector *r);

#endif
