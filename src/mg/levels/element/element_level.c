/* The storage and the placement of element levels. */
#include "mg/levels/element/element_level.h"
#include "assembly/element/mesh.h"
#include "assembly/sparse/row_source.h"
#include "mg/hierarchy/capabilities.h"

starmg_status element_halos_create(const struct element_mesh *mesh, int depth, int count,
                                   struct box_halo *halos)
{
    for (int i = 0; mesh->stencil.grid.layout->total_tiles > 1 && i < count; i++)
        TRY(box_halo_create(&mesh->stencil.grid, depth, PRECISION_DOUBLE, &halos[i]));
    return STARMG_OK;
}

static void destroy(struct level *base)
{
    struct element_level *level = (struct element_level *)base;
    for (int i = 0; i < OPERANDS - FINE_OPERANDS; i++)
        halo_destroy(level->windows[i]);
    for (int i = 0; i < DEEP_HALOS; i++)
        box_halo_destroy(&level->halos[i]);
    box_halo_destroy(&level->tile_halo);
    element_step_destroy(&level->step);
}

void element_level_ripple(struct level *base, double mark)
{
    struct element_level *level = (struct element_level *)base;
    element_step_ripple(level->mesh, &level->step, mark);
}

void element_choose(const struct element_input *input, struct stage *stage)
{
    struct method *method = &stage->method;
    if (method->coarsening == COARSENING_AUTO && stage->setup->found.shuns_geometry)
        method->coarsening = COARSENING_CLASSICAL;
    if (method_is_algebraic(method))
        method->assembly = ASSEMBLY_EAGER;
    else
        capabilities_choose(
            method, ON_ELEMENTS | (input->material.kind == MATERIAL_UNIFORM ? ON_UNIFORM : 0));
    stage->setup->chosen = *method;
}

starmg_status element_rows(const struct element_mesh *mesh, struct rows **rows)
{
    return rows_from_source(&(struct row_source){mesh->stencil.grid.layout, true,
                                                 cell_children(mesh->dimensions), mesh,
                                                 element_mesh_row},
                            rows);
}

static starmg_status give_rows(struct level *level, const struct stage *stage, struct rows **rows)
{
    (void)stage;
    return element_rows(((struct element_level *)level)->mesh, rows);
}

static int coarse_box(const void *mesh, int tile, struct box boxes[GHOST_REGIONS])
{
    boxes[0] = element_mesh_tile(mesh, tile).coarse;
    return 1;
}

static starmg_status coarsen(struct level *base, struct stage *stage)
{
    struct element_level *level = (struct element_level *)base;
    const struct method *method = &stage->method;
    const struct element_mesh *mesh = level->mesh;
    struct element_mesh *coarse = &level->step.coarse;
    if (mesh->depth <= 1 || method->coarsening == COARSENING_NONE)
        return STARMG_OK;
    TRY(element_tiles_coarse(mesh, method, coarse));
    base->coarse_layout = coarse->stencil.grid.layout;
    TRY(element_step_complete(mesh, method->coarsening == COARSENING_BOXMG, &level->step));
    const bool fuses = stage->depth == 0 && method_is_additive(method);
    for (int i = 0; i < (fuses ? OPERANDS - FINE_OPERANDS : 1); i++)
        TRY(box_copies_create(&coarse->stencil.grid, base->layout, coarse_box, mesh,
                              PRECISION_DOUBLE, &level->windows[i]));
    return STARMG_OK;
}

/* Operators reach the coarser levels by rippling, so a refill is for the smoothers alone. */
static starmg_status hand_over(struct level *level, struct stage *next)
{
    struct element_mesh *coarse = &((struct element_level *)level)->step.coarse;
    if (next->refilled)
        return STARMG_OK;
    TRY(element_mesh_complete(coarse));
    return element_level_create(coarse, next);
}

starmg_status element_level_create(struct element_mesh *mesh, struct stage *stage)
{
    static const struct level_kind kind = {ON_ELEMENTS, coarsen, .hand_over = hand_over,
                                           .rows = give_rows, .destroy = destroy};
    const struct method *method = &stage->method;
    const int64_t line = 3 * mesh->cells - 5;
    TRY(level_create(
        stage, sizeof(struct element_level),
        (struct level){&kind, "elements", line * line * (mesh->dimensions == 3 ? line : 1),
                       &element_operations, mesh->stencil.grid.layout, .lowest = ELEMENT_LOWEST,
                       .solves = mesh->depth <= 1 && !method_is_additive(method) &&
                                 method->coarsening != COARSENING_NONE,
                       .transfer = &element_transfer, .fused = &element_passes}));
    struct element_level *level = (struct element_level *)*stage->level;
    level->mesh = mesh;
    if (level->level.relaxation == RELAX_GAUSS_SEIDEL)
        level->level.colours = row_colours(mesh->dimensions);
    stage->tiling = mesh->stencil.grid.tiling;
    stage->dimensions = mesh->dimensions;
    stage->lacks_values = true;
    const bool has_directions = stage->depth == 0 || smoother_type_of(method)->is_nonlinear;
    TRY(element_halos_create(mesh, TILE_REACH, has_directions ? DEEP_HALOS : AT_OTHER,
                             level->halos));
    TRY(element_halos_create(mesh, 1, method_is_relaxed(method), &level->tile_halo));
    level->level.halo = level->tile_halo.halo;
    return STARMG_OK;
}
