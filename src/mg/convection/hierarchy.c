#include "mg/convection/hierarchy.h"
#include "mg/convection/convection_level.h"
#include "mg/grid/partition.h"
#include "mg/placement.h"

/* Of a visit to a coarse level, for the cost model. */
static const double SECONDS_PER_CELL = 1e-8;

struct stage {
    const struct flow *flow;
    const struct method *method;
    const struct tiled_grid *grid;
    int64_t stride; /* between its planes, in those of the finest level */
    int colours;
    struct level **level;
};

/* The hybrid smoother gives up colours so as to keep its slabs, and the plane smoother slabs. */
static int least_colours(const struct method *method)
{
    return method->smoother == SMOOTHER_HYBRID ? 1 : COLOURS;
}

static bool is_solved(const struct stage *stage)
{
    const struct method *method = stage->method;
    const struct layout *layout = stage->grid->layout;
    const int64_t planes = stage->grid->tiling->cells[Z];
    if (method->coarsening == COARSENING_NONE)
        return false;
    if (layout->total_tiles == 1)
        return planes <= stage->colours || layout->unknowns <= method->direct_size;
    return method->cycle == CHOOSE_U &&
           planes / 2 < (int64_t)least_colours(method) * layout->total_tiles;
}

static struct placement place(const struct stage *stage, const int64_t cells[AXES])
{
    const struct method *method = stage->method;
    const struct layout *finer = stage->grid->layout;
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

static starmg_status build(void *context)
{
    const struct stage *stage = context;
    const struct slabs slabs = {stage->grid, flow_step(stage->flow, stage->stride), stage->colours,
                                NULL};
    const bool solved = is_solved(stage);
    TRY(convection_level_create(slabs, solved, stage->level));
    if (solved || stage->method->coarsening == COARSENING_NONE)
        return STARMG_OK;

    struct convection_level *self = (struct convection_level *)*stage->level;
    const int64_t *fine = stage->grid->tiling->cells;
    const int64_t cells[AXES] = {fine[X], fine[Y], fine[Z] / 2};
    const struct placement placement = place(stage, cells);
    struct stage next = {stage->flow,       stage->method, &self->coarse,
                         2 * stage->stride, COLOURS,       &self->level.coarser};
    while (slabs_fitting(cells[Z], next.colours, placement.tiles) < placement.tiles)
        next.colours /= 2;
    TRY(placement_layout(stage->grid->layout, placement, &self->coarse.layout));
    TRY(slabs_tile(cells, next.colours, &self->coarse));
    TRY(convection_level_connect(self));
    return team_delegate(stage->grid->layout->team, self->coarse.layout->team, build, &next);
}

starmg_status convection_hierarchy_build(const struct flow *flow, const struct tiled_grid *grid,
                                         const struct method *method, struct level **finest)
{
    return build(&(struct stage){flow, method, grid, 1, COLOURS, finest});
}
