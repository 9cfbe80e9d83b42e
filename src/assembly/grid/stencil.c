#include "assembly/grid/stencil.h"
#include "runtime/memory.h"
#include "runtime/scratch.h"

static bool is_closed_sheet(const struct axis *axis)
{
    return axis->cells == 1 && axis->leak[0] == 0 && axis->leak[1] == 0;
}

static bool alike(const struct axis *axis, const double *values, int64_t position)
{
    return values[wrap(position, axis->cells)] == values[wrap(position - 1, axis->cells)];
}

static bool is_level(const struct axis *axis, int64_t face)
{
    return axis->borders[wrap(face, axis->cells)] == BORDER_ALIKE;
}

/* Whether a field's rows at `position` along an axis equal those just before. */
static bool repeats(const struct mesh *mesh, int field, int along, int64_t position)
{
    const struct axis *axis = &mesh->axes[along];
    const bool constant = mesh->holder[field] == CONSTANT_FIELD;
    if (field == FIELD_SHIFT ? constant && mesh->constant[field] == 0
                             : is_closed_sheet(&mesh->axes[field]))
        return true;
    if (!constant &&
        (!is_level(axis, position) || (field == along && !is_level(axis, position - 1))))
        return false;
    if (field != along)
        return alike(axis, axis->measure, position);
    return (axis->periodic || (position > 1 && position < axis->cells)) &&
           alike(axis, axis->width, position) && alike(axis, axis->width, position - 1);
}

/* Returns the entries that the rows along the axis take, at `stride` for each distinct one. */
static int64_t map_rows(const struct mesh *mesh, const struct stencil_tile *tile, int field,
                        int along, int64_t start, int64_t stride, int64_t *map)
{
    const int64_t count = tile->reach.count[along] + (field == along);
    map[0] = start;
    for (int64_t i = 1; i < count; i++)
        map[i] =
            map[i - 1] + (repeats(mesh, field, along, tile->reach.first[along] + i) ? 0 : stride);
    const int64_t entries = map[count - 1] + stride - start;
    if (along != Z || !tile->transient || entries <= 2 * stride)
        return entries;
    for (int64_t i = 0; i < count; i++)
        map[i] = start + (map[i] - start) % (2 * stride);
    return 2 * stride;
}

/* The run of equal cells around the middle of a row, without the cells at its ends, which have a
 * face to an unequal one. */
static void find_alike_pairs(const struct mesh *mesh, struct stencil_tile *tile)
{
    const struct axis *axis = &mesh->axes[X];
    if (mesh_varies(mesh))
        return;
    int64_t first = tile->reach.first[X] + tile->reach.count[X] / 2;
    int64_t end = first + 1;
    while (first > tile->reach.first[X] && alike(axis, axis->width, first) &&
           alike(axis, axis->measure, first))
        first--;
    while (end < box_end(&tile->reach, X) && alike(axis, axis->width, end) &&
           alike(axis, axis->measure, end))
        end++;
    tile->alike_first = (first + 1 - tile->origin + 1) / 2;
    tile->alike_end = (end - 1 - tile->origin) / 2;
}

/* Whether a field's rows j, j + 1 and j + 2 lie at equal steps. */
static bool steps_evenly(const struct stencil_tile *tile, int field, int64_t j)
{
    const int64_t *y = tile->rows[field].y;
    return y[j + 1] - y[j] == y[j + 2] - y[j + 1];
}

static starmg_status find_regular_rows(struct stencil_tile *tile)
{
    const int64_t count = tile->reach.count[Y];
    TRY(ALLOCATE(tile->regular_rows, count));
    int64_t *run = tile->regular_rows;
    run[count - 1] = 1;
    for (int64_t j = count - 2; j >= 0; j--) {
        bool goes_on = run[j + 1] > 1;
        for (int field = 0; field < FIELDS; field++)
            goes_on = goes_on && steps_evenly(tile, field, j);
        run[j] = !steps_evenly(tile, Y, j) ? 1 : goes_on ? run[j + 1] + 1 : 2;
    }
    return STARMG_OK;
}

static starmg_status lay_out_tile(const struct mesh *mesh, struct stencil *stencil, int local)
{
    struct stencil_tile *tile = &stencil->tiles[local];
    tile->axes = mesh->axes;
    tile->transient = stencil->transient;
    tile->box = tiled_grid_box(&mesh->grid, local);
    tile->reach = tiling_grow(mesh->grid.tiling, &tile->box, stencil->depth);
    tile->origin = 2 * floor_divide(tile->reach.first[X], 2);
    tile->pairs = (box_end(&tile->reach, X) - tile->origin + 1) / 2;
    tile->half = (tile->pairs + ROW_UNIT - 1) / ROW_UNIT * ROW_UNIT;
    find_alike_pairs(mesh, tile);
    stencil->bare[local] = window_create(&tile->box, &tile->box);

    int64_t entries = 0;
    for (int field = 0; field < FIELDS; field++) {
        struct row_map *map = &tile->rows[field];
        TRY(ALLOCATE(map->y, tile->reach.count[Y] + tile->reach.count[Z] + 2));
        map->z = map->y + tile->reach.count[Y] + 1;
        const int64_t plane = map_rows(mesh, tile, field, Y, 0, stencil_pitch(tile, field), map->y);
        entries += map_rows(mesh, tile, field, Z, entries, plane, map->z);
    }
    TRY(find_regular_rows(tile));
    return buffer_create(&stencil->values[local], (size_t)entries,
                         precision_bytes(stencil->precision));
}

static starmg_status lay_out(struct mesh *mesh, int steps, bool both_colours,
                             struct stencil *stencil)
{
    const int count = mesh->grid.layout->count;
    TRY(ALLOCATE_ZEROED(stencil->tiles, count));
    TRY(ALLOCATE_ZEROED(stencil->values, count));
    TRY(ALLOCATE_ZEROED(stencil->bare, count));
    for (int local = 0; local < count; local++) {
        const struct stencil_tile *tile = &stencil->tiles[local];
        TRY(lay_out_tile(mesh, stencil, local));
        TRY(scratch_reserve(assembly_scratch_bytes(tile) +
                            pass_scratch_bytes(tile, steps, both_colours, stencil->precision)));
    }
    return mesh_reach(mesh, stencil->depth + 1);
}

starmg_status stencil_create(struct mesh *mesh, int depth, int steps, bool both_colours,
                             enum precision precision, struct stencil *stencil)
{
    *stencil = (struct stencil){.grid = &mesh->grid, .precision = precision, .depth = depth};
    return lay_out(mesh, steps, both_colours, stencil);
}

starmg_status stencil_create_exact(struct mesh *mesh, bool transient, struct stencil *stencil)
{
    *stencil = (struct stencil){
        .grid = &mesh->grid, .precision = PRECISION_DOUBLE, .depth = 1, .transient = transient};
    return lay_out(mesh, 0, false, stencil);
}

void stencil_destroy(struct stencil *stencil)
{
    for (int local = 0; stencil->values && local < stencil->grid->layout->count; local++) {
        buffer_destroy(&stencil->values[local]);
        memory_free(stencil->tiles[local].regular_rows);
        for (int field = 0; field < FIELDS; field++)
            memory_free(stencil->tiles[local].rows[field].y);
    }
    FREE_ALL(stencil->tiles, stencil->values, stencil->bare);
    *stencil = (struct stencil){0};
}

void stencil_assemble(struct stencil *stencil, const struct mesh *mesh, double gain)
{
    stencil->source = (struct stencil_fields){.at_faces = mesh->at_faces, .gain = gain};
    for (int field = 0; field < FIELDS; field++) {
        const int holder = mesh->holder[field];
        if (holder == CONSTANT_FIELD)
            stencil->source.constant[field] = mesh->constant[field];
        else
            stencil->source.fields[field] =
                (struct pass_input){mesh->values[holder], &mesh->halos[holder]};
    }
    stencil_fill(stencil);
}
