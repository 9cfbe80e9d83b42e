#include "mg/grid/hierarchy.h"
#include "assembly/grid/rows.h"
#include "mg/grid/choice.h"
#include "mg/grid/grid_level.h"
#include "mg/grid/partition.h"
#include "mg/placement.h"
#include "mg/sparse/algebraic.h"

/* The work on one level and all below it. */
struct descent {
    struct mesh *mesh;
    const struct survey *survey;
    double gain;
    struct method *method;
    bool finest;
    struct level **level;
    bool *refilled; /* NULL while building */
    bool *uneven;   /* set if some level halves only some of its axes */
};

static starmg_status hand_to_algebra(const struct descent *descent)
{
    /* Below grid levels, what the algebraic ones choose is not the method to report. */
    struct method own = *descent->method;
    if (!descent->finest)
        own.omega = 0;
    struct mesh_rows rows = {0};
    const struct row_source source = {.layout = descent->mesh->grid.layout,
                                      .symmetric = true,
                                      .longest = MESH_ROW_LENGTH,
                                      .context = &rows,
                                      .row = mesh_row};
    starmg_status status = mesh_rows_create(descent->mesh, descent->gain, &rows);
    if (status == STARMG_OK && descent->refilled)
        status = algebraic_refill(&source, &own, *descent->level, descent->refilled);
    else if (status == STARMG_OK)
        status =
            algebraic_create(&source, descent->finest ? descent->method : &own, descent->level);
    mesh_rows_destroy(&rows);
    return status;
}

static starmg_status descend(const struct descent *descent, struct grid_level *level,
                             starmg_status (*work)(void *))
{
    struct descent next = *descent;
    next.mesh = &level->step.coarse;
    next.finest = false;
    next.level = &level->level.coarser;
    stencil_assemble(&level->stencil, level->mesh, descent->gain);
    if (!level->level.coarse_layout)
        return STARMG_OK;
    mesh_step_average(&level->step);
    return team_delegate(level->level.layout->team, level->level.coarse_layout->team, work, &next);
}

static starmg_status add_coarse_mesh(const struct descent *descent, struct grid_level *level)
{
    struct mesh_step *step = &level->step;
    struct tiled_grid *coarse = &step->coarse.grid;
    bool halve[AXES];
    choose_halving(level->mesh, descent->survey, descent->method->coarsening, halve);
    for (int axis = X; axis < AXES; axis++)
        *descent->uneven = *descent->uneven || (!halve[axis] && level->mesh->axes[axis].cells > 1);
    TRY(mesh_step_create(level->mesh, halve, descent->survey->typical_k, step));
    const struct tiling *inherited = step->aligned.tiling;
    struct placement placement =
        placement_choose(descent->method, level->level.layout,
                         grid_load(step->aligned.layout->unknowns,
                                   partition_coarse_tiles(inherited, descent->method)),
                         partition_least_size(descent->method));
    TRY(partition_coarse(inherited, descent->method, placement.tiles, &coarse->tiling));
    placement.tiles = tiling_total(coarse->tiling);
    TRY(placement_layout(level->level.layout, placement, &coarse->layout));
    tiled_grid_measure(coarse);
    return mesh_step_place(step);
}

static starmg_status build(void *context)
{
    const struct descent *descent = context;
    const bool alone = descent->method->coarsening == COARSENING_NONE;
    if (!alone && descent->mesh->grid.layout->unknowns <= descent->method->direct_size)
        return hand_to_algebra(descent);
    TRY(grid_level_create(descent->mesh, descent->method, descent->level));
    struct grid_level *level = (struct grid_level *)*descent->level;
    if (!alone)
        TRY(add_coarse_mesh(descent, level));
    TRY(grid_level_complete(level, descent->method, descent->finest));
    return descend(descent, level, build);
}

starmg_status grid_hierarchy_build(struct mesh *mesh, const struct survey *survey, double gain,
                                   struct method *method, struct level **finest)
{
    bool uneven = false;
    struct descent descent = {mesh, survey, gain, method, true, finest, NULL, &uneven};
    const bool automatic = method->coarsening == COARSENING_AUTO;
    if (method_is_algebraic(method) ||
        (automatic && (method->shun_geometry || !suits_geometry(mesh, survey))) ||
        (method->coarsening != COARSENING_NONE &&
         mesh->grid.layout->unknowns <= method->direct_size))
        return hand_to_algebra(&descent);
    choose_grid_smoother(mesh, method);
    TRY(build(&descent));
    TRY(team_broadcast(mesh->grid.layout->team, &uneven, sizeof uneven));
    if (automatic)
        method->coarsening = uneven ? COARSENING_SEMI : COARSENING_FULL;
    return STARMG_OK;
}

static starmg_status refill(void *context)
{
    const struct descent *descent = context;
    if ((*descent->level)->operations != &grid_level_operations)
        return hand_to_algebra(descent);
    struct grid_level *level = (struct grid_level *)*descent->level;
    bool halve[AXES];
    choose_halving(level->mesh, descent->survey, descent->method->coarsening, halve);
    for (int axis = X; level->level.coarse_layout && axis < AXES; axis++)
        if (halve[axis] != level->mesh->axes[axis].halved)
            *descent->refilled = false;
    return *descent->refilled ? descend(descent, level, refill) : STARMG_OK;
}

starmg_status grid_hierarchy_refill(struct mesh *mesh, const struct survey *survey, double gain,
                                    const struct method *method, struct level *finest, bool *done)
{
    struct method same = *method;
    *done = true;
    TRY(refill(&(struct descent){mesh, survey, gain, &same, true, &finest, done, NULL}));
    return team_broadcast(mesh->grid.layout->team, done, sizeof *done);
}
