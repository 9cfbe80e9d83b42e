#include "mg/levels/periodic/periodic_level.h"
#include "assembly/grid/coarsening.h"
#include "assembly/sparse/row_source.h"
#include "assembly/structured/coefficients.h"
#include "codelets/periodic/operations.h"
#include "codelets/vector/operations.h"
#include "mg/hierarchy/builder.h"
#include "mg/hierarchy/capabilities.h"
#include "mg/levels/grid/coarse_grid.h"
#include "mg/levels/sparse/sparse_level.h"

/* For the cost model: a visit with two sweeps is about five passes over three vectors. */
static const double seconds_per_cell = 1e-8;

struct periodic_level {
    struct level level;
    const struct tiled_grid *grid;
    struct cube stencil, smoother;
    struct box_halo halo;
    double omega; /* that is part of `smoother` */

    struct tiled_grid aligned, coarse;
    struct redistribution redistribution;
    struct halo *parents;
};

static void residual_tile(struct level *level, int local, const struct vector *b,
                          const struct vector *x, struct vector *r)
{
    const struct periodic_level *self = (const struct periodic_level *)level;
    const struct convolution how = {.stencil = cube_scaled(self->stencil, -1), .scale = 1};
    periodic_convolve_tile(&self->halo, local, how, x, b, r, NULL);
}

/* A step is its own adjoint. */
static void relax(struct level *level, struct sweep sweep, const struct vector *b, struct vector *x)
{
    const struct periodic_level *self = (const struct periodic_level *)level;
    const struct convolution correction = {
        .stencil = cube_scaled(self->smoother, sweep.weight / self->omega), .scale = 1};
    if (!sweep.from_zero)
        level_residual(level, b, x, level->spare);
    periodic_convolve(&self->halo, correction, sweep.from_zero ? b : level->spare,
                      sweep.from_zero ? NULL : x, x, NULL);
}

/* Is not given a step from zero, nor a smoother with more than its centre. */
static void relax_tile(struct level *level, int local, struct sweep sweep, const struct vector *b,
                       struct vector *x)
{
    const struct periodic_level *self = (const struct periodic_level *)level;
    struct vector_piece pieces[2];
    residual_tile(level, local, b, x, level->spare);
    vector_combine(vector_piece(x, local, &pieces[0]),
                   factor_of(self->smoother.at[0] * sweep.weight / self->omega),
                   vector_piece(level->spare, local, &pieces[1]), factor_of(1), NULL);
}

static void find_adjacent(const struct level *level, int local, int32_t *places)
{
    window_find_adjacent(&((const struct periodic_level *)level)->halo.windows[local], places);
}

static void restrict_to(struct level *level, const struct vector *r, struct vector *coarse_b)
{
    const struct periodic_level *self = (const struct periodic_level *)level;
    periodic_restrict(&self->halo, r, &self->aligned,
                      redistribution_begin(&self->redistribution, coarse_b));
    redistribution_end(&self->redistribution, coarse_b);
}

static void prolong(struct level *level, const struct vector *coarse_x, struct vector *x, bool add)
{
    const struct periodic_level *self = (const struct periodic_level *)level;
    periodic_prolong(self->parents, coarse_x, self->grid, x, add);
}

static void update_direction(struct level *level, struct vector *z, struct factor beta,
                             struct vector *p, struct scalars *sums)
{
    const struct periodic_level *self = (const struct periodic_level *)level;
    const struct convolution how = {.stencil = self->stencil, .scale = 1, .energy = true};
    vector_combine(p, factor_of(1), z, beta, NULL);
    periodic_convolve(&self->halo, how, p, NULL, level->spare, sums);
}

static void destroy(struct level *level)
{
    struct periodic_level *self = (struct periodic_level *)level;
    halo_destroy(self->parents);
    redistribution_destroy(&self->redistribution);
    tiled_grid_destroy(&self->coarse);
    tiled_grid_destroy(&self->aligned);

    box_halo_destroy(&self->halo);
}

struct equations {
    const struct tiled_grid *grid;
    struct cube stencil;
};

static int write_row(const void *context, int local, int32_t place, int64_t *columns,
                     double *values)
{
    const struct equations *equations = context;
    const struct tiling *tiling = equations->grid->tiling;
    const struct box box = tiled_grid_box(equations->grid, local);
    int64_t centre[AXES];
    box_cell(&box, place, centre);
    int length = 0;
    for (int point = 0; point < CUBE_POINTS; point++) {
        const int offset[AXES] = {point % 3 - 1, point / 3 % 3 - 1, point / 9 - 1};
        const double weight = equations->stencil.at[!!offset[X] + !!offset[Y] + !!offset[Z]];
        if (weight == 0)
            continue;
        int64_t cell[AXES];
        int tile_place[AXES];
        for (int axis = X; axis < AXES; axis++) {
            cell[axis] = wrap(centre[axis] + offset[axis], tiling->cells[axis]);
            tile_place[axis] = tiling_place(tiling, axis, cell[axis]);
        }
        const int tile = tiling_number(tiling, tile_place);
        const struct box owner = tiling_box(tiling, tile);
        columns[length] =
            unknown_name(tile, (int32_t)box_offset(&owner, cell[X], cell[Y], cell[Z]));
        values[length++] = weight;
    }
    return length;
}

starmg_status periodic_rows(const struct tiled_grid *grid, struct cube stencil, struct rows **rows)
{
    return rows_from_source(&(struct row_source){grid->layout, true, CUBE_POINTS,
                                                 &(struct equations){grid, stencil}, write_row},
                            rows);
}

static starmg_status give_rows(struct level *level, const struct stage *stage, struct rows **rows)
{
    (void)stage;
    const struct periodic_level *self = (const struct periodic_level *)level;
    return periodic_rows(self->grid, self->stencil, rows);
}

static bool stays_periodic(const struct tiled_grid *coarse, const struct method *method)
{
    return coarse->layout->unknowns > method->direct_size &&
           periodic_can_halve(coarse->tiling->cells);
}

static starmg_status coarsen(struct level *level, struct stage *stage)
{
    enum { ALL_AXES = (1 << AXES) - 1 };
    struct periodic_level *self = (struct periodic_level *)level;
    const struct method *method = &stage->method;
    const bool stays = method->cycle == CHOOSE_U;
    /* A single cell below would hold only the constants, on which a singular stencil is 0. */
    if (method->coarsening == COARSENING_NONE ||
        (level->layout->unknowns == 1 << AXES && cube_is_singular(self->stencil)) ||
        (stays && u_cycle_ends(level, self->grid->tiling, ALL_AXES, ALL_AXES)))
        return STARMG_OK;
    TRY(tiling_coarsen(self->grid->tiling, (bool[AXES]){true, true, true}, &self->aligned.tiling));
    TRY(layout_create(level->layout->team, level->layout->total_tiles, &self->aligned.layout));
    tiled_grid_measure(&self->aligned);
    TRY(stays && stays_periodic(&self->aligned, method)
            ? colour_set_grid_create(&self->aligned, (struct colour_set){0}, &self->coarse)
            : coarse_grid_place(method, level->layout, self->aligned.tiling, seconds_per_cell,
                                &self->coarse));
    TRY(redistribution_create(&self->aligned, &self->coarse, PRECISION_DOUBLE,
                              &self->redistribution));
    level->coarse_layout = self->coarse.layout;
    return periodic_parents_create(self->grid, &self->coarse, &self->parents);
}

static starmg_status hand_over(struct level *level, struct stage *next)
{
    const struct periodic_level *self = (const struct periodic_level *)level;
    const struct cube stencil = cube_coarsened(self->stencil);
    struct method *method = &next->method;
    if (stays_periodic(&self->coarse, method)) {
        /* Scaled to overshoot no more than on the level above. */
        const double damping = cube_product_radius(self->smoother, self->stencil) /
                               cube_product_radius(self->smoother, stencil);
        return periodic_level_create(&self->coarse, stencil, cube_scaled(self->smoother, damping),
                                     next);
    }
    method->coarsening = COARSENING_AUTO;
    method->smoother = method->smoother == SMOOTHER_JACOBI ? SMOOTHER_AUTO : method->smoother;
    method->omega = 0;
    TRY(periodic_rows(&self->coarse, stencil, &next->rows));
    return sparse_level_take(next, (struct algebraic_origin){0});
}

starmg_status periodic_level_create(const struct tiled_grid *grid, struct cube stencil,
                                    struct cube smoother, struct stage *stage)
{
    static const struct level_kind kind = {ON_PERIODIC, coarsen, .hand_over = hand_over,
                                           .rows = give_rows, .destroy = destroy};
    static const struct operator_operations operations = {residual_tile, relax_tile, .relax = relax,
                                                          .find_adjacent = find_adjacent};
    static const struct transfer_operations transfer = {.restrict_to = restrict_to, prolong};
    static const struct fused_operations fused = {.update_direction = update_direction};
    TRY(level_create(stage, sizeof(struct periodic_level),
                     (struct level){&kind, "periodic", CUBE_POINTS * grid->layout->unknowns,
                                    &operations, grid->layout, .lowest = 1.0 / AXES,
                                    .transfer = &transfer, .fused = &fused}));
    struct periodic_level *self = (struct periodic_level *)*stage->level;
    self->grid = grid;
    self->stencil = stencil;
    self->smoother = smoother;
    self->omega = self->level.relaxation == RELAX_BOUNDED_JACOBI ? 1 : stage->method.omega;
    self->level.colours = self->level.relaxation != RELAX_GAUSS_SEIDEL;
    stage->tiling = grid->tiling;
    stage->dimensions = AXES;
    TRY(level_reserve_spare(&self->level));
    TRY(periodic_halo_create(grid, &self->halo));
    self->level.halo = self->halo.halo;
    return STARMG_OK;
}
