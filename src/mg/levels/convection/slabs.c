#include "mg/levels/convection/slabs.h"

int slabs_fitting(int64_t planes, int colours, int64_t wanted)
{
    const int64_t runs = planes / colours;
    const int64_t slabs = runs < wanted ? runs : wanted;
    return slabs > 1 ? (int)slabs : 1;
}

int64_t slabs_cut(int64_t planes, int colours, int slabs, int slab)
{
    const int64_t runs = planes / colours;
    return slab == slabs ? planes : colours * (runs / slabs * slab + runs % slabs * slab / slabs);
}

starmg_status slabs_tile(const int64_t cells[AXES], int colours, struct tiled_grid *grid)
{
    const int slabs = grid->layout->total_tiles;
    TRY(tiling_create(cells, (bool[AXES]){0}, (int[AXES]){1, 1, slabs}, &grid->tiling));
    for (int slab = 0; slab <= slabs; slab++)
        grid->tiling->cut[Z][slab] = slabs_cut(cells[Z], colours, slabs, slab);
    tiled_grid_measure(grid);
    for (int local = 0; local < grid->layout->count; local++)
        if (grid->layout->length[local] > INT32_MAX / 2)
            return fail(STARMG_BAD_INPUT, "a slab of planes would have more than 2^30 cells: ask "
                                          "for more tiles, or use smaller planes");
    return STARMG_OK;
}

static int plane_upstream(const void *tiling, int tile, struct box boxes[GHOST_REGIONS])
{
    boxes[0] = tiling_box(tiling, tile);
    boxes[0].first[Z]--;
    boxes[0].count[Z] = 1;
    return boxes[0].first[Z] >= 0;
}

starmg_status slabs_halo(const struct tiled_grid *grid, struct halo **halo)
{
    return box_copies_create(grid, grid->layout, plane_upstream, grid->tiling, PRECISION_DOUBLE,
                             halo);
}

struct slab slabs_local(const struct slabs *slabs, int local)
{
    const struct box box = tiled_grid_box(slabs->grid, local);
    return (struct slab){slabs->step, local, box.first[Z], box_end(&box, Z), slabs->colours};
}

void slabs_residual(const struct slabs *slabs, double scale, const struct vector *b,
                    const struct vector *x, struct vector *r)
{
    const struct vector *ghosts = halo_fill(slabs->halo, x);
    vector_touch(r);
    for (int local = 0; local < r->layout->count; local++)
        slab_residual(slabs_local(slabs, local), scale, b, ghosts, x, r);
}
