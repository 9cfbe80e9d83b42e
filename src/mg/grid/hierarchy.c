#include "mg/grid/hierarchy.h"
#include "assembly/grid/rows.h"
#include "mg/grid/choice.h"
#include "mg/grid/coarse_grid.h"
#include "mg/grid/grid_level.h"
#include "mg/sparse/algebraic.h"
#include "mg/sparse/sparse_level.h"
#include "mg/structured/on_mesh.h"
#include "mg/subdomains.h"

/* The work on one level and all below it. */
struct descent {
    struct mesh *mesh;
    const struct survey *survey;
    double gain;
    struct method *method;
    struct level **level;
    int depth;

    /* While building: */
    double asked_omega;
    bool *uneven; /* set if some level halves only some of its axes */

    /* While refilling: */
    bool *refilled;
};

/* Lends `use` the rows of the mesh. */
static starmg_status with_rows(const struct descent *descent,
                               starmg_status (*use)(const struct descent *, struct rows *))
{
    struct mesh_rows cells = {0};
    struct rows *rows = NULL;
    const struct row_source source = {.layout = descent->mesh->grid.layout,
                                      .symmetric = true,
                                      .longest = MESH_ROW_LENGTH,
                                      .context = &cells,
                                      .row = mesh_row};
    starmg_status status = mesh_rows_create(descent->mesh, descent->gain, &cells);
    if (status == STARMG_OK)
        status = algebraic_rows(&source, &rows);
    mesh_rows_destroy(&cells);
    if (status == STARMG_OK)
        status = use(descent, rows);
    rows_destroy(rows);
    return status;
}

static bool is_small(const struct descent *descent)
{
    return descent->method->coarsening != COARSENING_NONE &&
           descent->mesh->grid.layout->unknowns <= descent->method->direct_size;
}

/* Whether this is the last rediscretised level of the caller's stack. */
static bool ends_stack(const struct descent *descent)
{
    const struct whole_list *stack = &descent->method->stack;
    return stack->count > 0 && descent->depth + 1 == stack->items[0] && !is_small(descent);
}

static starmg_status build_sparse(const struct descent *descent, struct rows *rows)
{
    struct mesh *mesh = descent->mesh;
    const bool stacked = ends_stack(descent);
    struct galerkin_walk walk = {
        .guide = {.dimensions = mesh->dimensions,
                  .finest = descent->depth == 0,
                  .has_body = stacked,
                  .tiling = mesh->grid.tiling,
                  .galerkin_levels = stacked ? descent->method->stack.items[1] : 0,
                  .coarsen = galerkin_walk_coarsen},
        .survey = descent->survey,
        .uneven = descent->uneven,
        .mesh = mesh};
    /* Below grid levels, what the sparse ones choose is not the method to report. */
    struct method own = *descent->method;
    own.omega = descent->asked_omega;
    const starmg_status status = hierarchy_create_guided(
        rows, &walk.guide, descent->depth == 0 && !stacked ? descent->method : &own,
        descent->level);
    mesh_destroy(&walk.own);
    return status;
}

static starmg_status refill_sparse(const struct descent *descent, struct rows *rows)
{
    return hierarchy_refill(rows, 1, *descent->level, descent->refilled);
}

static starmg_status fill_subdomains(const struct descent *descent, struct rows *rows)
{
    return subdomains_fill((*descent->level)->subdomains, rows, 1);
}

/* Gives a grid level its values, and does `work` on the next. */
static starmg_status descend(const struct descent *descent, struct grid_level *level,
                             starmg_status (*work)(void *))
{
    struct descent next = *descent;
    next.mesh = &level->step.coarse;
    next.depth++;
    next.level = &level->level.coarser;
    if (level->level.subdomains)
        TRY(with_rows(descent, fill_subdomains));
    stencil_assemble(&level->stencil, level->mesh, descent->gain);
    if (!level->level.coarse_layout)
        return STARMG_OK;
    mesh_step_average(&level->step);
    return team_delegate(level->level.layout->team, level->level.coarse_layout->team, work, &next);
}

static starmg_status add_coarse_mesh(const struct descent *descent, struct grid_level *level)
{
    struct mesh_step *step = &level->step;
    const enum coarsening coarsening = descent->method->coarsening;
    const double *typical_k = descent->survey->typical_k;
    if (method_remeshes(descent->method)) {
        TRY(mesh_step_remesh(level->mesh,
                             coarsening == COARSENING_FITTED ? remesh_fitted : remesh_uniformly,
                             typical_k, step));
    } else {
        bool halve[AXES];
        *descent->uneven |= !choose_halving(level->mesh, descent->survey, coarsening, halve);
        TRY(mesh_step_create(level->mesh, halve, typical_k, step));
    }
    TRY(coarse_grid_place(descent->method, level->level.layout, step->aligned.tiling,
                          SECONDS_PER_CELL, &step->coarse.grid));
    return mesh_step_place(step);
}

/* The grid still smooths and forms residuals, but the transfers are those of the product below. */
static starmg_status build_end_of_stack(const struct descent *descent)
{
    TRY(with_rows(descent, build_sparse));
    struct level **body = &sparse_level_of(*descent->level)->body;
    TRY(grid_level_create(descent->mesh, descent->method, body));
    (*descent->level)->kind = (*body)->kind;
    TRY(grid_level_complete((struct grid_level *)*body, descent->method, descent->depth == 0));
    return descend(descent, (struct grid_level *)*body, NULL);
}

static starmg_status build(void *context)
{
    const struct descent *descent = context;
    const struct method *method = descent->method;
    struct mesh *mesh = descent->mesh;
    const bool finest = descent->depth == 0;
    if (is_small(descent) ||
        (method->coarsening == COARSENING_FITTED && fitting_ends(mesh->axes, descent->survey)))
        return with_rows(descent, build_sparse);
    if (ends_stack(descent))
        return build_end_of_stack(descent);
    TRY(grid_level_create(mesh, method, descent->level));
    struct grid_level *level = (struct grid_level *)*descent->level;
    if (method->coarsening != COARSENING_NONE)
        TRY(add_coarse_mesh(descent, level));
    TRY(grid_level_complete(level, method, finest));
    if (subdomains_wanted(method))
        TRY(subdomains_attach(
            &level->level,
            &(struct subdomain_request){method, mesh->grid.tiling, mesh->dimensions, finest, true},
            1));
    return descend(descent, level, build);
}

static starmg_status check_stack(const struct method *method)
{
    if (method->stack.count == LIST_AUTO)
        return STARMG_OK;
    if (method->coarsening > COARSENING_SEMI || method->coarsening == COARSENING_NONE)
        return fail(STARMG_BAD_INPUT, "a stack begins with grid levels, so its coarsening is full, "
                                      "semi or auto: not algebraic, none or another");
    if (method->stack.items[0] == 0)
        return fail(STARMG_BAD_INPUT,
                    "GRID in a stack counts the finest level, so it is at least 1");
    return STARMG_OK;
}

starmg_status grid_hierarchy_build(struct mesh *mesh, const struct survey *survey, double gain,
                                   struct method *method, struct level **finest)
{
    if (structured_wanted(method))
        return structured_mesh_build(mesh, gain, method, finest);
    TRY(check_stack(method));
    TRY(subdomains_settle(method, mesh->dimensions));
    bool uneven = false;
    struct descent descent = {
        mesh, survey, gain, method, finest, .asked_omega = method->omega, .uneven = &uneven};
    const bool free_to_choose =
        method->coarsening == COARSENING_AUTO && method->stack.count == LIST_AUTO;
    if (method_is_algebraic(method) || is_small(&descent) ||
        (free_to_choose && method->shun_geometry))
        return with_rows(&descent, build_sparse);
    if (free_to_choose && !suits_halving(mesh, survey)) {
        bool fits = false;
        TRY(suits_fitting(mesh, survey, &fits));
        if (!fits && structured_can_serve(method) && suits_boxmg(mesh, survey)) {
            method->coarsening = COARSENING_BOXMG;
            return structured_mesh_build(mesh, gain, method, finest);
        }
        if (!fits)
            return with_rows(&descent, build_sparse);
        method->coarsening = COARSENING_FITTED;
    }
    if (method->coarsening == COARSENING_FITTED && fitting_ends(mesh->axes, survey)) {
        method->coarsening = COARSENING_CLASSICAL;
        return with_rows(&descent, build_sparse);
    }
    choose_grid_smoother(mesh, survey, method);
    TRY(build(&descent));
    TRY(team_broadcast(mesh->grid.layout->team, &uneven, sizeof uneven));
    if (method->coarsening == COARSENING_AUTO)
        method->coarsening = uneven ? COARSENING_SEMI : COARSENING_FULL;
    return STARMG_OK;
}

/* Whether the level would be laid out and coarsened about as it is. */
static bool still_suits(const struct descent *descent, const struct grid_level *level)
{
    const struct survey *survey = descent->survey;
    if (survey->rows_changed ||
        (survey->walls_changed &&
         (descent->method->coarsening == COARSENING_FITTED || !suits_halving(level->mesh, survey))))
        return false;
    if (level->step.remeshes)
        return same_anisotropy(level->step.typical_k, survey->typical_k);
    bool halve[AXES];
    choose_halving(level->mesh, survey, descent->method->coarsening, halve);
    for (int axis = X; level->level.coarse_layout && axis < AXES; axis++)
        if (halve[axis] != level->mesh->axes[axis].halved)
            return false;
    return true;
}

static starmg_status refill(void *context)
{
    const struct descent *descent = context;
    struct grid_level *level = grid_level_of(*descent->level);
    if (!level) {
        struct level *body = sparse_level_of(*descent->level)->body;
        if (body && descent->survey->rows_changed) {
            *descent->refilled = false;
            return STARMG_OK;
        }
        TRY(with_rows(descent, refill_sparse));
        return body ? descend(descent, (struct grid_level *)body, NULL) : STARMG_OK;
    }
    *descent->refilled = still_suits(descent, level);
    return *descent->refilled ? descend(descent, level, refill) : STARMG_OK;
}

starmg_status grid_hierarchy_refill(struct mesh *mesh, const struct survey *survey, double gain,
                                    const struct method *method, struct level *finest, bool *done)
{
    if (structured_wanted(method))
        return structured_mesh_refill(mesh, gain, finest, done);
    struct method same = *method;
    *done = true;
    TRY(refill(&(struct descent){mesh, survey, gain, &same, &finest, .refilled = done}));
    return team_broadcast(mesh->grid.layout->team, done, sizeof *done);
}
