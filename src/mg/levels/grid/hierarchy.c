#include "mg/levels/grid/hierarchy.h"
#include "assembly/grid/rows.h"
#include "assembly/sparse/row_source.h"
#include "assembly/structured/mesh_source.h"
#include "mg/hierarchy/capabilities.h"
#include "mg/levels/grid/choice.h"
#include "mg/levels/grid/coarse_grid.h"
#include "mg/levels/grid/grid_level.h"
#include "mg/levels/sparse/sparse_level.h"
#include "mg/levels/structured/structured_level.h"

static struct grid_level *self_of(struct level *level)
{
    return (struct grid_level *)level;
}

static starmg_status read_rows(struct mesh *mesh, double gain, struct rows **rows)
{
    struct mesh_rows cells = {0};
    const struct row_source source = {mesh->grid.layout, true, MESH_ROW_LENGTH, &cells, mesh_row};
    starmg_status status = mesh_rows_create(mesh, gain, &cells);
    if (status == STARMG_OK)
        status = rows_from_source(&source, rows);
    mesh_rows_destroy(&cells);
    return status;
}

static starmg_status give_rows(struct level *level, const struct stage *stage, struct rows **rows)
{
    return read_rows(self_of(level)->mesh, stage->gain, rows);
}

/* ---- Rediscretised levels ---- */

static starmg_status coarsen(struct level *level, struct stage *stage)
{
    struct grid_level *self = self_of(level);
    struct mesh_step *step = &self->step;
    const struct method *method = &stage->method;
    const double *typical_k = self->survey->typical_k;
    if (method->coarsening == COARSENING_NONE)
        return grid_level_complete(self, stage);
    if (method_remeshes(method)) {
        TRY(mesh_step_remesh(
            self->mesh, method->coarsening == COARSENING_FITTED ? remesh_fitted : remesh_uniformly,
            typical_k, step));
    } else {
        bool halve[AXES];
        stage->setup->found.is_semi |=
            !choose_coarsened_axes(self->mesh, self->survey, method->coarsening, halve);
        TRY(mesh_step_create(self->mesh, halve, typical_k, step));
    }
    TRY(coarse_grid_place(method, level->layout, step->aligned.tiling, SECONDS_PER_CELL,
                          &step->coarse.grid));
    TRY(mesh_step_place(step));
    return grid_level_complete(self, stage);
}

/* Whether the level would be laid out and coarsened about as it is. */
static bool still_suits(const struct grid_level *level, enum coarsening coarsening)
{
    const struct survey *survey = level->survey;
    if (survey->rows_changed ||
        (survey->jumps_changed &&
         (coarsening == COARSENING_FITTED || !suits_rediscretising(level->mesh, survey))))
        return false;
    if (level->step.remeshes)
        return same_anisotropy(level->step.typical_k, survey->typical_k);
    bool halve[AXES];
    choose_coarsened_axes(level->mesh, survey, coarsening, halve);
    for (int axis = X; level->level.coarse_layout && axis < AXES; axis++)
        if (halve[axis] != level->mesh->axes[axis].halved)
            return false;
    return true;
}

static starmg_status review(struct level *level, struct stage *stage)
{
    *stage->refilled = still_suits(self_of(level), stage->method.coarsening);
    return STARMG_OK;
}

static starmg_status fill(struct level *level, struct stage *stage)
{
    struct grid_level *self = self_of(level);
    stencil_assemble(&self->stencil, self->mesh, stage->gain);
    if (level->algebraic)
        return algebraic_fill(level, stage);
    if (level->coarse_layout)
        mesh_step_average(&self->step);
    return STARMG_OK;
}

static starmg_status take_mesh(struct mesh *mesh, const struct survey *survey, struct stage *stage);

static starmg_status hand_over(struct level *level, struct stage *next)
{
    return take_mesh(&self_of(level)->step.coarse, self_of(level)->survey, next);
}

static const struct level_kind rediscretised = {ON_GRID_LEVELS,
                                                coarsen,
                                                review,
                                                fill,
                                                hand_over,
                                                .rows = give_rows,
                                                .destroy = grid_level_destroy};

/* ---- The last of them in a stack, whose transfer is that of the product below ---- */

static starmg_status coarsen_rows(struct level *level, struct stage *stage)
{
    struct grid_level *self = self_of(level);
    TRY(grid_level_complete(self, stage));
    level->algebraic = &self->algebraic;
    level->transfer = &algebraic_transfer;
    self->algebraic.origin = (struct algebraic_origin){
        .galerkin_levels = stage->method.stack.items[1], self->mesh, self->survey};
    return algebraic_coarsen(level, stage);
}

static starmg_status review_rows(struct level *level, struct stage *stage)
{
    *stage->refilled = !self_of(level)->survey->rows_changed;
    return algebraic_review(level, stage);
}

/* The weight that suits a grid's sweeps is not that of algebraic levels. */
static starmg_status hand_over_rows(struct level *level, struct stage *next)
{
    next->method.omega = next->setup->asked->omega;
    return algebraic_hand_over(level, next);
}

static const struct level_kind end_of_stack = {ON_GRID_LEVELS,
                                               coarsen_rows,
                                               review_rows,
                                               fill,
                                               hand_over_rows,
                                               .rows = give_rows,
                                               .destroy = grid_level_destroy};

/* ---- Which kind a mesh gets ---- */

static bool is_small(const struct mesh *mesh, const struct method *method)
{
    return method->coarsening != COARSENING_NONE &&
           mesh->grid.layout->unknowns <= method->direct_size;
}

static starmg_status take_mesh(struct mesh *mesh, const struct survey *survey, struct stage *stage)
{
    struct method *method = &stage->method;
    stage->tiling = mesh->grid.tiling;
    stage->dimensions = mesh->dimensions;
    if (stage->refilled ? (*stage->level)->kind->traits & ON_ALGEBRAIC_LEVELS
                        : is_small(mesh, method) || (method->coarsening == COARSENING_FITTED &&
                                                     fitting_ends(mesh->axes, survey))) {
        method->omega = stage->setup->asked->omega;
        TRY(read_rows(mesh, stage->gain, &stage->rows));
        return sparse_level_take(stage, (struct algebraic_origin){0});
    }
    const bool ends_stack = method->stack.count > 0 && stage->depth + 1 == method->stack.items[0];
    return stage->refilled ? STARMG_OK
                           : grid_level_create(ends_stack ? &end_of_stack : &rediscretised,
                                               !ends_stack, mesh, survey, stage);
}

/* Settles what "auto" leaves open between rediscretised, structured and algebraic levels. */
static starmg_status choose_levels(const struct mesh *mesh, const struct survey *survey,
                                   struct stage *stage, unsigned *levels)
{
    struct method *method = &stage->method;
    const bool free_to_choose =
        method->coarsening == COARSENING_AUTO && method->stack.count == LIST_AUTO;
    *levels = structured_wanted(method) ? ON_STRUCTURED_LEVELS : ON_ALGEBRAIC_LEVELS;
    if (structured_wanted(method) || method_is_algebraic(method) || is_small(mesh, method) ||
        (free_to_choose && stage->setup->found.shuns_geometry))
        return STARMG_OK;
    if (free_to_choose && !suits_rediscretising(mesh, survey)) {
        bool fits = false;
        TRY(suits_fitting(mesh, survey, &fits));

        const bool is_plain = !method_needs_rows(method) && !method_is_relaxed(method);
        if (!fits && is_plain && suits_boxmg(mesh, survey))
            *levels = ON_STRUCTURED_LEVELS;
        if (!fits)
            return STARMG_OK;
        method->coarsening = COARSENING_FITTED;
    }
    if (method->coarsening == COARSENING_FITTED && fitting_ends(mesh->axes, survey))
        method->coarsening = COARSENING_CLASSICAL;
    else
        *levels = ON_GRID_LEVELS;
    return STARMG_OK;
}

static starmg_status descend_structured(struct mesh *mesh, struct stage *stage)
{
    struct mesh_source stencil;
    starmg_status status = mesh_source_create(mesh, stage->gain, &stencil);
    if (status == STARMG_OK)
        status = structured_hierarchy_descend(&stencil.source, stage);
    mesh_source_destroy(&stencil);
    return status;
}

starmg_status grid_hierarchy_descend(struct mesh *mesh, const struct survey *survey,
                                     struct stage *stage)
{
    struct team *team = mesh->grid.layout->team;
    struct setup *setup = stage->setup;
    if (stage->refilled && structured_wanted(&stage->method))
        return descend_structured(mesh, stage);
    if (stage->refilled) {
        TRY(hierarchy_descend(stage, take_mesh(mesh, survey, stage)));
        return team_broadcast(team, stage->refilled, sizeof *stage->refilled);
    }
    if (stage->method.stack.count > 0 && stage->method.stack.items[0] == 0)
        return fail(STARMG_BAD_INPUT,
                    "GRID in a stack counts the finest level, so it is at least 1");
    unsigned levels = 0;
    TRY(choose_levels(mesh, survey, stage, &levels));
    if (levels == ON_STRUCTURED_LEVELS)
        return descend_structured(mesh, stage);
    if (levels == ON_ALGEBRAIC_LEVELS) {
        stage->tiling = mesh->grid.tiling;
        stage->dimensions = mesh->dimensions;
        return sparse_hierarchy_descend(stage, read_rows(mesh, stage->gain, &stage->rows));
    }
    choose_grid_smoother(mesh, survey, stage);
    setup->chosen = stage->method;
    TRY(hierarchy_descend(stage, take_mesh(mesh, survey, stage)));
    TRY(team_broadcast(team, &setup->found.is_semi, sizeof setup->found.is_semi));
    if (setup->chosen.coarsening == COARSENING_AUTO)
        setup->chosen.coarsening = setup->found.is_semi ? COARSENING_SEMI : COARSENING_FULL;
    return STARMG_OK;
}
