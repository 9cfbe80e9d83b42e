#include "assembly/element/mesh.h"
#include "assembly/element/input.h"
#include "codelets/vector/operations.h"
#include "runtime/memory.h"
#include "runtime/scratch.h"

/* A grid of `size` entries along each axis but x, cut in proportion to `units`. */
static starmg_status create_grid(struct team *team, int dimensions, const int count[AXES],
                                 int64_t units, int64_t unit, const int64_t size[2],
                                 struct tiled_grid *grid)
{
    const int64_t cells[AXES] = {size[0], dimensions == 3 ? size[1] : 1, size[1]};
    TRY(tiling_create(cells, (bool[AXES]){0}, count, &grid->tiling));
    for (int axis = Y; axis <= Z; axis++)
        for (int place = 1; place < count[axis]; place++)
            grid->tiling->cut[axis][place] = units * place / count[axis] * unit;
    TRY(layout_create(team, tiling_total(grid->tiling), &grid->layout));
    tiled_grid_measure(grid);
    return STARMG_OK;
}

starmg_status cell_rows_create(const struct element_mesh *mesh, int ratio, struct cell_rows *rows)
{
    const struct tiled_grid *grid = &mesh->stencil.grid;
    const int64_t cells = mesh->cells / ratio;
    const int64_t lengths[CELL_PARTS] = {cells, cells * cell_pairs(mesh->dimensions), 1};
    for (int part = 0; part < CELL_PARTS; part++) {
        if (part == CELL_MATRICES && mesh->finest && ratio == 1)
            continue;
        TRY(create_grid(grid->layout->team, mesh->dimensions, grid->tiling->count, mesh->cells / 3,
                        3 / ratio, (int64_t[]){lengths[part], cells}, &rows->grids[part]));
        TRY(vector_create(rows->grids[part].layout, PRECISION_DOUBLE, &rows->parts[part]));
    }
    vector_fill(rows->parts[CELL_MARKS], 0);
    return STARMG_OK;
}

void cell_rows_destroy(struct cell_rows *rows)
{
    for (int part = 0; part < CELL_PARTS; part++) {
        vector_destroy(rows->parts[part]);
        tiled_grid_destroy(&rows->grids[part]);
    }
}

starmg_status element_mesh_lay_out(struct team *team, int dimensions, int depth, bool finest,
                                   const int count[AXES], struct element_mesh *mesh)
{
    const int64_t cells = cells_at_depth(depth);
    *mesh = (struct element_mesh){
        .dimensions = dimensions, .depth = depth, .finest = finest, .cells = cells};
    TRY(create_grid(team, dimensions, count, cells / 3, 3, (int64_t[]){cells - 1, cells - 1},
                    &mesh->stencil.grid));
    const struct layout *layout = mesh->stencil.grid.layout;
    for (int local = 0; local < layout->count; local++)
        if (layout->length[local] > INT32_MAX / 2)
            return fail(STARMG_BAD_INPUT,
                        "a tile would have more than 2^30 vertices: ask for more tiles");
    return cell_rows_create(mesh, 1, &mesh->rows);
}

struct element_tile element_mesh_tile(const struct element_mesh *mesh, int tile)
{
    enum { ALIGNMENT = CACHE_LINE / sizeof(double) };
    const int64_t cells = mesh->cells, coarse = cells / 3 - 1;
    const struct box own = tiling_box(mesh->stencil.grid.tiling, tile);
    struct element_tile made = {.dimensions = mesh->dimensions,
                                .cells = cells,
                                .stride = (cells + 1 + ALIGNMENT) / ALIGNMENT * ALIGNMENT,
                                .own = own,
                                .rows = {.count = {1, 1, 1}},
                                .coarse = {.count = {coarse, 1, 1}}};
    for (int axis = mesh->dimensions == 2 ? Z : Y; axis <= Z; axis++) {
        const int64_t first = own.first[axis] - TILE_REACH, end = box_end(&own, axis) + TILE_REACH;
        made.rows.first[axis] = first < -1 ? -1 : first;
        made.rows.count[axis] = (end < cells ? end : cells) - made.rows.first[axis];
        made.coarse.first[axis] = first < 3 ? 0 : first / 3 - 1;
        made.coarse.count[axis] =
            ((end + 2) / 3 < coarse ? (end + 2) / 3 : coarse) - made.coarse.first[axis];
    }
    return made;
}

starmg_status element_mesh_complete(struct element_mesh *mesh)
{
    struct element_stencil *stencil = &mesh->stencil;
    const struct layout *layout = stencil->grid.layout;
    TRY(ALLOCATE(stencil->tiles, layout->count));
    TRY(ALLOCATE_ZEROED(stencil->arrays, layout->count));
    TRY(ALLOCATE_ZEROED(stencil->row_map, layout->count));
    for (int local = 0; local < layout->count; local++) {
        const struct element_tile *tile = &stencil->tiles[local];
        stencil->tiles[local] = element_mesh_tile(mesh, layout->first_tile + local);
        const size_t rows = (size_t)box_size(&tile->rows);
        TRY(buffer_create(&stencil->arrays[local], rows,
                          (size_t)stencil_row_size(tile) * sizeof(double)));
        TRY(buffer_create(&stencil->row_map[local], rows, sizeof(int32_t)));
        TRY(scratch_reserve(pass_scratch_bytes(tile)));
        TRY(scratch_reserve(assembly_scratch_bytes(tile)));
    }
    for (int part = 0; part < CELL_PARTS; part++)
        if (mesh->rows.parts[part])
            TRY(box_halo_create(&mesh->rows.grids[part], CELL_REACH, PRECISION_DOUBLE,
                                &mesh->cell_halos[part]));
    return STARMG_OK;
}

void element_mesh_destroy(struct element_mesh *mesh)
{
    struct element_stencil *stencil = &mesh->stencil;
    for (int part = 0; part < CELL_PARTS; part++)
        box_halo_destroy(&mesh->cell_halos[part]);
    cell_rows_destroy(&mesh->rows);
    for (int local = 0; stencil->row_map && local < stencil->grid.layout->count; local++) {
        buffer_destroy(&stencil->arrays[local]);
        buffer_destroy(&stencil->row_map[local]);
    }
    FREE_ALL(stencil->tiles, stencil->arrays, stencil->row_map);
    tiled_grid_destroy(&stencil->grid);
    *mesh = (struct element_mesh){0};
}

static bool locate_row(const void *context, int local, int64_t index, struct cell_block *block)
{
    const struct element_mesh *mesh = context;
    const struct box rows = tiled_grid_box(&mesh->rows.grids[CELL_MARKS], local);
    int64_t row[AXES];
    box_cell(&rows, index, row);
    *block = (struct cell_block){mesh->depth, {{0, row[Y], row[Z]}, {mesh->cells, 1, 1}}};
    if (mesh->dimensions == 2)
        block->box = (struct box){{0, row[Z], 0}, {mesh->cells, 1, 1}};
    return true;
}

starmg_status element_mesh_integration(const struct element_mesh *mesh,
                                       const struct material *material,
                                       struct integration **integration)
{
    struct vector *const *parts = mesh->rows.parts;
    const struct integration_request request = {
        material, mesh->dimensions, {parts[CELL_VALUES], parts[CELL_MARKS]}, locate_row, mesh,
        true};
    return integration_create(&request, integration);
}

void task_read_cells(struct task *task, const struct element_mesh *mesh, int local)
{
    for (int part = 0; part < CELL_PARTS; part++) {
        task_read(task, mesh->rows.parts[part], local);
        task_read(task, mesh->rows.parts[part] ? halo_peek(mesh->cell_halos[part].halo) : NULL,
                  local);
    }
}

struct tile_cells tile_cells_of(const struct element_mesh *mesh, int local, void *const data[])
{
    struct view views[CELL_PARTS] = {0};
    for (int part = 0; part < CELL_PARTS; part++)
        if (mesh->rows.parts[part])
            views[part] = (struct view){&mesh->cell_halos[part].windows[local], data[2 * part],
                                        data[2 * part + 1], PRECISION_DOUBLE};
    return (struct tile_cells){views[CELL_VALUES], views[CELL_MATRICES], views[CELL_MARKS]};
}

struct assembly_task {
    const struct element_mesh *mesh;
    int local;
    double since;
};

static void run_assemble(void *const data[], const void *arguments)
{
    const struct assembly_task *task = arguments;
    const struct tile_cells cells = tile_cells_of(task->mesh, task->local, data);
    element_assembly_kernels()->assemble(
        &task->mesh->stencil.tiles[task->local], &cells, task->since,
        (struct tile_stencil){data[CELL_BUFFERS], data[CELL_BUFFERS + 1]}, scratch_get());
}

static struct codelet assemble_codelet = {.name = "assemble_stencil", .run = run_assemble};

double element_mesh_flops(const struct element_mesh *mesh, int local)
{
    const struct element_tile *tile = &mesh->stencil.tiles[local];
    return 4.0 * cell_pairs(tile->dimensions) * (double)box_size(&tile->own);
}

void element_mesh_assemble(struct element_mesh *mesh, double mark)
{
    for (int part = 0; part < CELL_PARTS; part++)
        if (mesh->rows.parts[part])
            halo_fill(mesh->cell_halos[part].halo, mesh->rows.parts[part]);
    for (int local = 0; local < mesh->stencil.grid.layout->count; local++) {
        struct task task = {.codelet = &assemble_codelet};
        task_read_cells(&task, mesh, local);
        task_use(&task, &mesh->stencil.arrays[local], STARPU_RW);
        task_use(&task, &mesh->stencil.row_map[local], STARPU_RW);
        task.flops = element_mesh_flops(mesh, local);
        task_submit(&task, &(struct assembly_task){mesh, local, mesh->assembled},
                    sizeof(struct assembly_task));
    }
    mesh->assembled = mark;
}
