#include "assembly/grid/input.h"
#include "codelets/grid/offered.h"
#include "mg/levels/grid/grid_level.h"
#include "mg/solver/solver.h"
#include "runtime/memory.h"
#include "runtime/runtime.h"
#include <math.h>

struct offer {
    struct offer *next;
    const struct grid_level *level;
    struct stencil stencil; /* the level's own is scaled, and may be in single precision */
    struct offered_tile *tiles;
    const starmg_tile **list;
};

void offers_destroy(struct offer **offers)
{
    while (*offers) {
        struct offer *offer = *offers;
        *offers = offer->next;
        stencil_destroy(&offer->stencil);
        memory_free(offer->tiles);
        memory_free((void *)offer->list);
        memory_free(offer);
    }
}

static starmg_box public_box(int dimensions, const struct box *box)
{
    starmg_box shown = {.count = {0, 0, 1}};
    for (int axis = 0; box_size(box) > 0 && axis < dimensions; axis++) {
        shown.first[axis] = box->first[inner_axis(dimensions, axis)];
        shown.count[axis] = box->count[inner_axis(dimensions, axis)];
    }
    return shown;
}

static void describe_tile(struct offer *offer, int local)
{
    const struct grid_level *level = offer->level;
    const struct mesh *mesh = level->mesh;
    const struct box box = tiled_grid_box(&mesh->grid, local);
    /* Restriction reads the residual one cell less far than it reads x. */
    const int depth = level->restriction_depth > 2 ? level->restriction_depth - 1 : 1;
    const struct box reach = tiling_grow(mesh->grid.tiling, &box, depth);
    struct offered_tile *tile = &offer->tiles[local];
    *tile = (struct offered_tile){.stencil = &offer->stencil,
                                  .local = local,
                                  .window = window_create(&box, &reach),
                                  .restriction_depth = level->restriction_depth};
    if (level->level.coarse_layout) {
        tile->restricted = level->step.boxes[local];
        tile->interpolated = level->sources.boxes[local];
    }
    tile->public.cells = public_box(mesh->dimensions, &box);
    for (int region = 0; region < GHOST_REGIONS; region++)
        tile->public.ghosts[region] = public_box(mesh->dimensions, &tile->window.regions[region]);
    tile->public.restricted = public_box(mesh->dimensions, &tile->restricted);
    tile->public.interpolated = public_box(mesh->dimensions, &tile->interpolated);
    offer->list[local] = &tile->public;
}

static starmg_status create(const struct grid_level *level, double sign, struct offer **offer)
{
    const int count = level->level.layout->count, depth = level->depth;
    TRY(ALLOCATE_ZEROED(*offer, 1));
    struct offer *self = *offer;
    self->level = level;
    TRY(ALLOCATE(self->tiles, count));
    TRY(ALLOCATE(self->list, count));
    TRY(stencil_create(level->mesh, depth, depth + 1, true, PRECISION_DOUBLE, &self->stencil));
    stencil_assemble(&self->stencil, level->mesh, sign);
    for (int local = 0; local < count; local++)
        describe_tile(self, local);
    tasks_wait();
    return STARMG_OK;
}

struct search {
    starmg_solver *solver;
    struct level *level;
    int depth, wanted;
    const struct offer *found; /* NULL on a rank that the level leaves out */
};

static starmg_status take(struct search *search)
{
    starmg_solver *solver = search->solver;
    const struct grid_level *level = (struct grid_level *)search->level;
    if (!(search->level->kind->traits & ON_GRID_LEVELS) || search->level->algebraic)
        return fail(STARMG_BAD_INPUT,
                    "the codelets are for rediscretised grid levels, and level %d "
                    "is of the kind %s%s",
                    search->depth, search->level->name,
                    search->level->kind->traits & ON_GRID_LEVELS ? " and ends a stack" : "");
    if (level->step.remeshes)
        return fail(STARMG_BAD_INPUT, "the codelets are for levels that halve their axes, so not "
                                      "for the coarsening fitted or uniform: use full or semi");
    for (search->found = solver->offers; search->found; search->found = search->found->next)
        if (search->found->level == level)
            return STARMG_OK;
    struct offer *offer = NULL;
    const starmg_status status =
        team_agree(level->level.layout->team,
                   create(level, copysign(1, solver->problem->system->gain), &offer));
    if (status != STARMG_OK || !offer) {
        offers_destroy(&offer);
        return status;
    }
    offer->next = solver->offers;
    search->found = solver->offers = offer;
    return STARMG_OK;
}

static starmg_status descend(void *context)
{
    struct search *search = context;
    const struct level *level = search->level;
    if (search->depth == search->wanted)
        return take(search);
    if (!level->coarse_layout || search->wanted < 0)
        return fail(STARMG_BAD_INPUT,
                    "there is no level %d: they are counted from 0, and there are %d",
                    search->wanted, search->solver->record.report.level_count);
    search->level = level->coarser;
    search->depth++;
    return team_delegate(level->layout->team, level->coarse_layout->team, descend, search);
}

static starmg_status list_tiles(starmg_solver *solver, int level, int *count,
                                const starmg_tile *const **tiles)
{
    struct search search = {.solver = solver, .level = solver->finest, .wanted = level};
    if (!count || !tiles)
        return fail(STARMG_BAD_INPUT, "the place for the tiles or their count is NULL");
    TRY(team_check_alike(solver->op->team, &level, sizeof level, "levels"));
    if (runtime_is_own())
        return fail(STARMG_BAD_INPUT, "the codelets are for a StarPU that the application started "
                                      "before it first called starmg");
    TRY(descend(&search));
    *count = search.found ? search.found->level->level.layout->count : 0;
    *tiles = search.found ? search.found->list : NULL;
    return STARMG_OK;
}

starmg_status starmg_solver_tiles(starmg_solver *solver, int level, int *count,
                                  const starmg_tile *const **tiles)
{
    DEFAULT_FLOATING_POINT();
    if (solver && !solver->asked.shows_tiles) {
        solver->asked.shows_tiles = true;
        if (solver->problem)
            solver->problem->spent |= solver->problem->is_for_one_method;
    }
    TRY(starmg_setup(solver));
    TRY(runtime_enter());
    const starmg_status status =
        team_agree(solver->op->team, list_tiles(solver, level, count, tiles));
    runtime_leave();
    return status;
}
