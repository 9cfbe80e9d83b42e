/* The storage of structured levels, and their values. */
#include "mg/structured/structured_level.h"
#include "mg/sparse/algebraic.h"
#include "mg/sparse/hierarchy.h"
#include "runtime/memory.h"

enum { MOST_SOLVING_SWEEPS = 256 };

static unsigned choose_halved(const struct recipe *recipe, unsigned live)
{
    if (live == 0 || recipe->method->coarsening == COARSENING_NONE ||
        (recipe->in_planes && set_size(live) == 1))
        return 0;
    if (recipe->semi_axis < 0)
        return live;
    return 1U << (set_has(live, recipe->semi_axis) ? recipe->semi_axis
                  : set_has(live, Z)               ? Z
                  : set_has(live, Y)               ? Y
                                                   : X);
}

/* Llorente's critical level: halving would leave a tile without a plane. */
static bool is_critical(const struct tiling *tiling, unsigned halved)
{
    for (int axis = X; axis < AXES; axis++)
        for (int place = 0; set_has(halved, axis) && place < tiling->count[axis]; place++)
            if (tiling->cut[axis][place] % 2 == 1 &&
                tiling->cut[axis][place + 1] == tiling->cut[axis][place] + 1)
                return true;
    return false;
}

/* Across n cells, n^2 / 2 sweeps of Gauss-Seidel in all leave about 1% of the smoothest error. */
static int count_solving_sweeps(const struct tiling *tiling, unsigned axes)
{
    int64_t cells = 1;
    for (int axis = X; axis < AXES; axis++)
        if (set_has(axes, axis) && tiling->cells[axis] > cells)
            cells = tiling->cells[axis];
    const double sweeps = (double)cells * (double)cells / 4 + 1;
    return sweeps < MOST_SOLVING_SWEEPS ? (int)sweeps : MOST_SOLVING_SWEEPS;
}

/* With semicoarsening, blocks lie across the halved axis. They never span all of several axes. */
static starmg_status add_blocks(struct structured_level *self, const struct recipe *recipe,
                                unsigned live, unsigned halved)
{
    const unsigned axes = recipe->semi_axis >= 0 && halved != live ? live & ~halved : live;
    const int size = set_size(live) == AXES ? recipe->block_axes : 1;
    TRY(blocks_create(self->coefficients, recipe, axes, size, &self->blocks));
    const struct zebra *last = &self->blocks.colours[self->blocks.count - 1];
    const struct tiling *tiling = self->coefficients->grid->tiling;
    self->spans = set_size(halved) == 1 && last->axes == (live & ~halved);
    self->injects =
        size == 1 && self->blocks.count == 2 && last->lattice.axes == halved && last->omega == 1;
    for (int axis = X; axis < AXES; axis++)
        if (set_has(halved, axis) && tiling->periodic[axis] && tiling->cells[axis] % 2 == 1)
            self->injects = false;
    return STARMG_OK;
}

struct below {
    struct structured_level *above;
    const struct recipe *recipe;
};

static starmg_status create_below(void *context)
{
    const struct below *below = context;
    struct structured_level *above = below->above;
    return structured_levels_create(&above->coarse.coefficients, below->recipe,
                                    &above->level.coarser);
}

static starmg_status add_coarse(struct structured_level *self, const struct recipe *recipe,
                                unsigned halved)
{
    const struct method *method = recipe->method;
    struct level *level = &self->level;
    TRY(halving_create(self->coefficients, halved, &self->halving));
    const struct tiled_grid *aligned = halving_grid(&self->halving);
    const bool direct = !recipe->in_planes && aligned->layout->unknowns <= method->direct_size;
    TRY(subgrid_create(aligned, self->halving.coarse_form, method,
                       method->cycle == CHOOSE_U && !direct, &self->coarse));
    TRY(vector_create(level->layout, level->precision, &self->residual));
    level->coarse_layout = self->coarse.grid.layout;
    if (!direct)
        return team_delegate(level->layout->team, level->coarse_layout->team, create_below,
                             &(struct below){self, recipe});
    TRY(ALLOCATE(self->bottom, 1));
    *self->bottom = *method;
    return STARMG_OK;
}

starmg_status structured_levels_create(const struct coefficients *coefficients,
                                       const struct recipe *recipe, struct level **level)
{
    const struct tiled_grid *grid = coefficients->grid;
    const unsigned live = points_axes(coefficients->form.points);
    const unsigned halved = choose_halved(recipe, live);
    struct structured_level *self = NULL;
    TRY(ALLOCATE_ZEROED(self, 1));
    *level = &self->level;
    self->level = (struct level){.operations = &structured_operations,
                                 .layout = grid->layout,
                                 .precision = coefficients->form.precision,
                                 .kind = "stencil",
                                 .nonzeros = coefficients_nonzeros(coefficients)};
    self->coefficients = coefficients;
    self->smoother = recipe->method->smoother;
    self->omega = recipe->method->omega;
    TRY(rim_create(grid, live, self->level.precision, &self->halo));
    if (recipe->block_axes > 0 && live != 0)
        TRY(add_blocks(self, recipe, live, halved));
    if (recipe->method->cycle == CHOOSE_U && is_critical(grid->tiling, halved))
        self->solving_sweeps =
            count_solving_sweeps(grid->tiling, recipe->block_axes > 0 ? halved : live);
    else if (halved != 0)
        return add_coarse(self, recipe, halved);
    if (self->solving_sweeps > 0 || recipe->in_planes)
        self->level.operations = &structured_last_operations;
    return STARMG_OK;
}

void structured_level_destroy(struct level *level)
{
    struct structured_level *self = (struct structured_level *)level;
    memory_free(self->bottom);
    vector_destroy(self->residual);
    subgrid_destroy(&self->coarse);
    halving_destroy(&self->halving);
    blocks_destroy(&self->blocks);
    box_halo_destroy(&self->halo);
    if (self->owned)
        coefficients_destroy(self->owned);
    memory_free(self->owned);
    memory_free(self);
}

starmg_status structured_direct_fill(const struct coefficients *coefficients,
                                     const struct method *method, struct level **level)
{
    const struct row_source source = {.layout = coefficients->grid->layout,
                                      .symmetric = coefficients->form.symmetric,
                                      .longest = POINTS,
                                      .context = coefficients,
                                      .row = coefficients_row};
    struct method own = *method;
    own.coarsening = COARSENING_AUTO;
    own.smoother = SMOOTHER_AUTO;
    own.omega = 0;
    struct rows *rows = NULL;
    bool same_pattern = true;
    starmg_status status = algebraic_rows(&source, &rows);
    if (status == STARMG_OK)
        status = *level ? hierarchy_refill(rows, 1, *level, &same_pattern)
                        : hierarchy_create(rows, 1, &own, level);
    rows_destroy(rows);
    return status;
}

static starmg_status form_product(void *context, struct coefficients *coarse)
{
    const struct structured_level *self = context;
    if (!self->spans)
        return halving_fill(&self->halving, self->coefficients, NULL, coarse);
    struct plane_solver solver = {blocks_solve_last, &self->blocks, &self->halo, self->residual,
                                  NULL};
    starmg_status status = vector_create(self->level.layout, self->level.precision, &solver.x);
    if (status == STARMG_OK)
        status = halving_fill(&self->halving, self->coefficients, &solver, coarse);
    vector_destroy(solver.x);
    return status;
}

static starmg_status fill_below(void *context)
{
    struct structured_level *above = context;
    return above->bottom ? structured_direct_fill(&above->coarse.coefficients, above->bottom,
                                                  &above->level.coarser)
                         : structured_levels_fill(above->level.coarser);
}

starmg_status structured_levels_fill(struct level *level)
{
    struct structured_level *self = (struct structured_level *)level;
    TRY(blocks_fill(&self->blocks));
    if (!level->coarse_layout)
        return STARMG_OK;
    TRY(subgrid_fill(&self->coarse, form_product, self));
    return team_delegate(level->layout->team, level->coarse_layout->team, fill_below, self);
}
