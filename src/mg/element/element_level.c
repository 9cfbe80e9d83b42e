/* The storage and the placement of element levels. */
#include "mg/element/element_level.h"
#include "mg/element/tiles.h"
#include "runtime/memory.h"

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
    memory_free(level);
}

void element_level_ripple(struct level *base, double mark)
{
    struct element_level *level = (struct element_level *)base;
    element_step_ripple(level->mesh, &level->step, mark);
}

static struct level_operations choose_operations(const struct element_mesh *mesh,
                                                 const struct method *method, bool finest)
{
    struct level_operations operations = element_level_operations;
    operations.destroy = destroy;
    if (mesh->depth > 1 || method_is_additive(method) || method->coarsening == COARSENING_NONE)
        operations.solve = NULL;
    if (!finest || !method_is_additive(method) || method->smoother != SMOOTHER_JACOBI ||
        method->sweeps.pre + method->sweeps.post != 1)
        operations.turn_over = NULL;
    return operations;
}

static int coarse_box(const void *mesh, int tile, struct box boxes[GHOST_REGIONS])
{
    boxes[0] = element_mesh_tile(mesh, tile).coarse;
    return 1;
}

struct descent {
    struct element_mesh *mesh;
    const struct method *method;
    struct level **level;
    bool finest;
};

static starmg_status build(void *context);

static starmg_status add_coarser(struct element_level *level, const struct method *method)
{
    const struct element_mesh *mesh = level->mesh;
    struct element_mesh *coarse = &level->step.coarse;
    TRY(element_tiles_coarse(mesh, method, coarse));
    level->level.coarse_layout = coarse->stencil.grid.layout;
    TRY(element_step_complete(mesh, method->coarsening == COARSENING_BOXMG, &level->step));
    for (int i = 0; i < (level->operations.turn_over ? OPERANDS - FINE_OPERANDS : 1); i++)
        TRY(box_copies_create(&coarse->stencil.grid, level->level.layout, coarse_box, mesh,
                              PRECISION_DOUBLE, &level->windows[i]));
    return team_delegate(level->level.layout->team, level->level.coarse_layout->team, build,
                         &(struct descent){coarse, method, &level->level.coarser, false});
}

static starmg_status build(void *context)
{
    const struct descent *descent = context;
    const struct method *method = descent->method;
    struct element_mesh *mesh = descent->mesh;
    const int64_t line = 3 * mesh->cells - 5;
    struct element_level *level = NULL;
    TRY(ALLOCATE(level, 1));
    *level = (struct element_level){
        .level = {.operations = &level->operations,
                  .layout = mesh->stencil.grid.layout,
                  .precision = PRECISION_DOUBLE,
                  .kind = "elements",
                  .nonzeros = line * line * (mesh->dimensions == 3 ? line : 1)},
        .operations = choose_operations(mesh, method, descent->finest),
        .mesh = mesh,
        .smoother = method->smoother,
        .omega = method->omega};
    *descent->level = &level->level;
    if (!descent->finest)
        TRY(element_mesh_complete(mesh));
    TRY(element_halos_create(mesh, TILE_REACH, descent->finest ? DEEP_HALOS : AT_OTHER,
                             level->halos));
    TRY(element_halos_create(mesh, 1, method_is_relaxed(method), &level->tile_halo));
    return mesh->depth > 1 && method->coarsening != COARSENING_NONE ? add_coarser(level, method)
                                                                    : STARMG_OK;
}

starmg_status element_levels_create(struct element_mesh *mesh, const struct method *method,
                                    struct level **finest)
{
    return build(&(struct descent){mesh, method, finest, true});
}
