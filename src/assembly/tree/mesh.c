#include "assembly/tree/mesh.h"
#include "codelets/tree/assembly.h"
#include "codelets/vector/operations.h"
#include "runtime/memory.h"
#include "runtime/scratch.h"

int64_t field_width(int dimensions, enum field field)
{
    const int cells = cube_size(dimensions, PATCH_SIDE), blocks = cell_children(dimensions);
    const int widths[FIELDS] = {[FIELD_VALUES] = cells,
                                [FIELD_MATRICES] = cells * cell_pairs(dimensions),
                                [FIELD_BLOCK_VALUES] = blocks,
                                [FIELD_BLOCK_MATRICES] = blocks * cell_pairs(dimensions),
                                [FIELD_MARKS] = 1,
                                [FIELD_STENCILS] = cells * cell_children(dimensions),
                                [FIELD_TRANSFERS] = cells * cell_corners(dimensions),
                                [FIELD_LOADS] = blocks * cell_fine_vertices(dimensions),
                                [FIELD_SOLUTION] = cube_size(dimensions, CLOSED_SIDE),
                                [FIELD_GHOST_VALUES] = 1,
                                [FIELD_GHOST_MATRICES] = cell_pairs(dimensions)};
    return widths[field];
}

double *tree_mesh_field(const struct tree_mesh *mesh, enum field field, int local, int64_t index)
{
    return (double *)mesh->fields[field]->tiles[local].data +
           index * field_width(mesh->tree.dimensions, field);
}

static starmg_status create_fields(struct tree_mesh *mesh)
{
    const struct layout *finest = tree_mesh_layout(mesh);
    const int depth = mesh->tree.depth;
    for (enum field field = 0; field < FIELDS; field++) {
        TRY(layout_create(finest->team, finest->total_tiles, &mesh->field_layouts[field]));
        for (int local = 0; local < finest->count; local++) {
            const struct patch_tile *tile = &mesh->distribution.tiles[local];
            mesh->field_layouts[field]->length[local] =
                field_width(tile->dimensions, field) *
                (field >= FIELD_GHOST_VALUES ? tile->ghost_end[depth] : tile->slot_end[depth]);
        }
        TRY(vector_create(mesh->field_layouts[field], PRECISION_DOUBLE, &mesh->fields[field]));
    }
    for (int local = 0; local < finest->count; local++) {
        struct patch_tile *tile = &mesh->distribution.tiles[local];
        tile->values = mesh->fields[FIELD_VALUES]->tiles[local].data;
        tile->matrices = mesh->fields[FIELD_MATRICES]->tiles[local].data;
        tile->stencils = mesh->fields[FIELD_STENCILS]->tiles[local].data;
        tile->transfers = mesh->fields[FIELD_TRANSFERS]->tiles[local].data;
        tile->loads = mesh->fields[FIELD_LOADS]->tiles[local].data;
        TRY(scratch_reserve((size_t)finest->length[local] * sizeof(double)));
    }
    return STARMG_OK;
}

/* What planning an exchange needs for a while. */
struct planning {
    struct tree_mesh *mesh;
    struct links links;
    int64_t *lengths;
};

static starmg_status list_links(struct planning *planning, struct link_request request)
{
    planning->links.count = 0;
    return distribution_links(&planning->mesh->distribution, request, &planning->links);
}

static starmg_status plan_halo(struct planning *planning, struct link_request request,
                               struct halo **halo)
{
    const struct distribution *distribution = &planning->mesh->distribution;
    const struct layout *readers = distribution->layouts[request.target_depth];
    for (int local = 0; local < readers->count; local++) {
        const struct patch_level level =
            distribution_level(distribution, request.target_depth, local);
        planning->lengths[local] = request.reading == READ_FEET
                                       ? (int64_t)(slot_count(level) - first_deepest(level)) *
                                             cube_size(level.tile->dimensions, FOOT_SIDE)
                                       : level.tile->ghost_end[level.depth];
    }
    TRY(list_links(planning, request));
    return halo_create(distribution->layouts[request.source_depth], readers, planning->lengths,
                       PRECISION_DOUBLE, planning->links.items, planning->links.count, halo);
}

static starmg_status plan_cells(struct planning *planning, enum reading reading, int depth,
                                enum field target, struct exchange *exchanges[2])
{
    const struct tree_mesh *mesh = planning->mesh;
    const int finest = mesh->tree.depth;
    for (int part = 0; part < 2; part++) {
        const int width = part == 0 ? 1 : cell_pairs(mesh->tree.dimensions);
        TRY(list_links(planning,
                       (struct link_request){reading, depth, depth, finest, finest, -1, width}));
        TRY(exchange_create(mesh->field_layouts[FIELD_VALUES + part],
                            mesh->field_layouts[target + part], PRECISION_DOUBLE,
                            planning->links.items, planning->links.count, &exchanges[part]));
    }
    return STARMG_OK;
}

static starmg_status plan_depth(struct planning *planning, int depth)
{
    struct mesh_depth *own = &planning->mesh->depths[depth];
    TRY(plan_halo(planning,
                  (struct link_request){READ_WINDOWS, ROOT_DEPTH, depth, depth, depth, 0, 1},
                  &own->windows));
    TRY(vector_create(halo_peek(own->windows)->layout, PRECISION_DOUBLE, &own->returns));
    TRY(plan_halo(planning, (struct link_request){READ_WINDOWS, depth, depth, depth, depth, -1, 1},
                  &own->deepest));
    if (planning->mesh->distribution.layouts[depth]->total_tiles > 1)
        TRY(plan_cells(planning, READ_CELLS, depth, FIELD_GHOST_VALUES, own->cells));
    if (depth == ROOT_DEPTH)
        return STARMG_OK;
    TRY(plan_halo(planning, (struct link_request){READ_FEET, depth, depth, depth - 1, depth, 0, 1},
                  &own->feet));
    return plan_cells(planning, READ_BLOCKS, depth, FIELD_BLOCK_VALUES, own->blocks);
}

static starmg_status plan_exchanges(struct tree_mesh *mesh)
{
    struct planning planning = {.mesh = mesh};
    starmg_status status = ALLOCATE(planning.lengths, tree_mesh_layout(mesh)->count);
    for (int depth = ROOT_DEPTH; status == STARMG_OK && depth <= mesh->tree.depth; depth++)
        status = plan_depth(&planning, depth);
    FREE_ALL(planning.lengths, planning.links.items);
    return status;
}

starmg_status tree_mesh_create(struct tree *tree, struct team *team, int tiles,
                               struct tree_mesh **created)
{
    TRY(ALLOCATE_ZEROED(*created, 1));
    struct tree_mesh *mesh = *created;
    mesh->tree = *tree;
    tree->patches = NULL;
    TRY(distribution_create(&mesh->tree, team, tiles, &mesh->distribution));
    TRY(create_fields(mesh));
    TRY(ALLOCATE(mesh->tallies, tree_size(tree)));
    TRY(ALLOCATE(mesh->stale, tree_size(tree)));
    for (int32_t number = 0; number < tree_size(tree); number++)
        mesh->stale[number] = STALE_STENCILS;
    if (layout_is_local(tree_mesh_layout(mesh), 0))
        TRY(ALLOCATE(mesh->band, root_band_size(tree->dimensions)));
    TRY(plan_exchanges(mesh));
    /* Until they are integrated or an operator reaches them, cells stand in for any. */
    vector_fill(mesh->fields[FIELD_VALUES], 1);
    vector_fill(mesh->fields[FIELD_BLOCK_VALUES], 1);
    vector_fill(mesh->fields[FIELD_MARKS], 0);
    return team_agree(team, STARMG_OK);
}

void tree_mesh_destroy(struct tree_mesh *mesh)
{
    if (!mesh)
        return;
    tasks_wait();
    for (struct mesh_depth *own = mesh->depths; own <= mesh->depths + DEEPEST; own++) {
        vector_destroy(own->returns);
        halo_destroy(own->windows);
        halo_destroy(own->deepest);
        halo_destroy(own->feet);
        for (int part = 0; part < 2; part++) {
            exchange_destroy(own->cells[part]);
            exchange_destroy(own->blocks[part]);
        }
    }
    for (enum field field = 0; field < FIELDS; field++) {
        vector_destroy(mesh->fields[field]);
        layout_destroy(mesh->field_layouts[field]);
    }
    distribution_clear(&mesh->distribution);
    tree_clear(&mesh->tree);
    FREE_ALL(mesh->stale, mesh->tallies, mesh->band, mesh);
}

static bool locate(const void *context, int local, int64_t index, struct cell_block *block)
{
    const struct tree_mesh *mesh = context;
    const struct patch_slot *slot = &mesh->distribution.tiles[local].slots[index];
    block->depth = slot->depth;
    for (int axis = X; axis < AXES; axis++) {
        block->box.first[axis] = PATCH_SIDE * (int64_t)slot->at[axis];
        block->box.count[axis] = axis < mesh->tree.dimensions ? PATCH_SIDE : 1;
    }
    return patch_is_fresh(mesh, slot);
}

starmg_status tree_mesh_integration(struct tree_mesh *mesh, const struct material *material,
                                    struct integration **integration)
{
    const struct cells cells = {mesh->fields[FIELD_VALUES], mesh->fields[FIELD_MARKS]};
    return integration_create(
        &(struct integration_request){material, mesh->tree.dimensions, cells, locate, mesh, false},
        integration);
}
