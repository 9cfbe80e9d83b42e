#include "mg/periodic/periodic_level.h"
#include "assembly/grid/coarsening.h"
#include "codelets/periodic/operations.h"
#include "codelets/vector/operations.h"
#include "mg/grid/coarse_grid.h"
#include "mg/sparse/algebraic.h"
#include "runtime/memory.h"

/* For the cost model: a visit with two sweeps is about five passes over three vectors. */
static const double seconds_per_cell = 1e-8;

struct periodic_level {
    struct level level;
    const struct tiled_grid *grid;
    struct cube stencil, smoother;
    struct box_halo halo;
    struct vector *residual;

    struct tiled_grid aligned, coarse;
    struct landing landing;
    struct halo *parents;
};

static void residual(struct level *level, const struct vector *b, const struct vector *x,
                     struct vector *r)
{
    const struct periodic_level *self = (const struct periodic_level *)level;
    const struct convolution how = {.stencil = cube_scaled(self->stencil, -1), .scale = 1};
    periodic_convolve(&self->halo, how, x, b, r, NULL);
}

/* A sweep is its own adjoint. */
static void smooth(struct level *level, struct smoothing how, const struct vector *b,
                   struct vector *x)
{
    const struct periodic_level *self = (const struct periodic_level *)level;
    const struct convolution correction = {.stencil = self->smoother, .scale = 1};
    for (int sweep = 0; sweep < how.sweeps; sweep++)
        if (sweep == 0 && how.from_zero) {
            periodic_convolve(&self->halo, correction, b, NULL, x, NULL);
        } else {
            residual(level, b, x, self->residual);
            periodic_convolve(&self->halo, correction, self->residual, x, x, NULL);
        }
}

static void restrict_to(struct level *level, const struct vector *r, struct vector *coarse_b)
{
    const struct periodic_level *self = (const struct periodic_level *)level;
    periodic_restrict(&self->halo, r, &self->aligned, landing_begin(&self->landing, coarse_b));
    landing_end(&self->landing, coarse_b);
}

/* Not fused, but it saves the cycle a vector of its own. */
static void descend(struct level *level, struct smoothing how, const struct vector *b,
                    struct vector *x, struct vector *coarse_b)
{
    struct vector *r = ((const struct periodic_level *)level)->residual;
    smooth(level, how, b, x);
    residual(level, b, x, r);
    restrict_to(level, r, coarse_b);
}

static void prolong(struct level *level, const struct vector *coarse_x, struct vector *x, bool add)
{
    const struct periodic_level *self = (const struct periodic_level *)level;
    periodic_prolong(self->parents, coarse_x, self->grid, x, add);
}

static void redirect(struct level *level, const struct vector *z, struct factor beta,
                     struct vector *p, struct scalars *sums)
{
    const struct periodic_level *self = (const struct periodic_level *)level;
    const struct convolution how = {.stencil = self->stencil, .scale = 1, .energy = true};
    vector_combine(p, factor_of(1), z, beta, NULL);
    periodic_convolve(&self->halo, how, p, NULL, self->residual, sums);
}

static void destroy(struct level *level)
{
    struct periodic_level *self = (struct periodic_level *)level;
    halo_destroy(self->parents);
    landing_destroy(&self->landing);
    tiled_grid_destroy(&self->coarse);
    tiled_grid_destroy(&self->aligned);
    vector_destroy(self->residual);
    box_halo_destroy(&self->halo);
    memory_free(self);
}

static const struct level_operations operations = {.smooth = smooth,
                                                   .residual = residual,
                                                   .restrict_to = restrict_to,
                                                   .prolong = prolong,
                                                   .descend = descend,
                                                   .redirect = redirect,
                                                   .destroy = destroy};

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

starmg_status periodic_algebraic_create(const struct tiled_grid *grid, struct cube stencil,
                                        struct method *method, struct level **level)
{
    const struct row_source source = {grid->layout, true, CUBE_POINTS,
                                      &(struct equations){grid, stencil}, write_row};
    struct rows *rows = NULL;
    starmg_status status = algebraic_rows(&source, &rows);
    if (status == STARMG_OK)
        status = hierarchy_create(rows, 1, method, level);
    rows_destroy(rows);
    return status;
}

struct below {
    struct periodic_level *above;
    const struct method *method;
};

static starmg_status create_below(void *context)
{
    const struct below *below = context;
    struct periodic_level *above = below->above;
    const struct tiled_grid *grid = &above->coarse;
    const struct cube stencil = cube_coarsened(above->stencil);
    if (grid->layout->unknowns > below->method->direct_size &&
        periodic_can_halve(grid->tiling->cells)) {
        /* Scaled to overshoot no more than on the level above. */
        const double damping = cube_product_radius(above->smoother, above->stencil) /
                               cube_product_radius(above->smoother, stencil);
        return periodic_levels_create(grid, stencil, cube_scaled(above->smoother, damping),
                                      below->method, &above->level.coarser);
    }
    struct method algebraic = *below->method;
    algebraic.coarsening = COARSENING_AUTO;
    if (algebraic.smoother != SMOOTHER_JACOBI || algebraic.cycle != CHOOSE_BPX)
        algebraic.smoother = SMOOTHER_AUTO;
    algebraic.omega = 0;
    return periodic_algebraic_create(grid, stencil, &algebraic, &above->level.coarser);
}

static starmg_status add_coarse(struct periodic_level *self, const struct method *method)
{
    const struct layout *layout = self->level.layout;
    TRY(tiling_coarsen(self->grid->tiling, (bool[AXES]){true, true, true}, &self->aligned.tiling));
    TRY(layout_create(layout->team, layout->total_tiles, &self->aligned.layout));
    tiled_grid_measure(&self->aligned);
    TRY(coarse_grid_place(method, layout, self->aligned.tiling, seconds_per_cell, &self->coarse));
    TRY(landing_create(&self->aligned, &self->coarse, PRECISION_DOUBLE, &self->landing));
    TRY(periodic_parents_create(self->grid, &self->coarse, &self->parents));
    self->level.coarse_layout = self->coarse.layout;
    return team_delegate(layout->team, self->coarse.layout->team, create_below,
                         &(struct below){self, method});
}

starmg_status periodic_levels_create(const struct tiled_grid *grid, struct cube stencil,
                                     struct cube smoother, const struct method *method,
                                     struct level **level)
{
    struct periodic_level *self = NULL;
    TRY(ALLOCATE_ZEROED(self, 1));
    *level = &self->level;
    self->level = (struct level){.operations = &operations,
                                 .layout = grid->layout,
                                 .precision = PRECISION_DOUBLE,
                                 .kind = "periodic",
                                 .nonzeros = CUBE_POINTS * grid->layout->unknowns};
    self->grid = grid;
    self->stencil = stencil;
    self->smoother = smoother;
    TRY(vector_create(grid->layout, PRECISION_DOUBLE, &self->residual));
    TRY(periodic_halo_create(grid, &self->halo));
    /* A single cell below would hold only the constants, on which a singular stencil is 0. */
    const bool is_last = method->coarsening == COARSENING_NONE ||
                         (grid->layout->unknowns == 1 << AXES && cube_is_singular(stencil));
    return is_last ? STARMG_OK : add_coarse(self, method);
}
