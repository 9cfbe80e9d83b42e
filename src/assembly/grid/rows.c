#include "assembly/grid/rows.h"
#include "codelets/grid/formulas.h"
#include "runtime/memory.h"

/* A tile, and the tile beyond each of its faces. */
struct tile_rows {
    struct box box;
    struct field_view fields[FIELDS];
    int beyond[AXES][2];
    struct box beyond_box[AXES][2];
};

static void describe_tile(const struct mesh *mesh, int local, struct tile_rows *tile)
{
    const struct tiling *tiling = mesh->grid.tiling;
    tile->box = tiled_grid_box(&mesh->grid, local);
    for (int field = 0; field < FIELDS; field++)
        tile->fields[field] = mesh_view(mesh, field, local);
    for (int face = 0; face < 2 * AXES; face++) {
        int place[AXES];
        for (int axis = X; axis < AXES; axis++)
            place[axis] = tiling_place(tiling, axis, tile->box.first[axis]);
        const int axis = face / 2;
        place[axis] = (int)wrap(place[axis] + (face % 2 ? 1 : -1), tiling->count[axis]);
        tile->beyond[axis][face % 2] = tiling_number(tiling, place);
        tile->beyond_box[axis][face % 2] = tiling_box(tiling, tile->beyond[axis][face % 2]);
    }
}

starmg_status mesh_rows_create(struct mesh *mesh, double gain, struct mesh_rows *rows)
{
    *rows = (struct mesh_rows){.mesh = mesh, .gain = gain};
    TRY(ALLOCATE(rows->tiles, mesh->grid.layout->count));
    TRY(mesh_reach(mesh, 1));
    mesh_share(mesh);
    for (int local = 0; local < mesh->grid.layout->count; local++)
        describe_tile(mesh, local, &rows->tiles[local]);
    tasks_wait();
    return STARMG_OK;
}

void mesh_rows_destroy(struct mesh_rows *rows)
{
    memory_free(rows->tiles);
}

static double value_at(const struct field_view *field, int64_t place)
{
    return field->view.body ? ((const double *)field->view.body)[place] : field->constant;
}

static double ghost_at(const struct field_view *field, int axis, int end, const int64_t cell[AXES])
{
    if (!field->view.body)
        return field->constant;
    const int region = 2 * (Z - axis) + end;
    const double *row = view_row(&field->view, region, cell[Y], cell[Z]);
    return row[cell[X] - field->view.window->regions[region].first[X]];
}

/* The cell beyond a face: its name and its K. */
static inline __attribute__((always_inline)) double look_beyond(const struct tile_rows *tile,
                                                                const struct axis *along, int axis,
                                                                int end, const int64_t cell[AXES],
                                                                int64_t own_name, int64_t *name)
{
    const struct box *box = &tile->box;
    const int step = end ? 1 : -1;
    int64_t other[AXES] = {cell[X], cell[Y], cell[Z]};
    other[axis] += step;
    if (other[axis] >= box->first[axis] && other[axis] < box_end(box, axis)) {
        *name = own_name + step * (axis == X ? 1 : box->count[X] * (axis == Y ? 1 : box->count[Y]));
        return value_at(&tile->fields[axis], unknown_place(*name));
    }
    const double k = ghost_at(&tile->fields[axis], axis, end, other);
    other[axis] = wrap(other[axis], along->cells);
    *name =
        unknown_name(tile->beyond[axis][end], (int32_t)box_offset(&tile->beyond_box[axis][end],
                                                                  other[X], other[Y], other[Z]));
    return k;
}

int mesh_row(const void *rows, int local, int32_t place, int64_t *columns, double *values)
{
    const struct mesh_rows *source = rows;
    const struct axis *axes = source->mesh->axes;
    const struct tile_rows *tile = &source->tiles[local];
    /* Not box_cell, whose divisions of 64 bits would take longer than all the rest. */
    const struct box *box = &tile->box;
    const int32_t line = place / (int32_t)box->count[X], plane = line / (int32_t)box->count[Y];
    const int64_t cell[AXES] = {box->first[X] + place - line * box->count[X],
                                box->first[Y] + line - plane * box->count[Y],
                                box->first[Z] + plane};
    const double measure[AXES] = {axes[X].measure[cell[X]], axes[Y].measure[cell[Y]],
                                  axes[Z].measure[cell[Z]]};
    const int64_t name = unknown_name(source->mesh->grid.layout->first_tile + local, place);
    double diagonal = source->gain * measure[X] * measure[Y] * measure[Z] *
                      value_at(&tile->fields[FIELD_SHIFT], place);
    int count = 0;
#pragma GCC unroll 6
    for (int face = 0; face < 2 * AXES; face++) {
        const int axis = face / 2;
        const int end = face % 2;
        const struct axis *along = &axes[axis];
        const double area = source->gain * measure[(axis + 1) % AXES] * measure[(axis + 2) % AXES];
        const double width = along->width[cell[axis]];
        const double k = value_at(&tile->fields[axis], place);
        const bool outermost = cell[axis] == (end ? along->cells - 1 : 0);
        if (outermost && !along->periodic) {
            diagonal += area * axis_end_conductance(along, end, width, k);
            continue;
        }
        const double other_k = look_beyond(tile, along, axis, end, cell, name, &columns[count]);
        const double other_width =
            along->width[outermost ? along->cells - 1 - cell[axis] : cell[axis] + 2 * end - 1];
        /* In the same order from both sides, so that the matrix is symmetric to the bit. */
        const double mean = end ? face_conductance(width, k, other_width, other_k)
                                : face_conductance(other_width, other_k, width, k);
        const double given = end ? other_k : k;
        values[count] = -area * (source->mesh->at_faces ? given : mean);
        diagonal -= values[count++];
    }
    columns[count] = name;
    values[count] = diagonal;
    return count + 1;
}
