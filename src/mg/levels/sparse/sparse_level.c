#include "mg/levels/sparse/sparse_level.h"
#include "assembly/amg/spectrum.h"
#include "assembly/sparse/inverse.h"
#include "assembly/sparse/packing.h"
#include "assembly/sparse/sharing.h"
#include "mg/hierarchy/capabilities.h"
#include "runtime/memory.h"
#include "runtime/scratch.h"
#include <math.h>

/* Below this many entries, robustness costs next to nothing. */
enum { SMALL_MATRIX = 100000 };

/* A level with less than this share of the finest one's entries sweeps twice as often. */
static const double CHEAP = 0.15;

/* Coarse levels that are off by this factor cost fewer iterations than their products would. */
static const double MOST_LAG = 1.4;

static struct sparse_level *self_of(struct level *level)
{
    return (struct sparse_level *)level;
}

/* ---- The operator ---- */

static struct operand operand_of(const struct level *level, const struct vector *x)
{
    return (struct operand){x, level->halo ? halo_fill(level->halo, x) : NULL};
}

static const struct vector *tile_ghosts(const struct level *level, int local,
                                        struct vector_piece *piece)
{
    return level->halo ? vector_piece(halo_peek(level->halo), local, piece) : NULL;
}

static void relax_tile(struct level *level, int local, struct sweep sweep, const struct vector *b,
                       struct vector *x)
{
    const struct sparse_level *self = self_of(level);
    struct vector_piece pieces[3];
    b = vector_piece(b, local, &pieces[0]);
    x = vector_piece(x, local, &pieces[1]);
    const struct vector *ghosts = sweep.from_zero ? NULL : tile_ghosts(level, local, &pieces[2]);
    if (level->relaxation == RELAX_GAUSS_SEIDEL)
        sparse_sweep(self->tiles + local, sweep.reverse, sweep.from_zero, b, ghosts, x);
    else
        sparse_jacobi(self->tiles + local, sweep.weight / self->omega, sweep.from_zero, b, ghosts,
                      x);
}

static void residual_tile(struct level *level, int local, const struct vector *b,
                          const struct vector *x, struct vector *r)
{
    struct vector_piece pieces[4];
    const struct operand operand = {vector_piece(x, local, &pieces[0]),
                                    tile_ghosts(level, local, &pieces[1])};
    sparse_residual(self_of(level)->tiles + local, vector_piece(b, local, &pieces[2]), operand,
                    vector_piece(r, local, &pieces[3]));
}

static void solve(struct level *level, const struct vector *b, struct vector *x)
{
    dense_apply(self_of(level)->inverse, b, x);
}

static void find_adjacent(const struct level *level, int local, int32_t *places)
{
    const struct sparse_tile *tile = &((const struct sparse_level *)level)->tiles[local];
    for (int32_t k = 1; k <= tile->border_count; k++)
        for (int32_t entry = tile->border.start[k]; entry < tile->border.start[k + 1]; entry++)
            places[tile->border.column[entry]] = tile->border_row[k];
}

static const struct operator_operations operations = {.residual_tile = residual_tile,
                                                      .relax_tile = relax_tile,
                                                      .solve = solve,
                                                      .find_adjacent = find_adjacent};

static void descend(struct level *level, struct smoothing smoothing, const struct vector *b,
                    struct vector *x, struct vector *coarse_b)
{
    const bool swept = level->relaxation == RELAX_GAUSS_SEIDEL && smoothing.from_zero &&
                       !smoothing.reverse && smoothing.sweeps * level->smoother->repeats == 1;
    level_smooth(level, smoothing, b, x);
    algebraic_restrict(level, self_of(level)->tiles, swept ? NULL : b, operand_of(level, x),
                       coarse_b);
}

static void update_direction(struct level *level, struct vector *z, struct factor beta,
                             struct vector *p, struct scalars *sums)
{
    sparse_update_direction(self_of(level)->tiles, z, beta, p, sums);
    if (level->halo)
        sparse_add_border_energy(self_of(level)->tiles, operand_of(level, p), sums);
}

static const struct fused_operations fused = {.descend = descend,
                                              .update_direction = update_direction};

/* ---- Its values ---- */

struct filling {
    struct sparse_level *level;
    const struct rows *rows;
    struct packing packing;
};

static starmg_status pack_own_tile(void *context, int local)
{
    const struct filling *filling = context;
    const struct rows_tile *tile = &filling->rows->tiles[local];
    struct sparse_level *self = filling->level;
    TRY(pack_tile(tile, &filling->packing, self->level.precision, &self->tiles[local]));
    const double noise = filling->rows->block_size > 0 ? BLOCK_NOISE : USUAL_NOISE;
    return self->level.solves ? invert_tile(tile, filling->packing.gain, noise, self->inverse)
                              : STARMG_OK;
}

static starmg_status pack(struct level *level, struct stage *stage)
{
    const struct rows *rows = stage->rows;
    const enum pivot_rule rule =
        level->relaxation == RELAX_GAUSS_SEIDEL ? sweep_pivot_rule(rows->symmetric) : PIVOT_JACOBI;
    struct filling filling = {
        self_of(level), rows, {stage->rows_gain, rule, self_of(level)->omega, rows->radius}};
    return rows_phase(rows, "pack", pack_own_tile, &filling);
}

/* The coarse levels keep their values while the pivots and the row sums stay near those that they
 * were formed from. */
static starmg_status follow(struct sparse_level *self, struct stage *stage)
{
    double change = 1;
    TRY(pack(&self->level, stage));
    for (int local = 0; local < self->level.layout->count; local++)
        change = fmax(change, self->tiles[local].change);
    TRY(team_max(self->level.layout->team, &change, 1));
    self->lag += log(change);
    stage->ends = self->lag <= log(MOST_LAG);
    self->lag = stage->ends ? self->lag : 0;
    return STARMG_OK;
}

static starmg_status fill(struct level *level, struct stage *stage)
{
    const struct rows *rows = stage->rows;
    if (stage->may_lag && rows->nonzeros >= SMALL_MATRIX && rows->block_size == 0)
        TRY(follow(self_of(level), stage));
    else if (level->algebraic->origin.depth > 0)
        TRY(pack(level, stage));
    else
        stage->keeps_rows = true; /* to be packed into the pages that the coarse rows will leave */
    return stage->ends ? STARMG_OK : algebraic_fill(level, stage);
}

/* The rows of a system are far from dominant, so the bound that their magnitudes give would leave
 * a polynomial smoother half its strength. Without one, only a new prolongation needs the radius,
 * and only roughly. */
static starmg_status measure_system(struct algebraic *algebraic, const struct stage *stage)
{
    struct rows *rows = stage->rows;
    const bool bounds = rows->symmetric && smoother_type_of(&stage->method)->needs_bound;
    rows->radius = 0;
    if (algebraic->origin.depth > 0)
        TRY(rows_drop_null(rows, stage->rows_gain));
    if (stage->refilled && !bounds)
        return STARMG_OK;

    TRY(rows_radius(rows, bounds ? MOST_LANCZOS_STEPS : MOST_LANCZOS_STEPS / 2,
                    &algebraic->radius));
    rows->radius = bounds ? RADIUS_MARGIN * algebraic->radius : 0;
    return STARMG_OK;
}

static void destroy(struct level *level)
{
    struct sparse_level *self = self_of(level);
    for (int local = 0; self->tiles && local < level->layout->count; local++)
        memory_free(self->tiles[local].memory);
    FREE_ALL(self->tiles, self->inverse);
    halo_destroy(level->halo);
    algebraic_clear(&self->algebraic);
}

static const struct level_kind kind = {.traits = ON_ALGEBRAIC_LEVELS,
                                       .coarsen = algebraic_coarsen,
                                       .review = algebraic_review,
                                       .fill = fill,
                                       .hand_over = algebraic_hand_over,
                                       .finish = pack,
                                       .destroy = destroy};

static starmg_status create(struct stage *stage, struct algebraic_origin origin)
{
    struct rows *rows = stage->rows;
    const struct layout *layout = rows->layout;
    struct method *method = &stage->method;
    if (origin.depth > 0)
        TRY(rows_count(rows));
    capabilities_choose(method, ON_ALGEBRAIC_LEVELS | (rows->block_size > 0 ? ON_NEAR_NULL : 0) |
                                    (rows->nonzeros < SMALL_MATRIX ? ON_SMALL : 0));
    const bool direct = method->coarsening != COARSENING_NONE && layout->total_tiles == 1 &&
                        layout->unknowns <= method->direct_size;
    TRY(level_create(stage, sizeof(struct sparse_level),
                     (struct level){&kind,
                                    direct        ? "dense"
                                    : origin.mesh ? "galerkin"
                                                  : "sparse",
                                    rows->nonzeros, &operations, layout, .lowest = 0.25,
                                    .solves = direct, .transfer = &algebraic_transfer,
                                    .fused = &fused}));
    struct sparse_level *self = self_of(*stage->level);
    self->level.algebraic = &self->algebraic;
    self->algebraic.origin = origin;
    self->omega = self->level.relaxation == RELAX_BOUNDED_JACOBI ? 1 : method->omega;
    stage->sweeps_twice = (double)rows->nonzeros < CHEAP * (double)origin.finest_nonzeros &&
                          !method_is_additive(method) &&
                          method->coarsening != COARSENING_AGGREGATION;
    TRY(ALLOCATE_ZEROED(self->tiles, layout->count));
    for (int local = 0; local < layout->count; local++)
        TRY(scratch_reserve((size_t)layout->length[local] *
                            precision_bytes(self->level.precision)));
    if (direct && layout->count > 0)
        TRY(ALLOCATE(self->inverse, layout->unknowns * layout->unknowns));
    return rows_halo(rows, self->level.precision, &self->level.halo);
}

starmg_status sparse_level_take(struct stage *stage, struct algebraic_origin origin)
{
    /* A product along a kept transfer can do without. */
    const bool connects =
        !stage->refilled || method_needs_rows(&stage->method) ||
        (stage->rows->block_size > 0 && smoother_type_of(&stage->method)->needs_bound);
    if (origin.depth > 0 && connects)
        TRY(rows_connect(stage->rows));
    if (!stage->refilled)
        TRY(create(stage, origin));
    return stage->rows->block_size > 0 ? measure_system((*stage->level)->algebraic, stage)
                                       : STARMG_OK;
}

starmg_status sparse_hierarchy_descend(struct stage *stage, starmg_status status)
{
    if (status == STARMG_OK)
        status = sparse_level_take(stage, (struct algebraic_origin){0});
    stage->setup->chosen = stage->method;
    return hierarchy_descend(stage, status);
}
