#include "assembly/grid/mesh.h"
#include "assembly/grid/axes.h"
#include <inttypes.h>
#include <stdio.h>

void mesh_destroy(struct mesh *mesh)
{
    for (int field = 0; field < FIELDS; field++) {
        box_halo_destroy(&mesh->halos[field]);
        vector_destroy(mesh->values[field]);
    }
    for (int axis = X; axis < AXES; axis++)
        axis_destroy(&mesh->axes[axis]);
    tiled_grid_destroy(&mesh->grid);
}

bool mesh_varies(const struct mesh *mesh)
{
    for (int field = 0; field < FIELDS; field++)
        if (mesh->holder[field] != CONSTANT_FIELD)
            return true;
    return false;
}

starmg_status mesh_reach(struct mesh *mesh, int depth)
{
    for (int field = 0; field < FIELDS; field++)
        if (mesh->holder[field] == field && mesh->halos[field].depth < depth) {
            box_halo_destroy(&mesh->halos[field]);
            TRY(box_halo_create(&mesh->grid, depth, PRECISION_DOUBLE, &mesh->halos[field]));
        }
    return team_agree(mesh->grid.layout->team, STARMG_OK);
}

static const struct vector *ghosts_of(const struct mesh *mesh, int holder)
{
    return halo_fill(mesh->halos[holder].halo, mesh->values[holder]);
}

void mesh_share(const struct mesh *mesh)
{
    for (int field = 0; field < FIELDS; field++)
        if (mesh->holder[field] == field)
            ghosts_of(mesh, field);
}

struct field_view mesh_view(const struct mesh *mesh, int field, int local)
{
    const int holder = mesh->holder[field];
    if (holder == CONSTANT_FIELD)
        return (struct field_view){.constant = mesh->constant[field]};
    return (struct field_view){.view = {.window = &mesh->halos[holder].windows[local],
                                        .body = mesh->values[holder]->tiles[local].data,
                                        .ghosts = ghosts_of(mesh, holder)->tiles[local].data,
                                        .precision = PRECISION_DOUBLE},
                               .at_faces = mesh->at_faces};
}

void task_read_field(struct task *task, const struct mesh *mesh, int field, int local)
{
    const int holder = mesh->holder[field];
    task_read(task, holder == CONSTANT_FIELD ? NULL : mesh->values[holder], local);
    task_read(task, holder == CONSTANT_FIELD ? NULL : ghosts_of(mesh, holder), local);
}

void mesh_describe(const struct mesh *mesh, int64_t name, char *text, size_t capacity)
{
    const struct box box = tiling_box(mesh->grid.tiling, unknown_tile(name));
    int64_t cell[AXES];
    box_cell(&box, unknown_place(name), cell);
    cell_describe(mesh->dimensions, mesh->transposed, cell, text, capacity);
}

void cell_describe(int dimensions, int transposed, const int64_t cell[AXES], char *text,
                   size_t capacity)
{
    int64_t at[AXES];
    for (int axis = X; axis < AXES; axis++)
        at[axis] = cell[transposed_axis(axis, transposed)] + 1;
    if (dimensions == 2)
        snprintf(text, capacity, "cell (%" PRId64 ", %" PRId64 ")", at[X], at[Z]);
    else
        snprintf(text, capacity, "cell (%" PRId64 ", %" PRId64 ", %" PRId64 ")", at[X], at[Y],
                 at[Z]);
}
