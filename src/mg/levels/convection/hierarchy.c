#include "mg/hierarchy/agglomeration.h"
#include "mg/hierarchy/capabilities.h"
#include "mg/levels/convection/convection_level.h"
#include "mg/levels/grid/partition.h"

/* Of a visit to a coarse level, for the cost model. */
static const double SECONDS_PER_CELL = 1e-8;

/* The hybrid smoother gives up colours so as to keep its slabs, and the plane smoother slabs. */
static int least_colours(const struct method *method)
{
    return method->smoother == SMOOTHER_HYBRID ? 1 : COLOURS;
}

static bool is_solved(const struct slabs *slabs, const struct method *method)
{
    const struct layout *layout = slabs->grid->layout;
    const int64_t planes = slabs->grid->tiling->cells[Z];
    if (method->coarsening == COARSENING_NONE)
        return false;
    if (layout->total_tiles == 1)
        return planes <= slabs->colours || layout->unknowns <= method->direct_size;
    return method->cycle == CHOOSE_U &&
           planes / 2 < (int64_t)least_colours(method) * layout->total_tiles;
}

static struct placement place(const struct layout *finer, const struct method *method,
                              const int64_t cells[AXES])
{
    const int64_t unknowns = cells[X] * cells[Y] * cells[Z];
    const int most = slabs_fitting(cells[Z], least_colours(method), finer->total_tiles);
    if (method->cycle == CHOOSE_U && finer->total_tiles > 1)
        return (struct placement){most, 1};

    const bool keeps_slabs = method->smoother == SMOOTHER_HYBRID && method->least_size == 0;
    const int least = keeps_slabs ? 1 : partition_least_size(method);
    const struct level_load load = {(double)unknowns, SECONDS_PER_CELL * (double)unknowns,
                                    slabs_fitting(most, 1, unknowns / least)};
    struct placement placement = placement_choose(method, finer, load, least);
    placement.tiles = placement.tiles < most ? placement.tiles : most;
    return placement;
}

static starmg_status coarsen(struct level *level, struct stage *stage)
{
    struct convection_level *self = (struct convection_level *)level;
    level->solves = is_solved(&self->slabs, &stage->method);
    if (level->solves || stage->method.coarsening == COARSENING_NONE)
        return STARMG_OK;
    const int64_t *fine = self->slabs.grid->tiling->cells;
    const int64_t cells[AXES] = {fine[X], fine[Y], fine[Z] / 2};
    const struct placement placement = place(level->layout, &stage->method, cells);
    self->coarse_colours = COLOURS;
    while (slabs_fitting(cells[Z], self->coarse_colours, placement.tiles) < placement.tiles)
        self->coarse_colours /= 2;
    TRY(placement_layout(level->layout, placement, &self->coarse.layout));
    TRY(slabs_tile(cells, self->coarse_colours, &self->coarse));
    return convection_level_connect(self);
}

static starmg_status hand_over(struct level *level, struct stage *next);

static starmg_status create(const struct flow *flow, const struct tiled_grid *grid, int colours,
                            struct stage *stage)
{
    static const struct level_kind kind = {ON_CONVECTION, coarsen, .hand_over = hand_over,
                                           .destroy = convection_level_destroy};
    const struct slabs slabs = {grid, flow_step(flow, INT64_C(1) << stage->depth), colours, NULL};
    TRY(convection_level_create(&kind, slabs, stage));
    ((struct convection_level *)*stage->level)->flow = flow;
    return STARMG_OK;
}

static starmg_status hand_over(struct level *level, struct stage *next)
{
    const struct convection_level *self = (struct convection_level *)level;
    return create(self->flow, &self->coarse, self->coarse_colours, next);
}

starmg_status convection_hierarchy_descend(const struct flow *flow, const struct tiled_grid *grid,
                                           struct stage *stage)
{
    if (stage->method.coarsening != COARSENING_NONE)
        stage->method.coarsening = COARSENING_SEMI_Z;
    capabilities_choose(&stage->method, ON_CONVECTION);
    stage->setup->chosen = stage->method;
    stage->setup->found.forward_only = true;
    return hierarchy_descend(stage, create(flow, grid, COLOURS, stage));
}
