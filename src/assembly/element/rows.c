#include "assembly/element/mesh.h"

static bool box_holds(const struct box *box, const int64_t at[AXES])
{
    return at[X] >= box->first[X] && at[X] < box_end(box, X) && box_has_row(box, at[Y], at[Z]);
}

/* -1 for a vertex on the boundary. */
static int64_t name_of(const struct element_mesh *mesh, int local, const int64_t at[AXES])
{
    const struct tiling *tiling = mesh->stencil.grid.tiling;
    int tile = mesh->stencil.grid.layout->first_tile + local;
    struct box box = mesh->stencil.tiles[local].own;
    if (!box_holds(&box, at)) {
        const int64_t *size = tiling->cells;
        if (!box_holds(&(struct box){.count = {size[X], size[Y], size[Z]}}, at))
            return -1;
        tile = tiling_number(
            tiling, (int[]){0, tiling_place(tiling, Y, at[Y]), tiling_place(tiling, Z, at[Z])});
        box = tiling_box(tiling, tile);
    }
    return unknown_name(tile, (int32_t)box_offset(&box, at[X], at[Y], at[Z]));
}

int element_mesh_row(const void *mesh, int local, int32_t place, int64_t *columns, double *values)
{
    const struct element_stencil *all = &((const struct element_mesh *)mesh)->stencil;
    const struct element_tile *tile = &all->tiles[local];
    const struct tile_stencil stencil = {all->arrays[local].data, all->row_map[local].data};
    int64_t at[AXES];
    int length = 1;
    box_cell(&tile->own, place, at);
    columns[0] = name_of(mesh, local, at);
    values[0] = 0;
    for (int dz = -1; dz <= 1; dz++)
        for (int dy = -y_reach(tile); dy <= y_reach(tile); dy++)
            for (int dx = -1; dx <= 1; dx++) {
                if (dx == 0 && dy == 0 && dz == 0)
                    continue;
                const double weight =
                    stencil_weights(tile, stencil, at[Y], at[Z], dx, dy, dz)[at[X] + 1];
                const int64_t name =
                    name_of(mesh, local, (int64_t[]){at[X] + dx, at[Y] + dy, at[Z] + dz});
                values[0] += weight;
                if (name >= 0 && weight != 0) {
                    columns[length] = name;
                    values[length++] = -weight;
                }
            }
    return length;
}
