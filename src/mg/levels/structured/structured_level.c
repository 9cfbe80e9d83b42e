/* The storage of structured levels, and their values. */
#include "mg/levels/structured/structured_level.h"
#include "assembly/grid/input.h"
#include "assembly/sparse/row_source.h"
#include "mg/hierarchy/builder.h"
#include "mg/hierarchy/capabilities.h"
#include "mg/levels/sparse/sparse_level.h"

static struct structured_level *self_of(struct level *level)
{
    return (struct structured_level *)level;
}

static unsigned choose_halved(const struct recipe *recipe, unsigned live)
{
    if (live == 0 || (recipe->in_planes && set_size(live) == 1))
        return 0;
    if (recipe->semi_axis < 0)
        return live;
    return 1U << (set_has(live, recipe->semi_axis) ? recipe->semi_axis
                  : set_has(live, Z)               ? Z
                  : set_has(live, Y)               ? Y
                                                   : X);
}

/* With semicoarsening, blocks lie across the halved axis. They never span all of several axes. */
static starmg_status add_blocks(struct structured_level *self, const struct method *method,
                                unsigned live, unsigned halved)
{
    const struct recipe *recipe = &self->recipe;
    const unsigned axes = recipe->semi_axis >= 0 && halved != live ? live & ~halved : live;
    const int size = set_size(live) == AXES ? recipe->block_axes : 1;
    TRY(blocks_create(self->coefficients, recipe, method, axes, size, &self->blocks));
    self->level.colours = self->blocks.count;
    const struct zebra *last = &self->blocks.colours[self->blocks.count - 1];
    const struct tiling *tiling = self->coefficients->grid->tiling;
    self->spans = set_size(halved) == 1 && last->axes == (live & ~halved);
    self->injects =
        size == 1 && self->blocks.count == 2 && last->colour_set.axes == halved && last->omega == 1;
    for (int axis = X; axis < AXES; axis++)
        if (set_has(halved, axis) && tiling->periodic[axis] && tiling->cells[axis] % 2 == 1)
            self->injects = false;
    return method_is_relaxed(method) && self->level.layout->total_tiles > 1
               ? tile_blocks_create(self->coefficients, method, axes, size, &self->tile_blocks)
               : STARMG_OK;
}

static bool is_direct(const struct recipe *recipe, const struct layout *layout,
                      const struct method *method)
{
    return !recipe->in_planes && method->coarsening != COARSENING_NONE &&
           layout->unknowns <= method->direct_size;
}

static starmg_status coarsen(struct level *level, struct stage *stage)
{
    struct structured_level *self = self_of(level);
    const struct method *method = &stage->method;
    const bool zebra = level->relaxation == RELAX_ZEBRA, stays = method->cycle == CHOOSE_U;
    const unsigned live = points_axes(self->coefficients->form.points);
    const unsigned halved =
        method->coarsening == COARSENING_NONE ? 0 : choose_halved(&self->recipe, live);
    TRY(level_reserve_spare(level));
    if (zebra)
        TRY(add_blocks(self, method, live, halved));
    if (stays &&
        u_cycle_ends(level, self->coefficients->grid->tiling, halved, zebra ? halved : live))
        return STARMG_OK;
    level->solves = halved == 0 && self->recipe.in_planes;
    if (halved == 0)
        return STARMG_OK;
    TRY(semicoarsening_create(self->coefficients, halved, &self->semicoarsening));
    const struct tiled_grid *aligned = semicoarsening_grid(&self->semicoarsening);
    TRY(subgrid_create(aligned, self->semicoarsening.coarse_form, method,
                       stays && !is_direct(&self->recipe, aligned->layout, method), &self->coarse));
    level->coarse_layout = self->coarse.grid.layout;
    return STARMG_OK;
}

static starmg_status form_product(void *context, struct coefficients *coarse)
{
    const struct structured_level *self = context;
    if (!self->spans)
        return semicoarsening_fill(&self->semicoarsening, self->coefficients, NULL, coarse);
    struct plane_solver solver = {blocks_solve_last, &self->blocks, &self->halo, self->level.spare,
                                  NULL};
    starmg_status status = vector_create(self->level.layout, self->level.precision, &solver.x);
    if (status == STARMG_OK)
        status = semicoarsening_fill(&self->semicoarsening, self->coefficients, &solver, coarse);
    vector_destroy(solver.x);
    return status;
}

static void read_cells(const void *context, int local, int64_t first, struct gauged_rows *rows)
{
    rows->diagonal = rows->room[0];
    rows->sum = rows->room[1];
    rows->count =
        coefficients_sample(context, local, first, GAUGED_ROWS, rows->room[0], rows->room[1]);
}

/* The finest level decides for all. Its transfers follow the operator and age with it, so it counts
 * a renewal as one cycle, where that costs several. */
static starmg_status review_lag(struct structured_level *self, struct stage *stage)
{
    const struct gauge gauge = {self->level.layout, 1, self->coefficients, read_cells};
    enum renewal renewal = RENEWAL_URGENT;
    TRY(lag_review(&self->lag, &gauge, &stage->setup->usage, 1, &renewal));
    stage->ends = stage->setup->usage.has_old_transfers = renewal == RENEWAL_NONE;
    return stage->ends
               ? STARMG_OK
               : team_agree(gauge.layout->team, lag_end(&self->lag, &gauge, &stage->setup->usage));
}

static starmg_status fill(struct level *level, struct stage *stage)
{
    struct structured_level *self = self_of(level);
    TRY(blocks_fill(&self->blocks, stage));
    if (self->tile_blocks)
        TRY(tile_blocks_fill(self->coefficients, self->tile_blocks, stage));
    if (level->coarse_layout && stage->refilled && self->coefficients == &self->owned)
        TRY(review_lag(self, stage));
    return level->coarse_layout && !stage->ends ? subgrid_fill(&self->coarse, form_product, self)
                                                : STARMG_OK;
}

static starmg_status read_rows(const struct coefficients *coefficients, struct rows **rows)
{
    return rows_from_source(&(struct row_source){coefficients->grid->layout,
                                                 coefficients->form.symmetric, POINTS, coefficients,
                                                 coefficients_row},
                            rows);
}

static starmg_status give_rows(struct level *level, const struct stage *stage, struct rows **rows)
{
    (void)stage;
    return read_rows(self_of(level)->coefficients, rows);
}

/* Hands coefficients over to the direct solve, with choices of its own. */
static starmg_status take_directly(const struct coefficients *coefficients, struct stage *stage)
{
    stage->method.coarsening = COARSENING_AUTO;
    stage->method.smoother = SMOOTHER_AUTO;
    stage->method.omega = 0;
    TRY(read_rows(coefficients, &stage->rows));
    return sparse_level_take(stage, (struct algebraic_origin){0});
}

static starmg_status hand_over(struct level *level, struct stage *next)
{
    const struct structured_level *self = self_of(level);
    if (is_direct(&self->recipe, level->coarse_layout, &next->method))
        return take_directly(&self->coarse.coefficients, next);
    return next->refilled ? STARMG_OK
                          : structured_level_create(&self->coarse.coefficients, self->recipe, next);
}

static void destroy(struct level *level)
{
    struct structured_level *self = self_of(level);
    lag_clear(&self->lag, level->layout);
    subgrid_destroy(&self->coarse);
    semicoarsening_destroy(&self->semicoarsening);
    tile_blocks_destroy(self->tile_blocks, level->layout->count);
    blocks_destroy(&self->blocks);
    box_halo_destroy(&self->halo);
    coefficients_destroy(&self->owned);
}

static const struct level_kind kind = {
    ON_STRUCTURED_LEVELS, coarsen, .fill = fill, hand_over, .rows = give_rows, .destroy = destroy};

/* What coarsening leaves of the spectrum of D^-1 A starts at about 1 / 3. */
starmg_status structured_level_create(const struct coefficients *coefficients, struct recipe recipe,
                                      struct stage *stage)
{
    const struct tiled_grid *grid = coefficients->grid;
    const unsigned live = points_axes(coefficients->form.points);
    TRY(level_create(stage, sizeof(struct structured_level),
                     (struct level){&kind, "stencil", coefficients_nonzeros(coefficients),
                                    &structured_points, grid->layout, .lowest = 1.0 / 3,
                                    .transfer = &structured_transfer, .fused = &structured_fused}));
    struct structured_level *self = self_of(*stage->level);
    struct level *level = &self->level;
    self->recipe = recipe;
    self->coefficients = coefficients;
    /* Halving an odd ring leaves two neighbours on all coarser levels. */
    const bool *wraps = grid->tiling->periodic;
    level->needs_ghosts = level->relaxation == RELAX_ZEBRA || wraps[X] || wraps[Y] || wraps[Z];
    if (level->relaxation == RELAX_ZEBRA && live == 0)
        level->relaxation = RELAX_GAUSS_SEIDEL;
    if (level->relaxation == RELAX_ZEBRA)
        level->operations = &structured_blocks;
    if (level->relaxation == RELAX_GAUSS_SEIDEL)
        level->colours = structured_colours(coefficients);
    stage->tiling = grid->tiling;
    stage->dimensions = recipe.dimensions;
    TRY(ghost_layer_create(grid, live, level->precision, &self->halo));
    level->halo = self->halo.halo;
    return STARMG_OK;
}

/* ---- The finest ---- */

static struct recipe recipe_for(const struct stencil_source *source, const struct method *method)
{
    const int axis = method_semi_axis(method);
    struct recipe recipe = {
        source->dimensions, axis < 0 ? -1 : inner_axis(source->dimensions, axis),
        .block_axes = method->smoother == SMOOTHER_LINE ? 1 : source->dimensions - 1};
    for (int each = X; method->smoother == SMOOTHER_HYBRID && each < AXES; each++)
        recipe.critical[each] = source->grid->tiling->count[each];
    return recipe;
}

/* The level takes over the coefficients, unless it is a direct solve. */
static starmg_status create_finest(const struct stencil_source *source, struct stage *stage,
                                   struct coefficients *coefficients)
{
    const struct recipe recipe = recipe_for(source, &stage->method);
    TRY(coefficients_create(source->grid, form_of_source(source, method_precision(&stage->method)),
                            coefficients));
    TRY(coefficients_take(coefficients, source));
    if (is_direct(&recipe, source->grid->layout, &stage->method))
        return take_directly(coefficients, stage);
    TRY(structured_level_create(coefficients, recipe, stage));
    struct structured_level *self = self_of(*stage->level);
    self->owned = *coefficients;
    self->coefficients = &self->owned;
    *coefficients = (struct coefficients){0};
    return STARMG_OK;
}

static starmg_status refill_finest(const struct stencil_source *source, struct stage *stage)
{
    struct structured_level *self = self_of(*stage->level);
    const struct form form = form_of_source(source, self->level.precision);
    *stage->refilled = (self->level.kind->traits & ON_STRUCTURED_LEVELS) &&
                       form.points == self->owned.form.points &&
                       form.symmetric == self->owned.form.symmetric;
    return *stage->refilled ? hierarchy_descend(stage, coefficients_take(&self->owned, source))
                            : STARMG_OK;
}

starmg_status structured_hierarchy_descend(const struct stencil_source *source, struct stage *stage)
{
    if (stage->refilled)
        return refill_finest(source, stage);
    capabilities_choose(&stage->method,
                        ON_STRUCTURED_LEVELS | (source->dimensions == 2 ? ON_TWO_AXES : 0));
    stage->setup->chosen = stage->method;
    struct coefficients coefficients = {0};
    const starmg_status status = create_finest(source, stage, &coefficients);
    coefficients_destroy(&coefficients);
    return hierarchy_descend(stage, status);
}
