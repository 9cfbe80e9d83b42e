#include "mg/levels/sparse/sparse_level.h"
#include "assembly/amg/spectrum.h"
#include "assembly/sparse/inverse.h"
#include "assembly/sparse/packing.h"
#include "assembly/sparse/sharing.h"
#include "codelets/vector/operations.h"
#include "mg/hierarchy/capabilities.h"
#include "runtime/memory.h"
#include "runtime/phase.h"
#include "runtime/scratch.h"
#include <stdlib.h>

/* Below this many entries, robustness costs next to nothing. */
enum { SMALL_MATRIX = 100000 };

/* A level with less than this share of the finest one's entries sweeps twice as often. */
static const double CHEAP = 0.15;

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
        sparse_sweep(self->tiles + local, sweep.reverse, sweep.from_zero, b, ghosts, x, NULL);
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
    /* Padding repeats a column, but is 0. */
    for (int zeros = 1; zeros >= 0; zeros--)
        for (int64_t slice = 0; slice < tile->slices; slice++)
            for (int64_t k = 0; k < (int64_t)slice_groups(tile, PART_BORDER, slice) * SLICE_ROWS;
                 k++) {
                const struct slice part = tile->part[PART_BORDER][slice];
                const int64_t entry = (int64_t)part.first * SLICE_ROWS + k;
                const int64_t place = slice * SLICE_ROWS + k % SLICE_ROWS;
                const bool is_zero = level->precision == PRECISION_SINGLE
                                         ? ((const float *)tile->value)[entry] == 0
                                         : ((const double *)tile->value)[entry] == 0;
                if (is_zero == zeros && (tile->row || place < tile->rows))
                    places[slice_column(tile, part, k)] =
                        tile->row ? tile->row[place] : (int32_t)place;
            }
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

static void ascend(struct level *level, struct smoothing smoothing, const struct vector *coarse_x,
                   const struct vector *b, struct vector *x, struct scalars *sums)
{
    const bool fuses = sums && level->relaxation == RELAX_GAUSS_SEIDEL && smoothing.sweeps > 0 &&
                       level->smoother->repeats == 1;
    level->transfer->prolong(level, coarse_x, x, !smoothing.from_zero);
    smoothing.from_zero = false;
    smoothing.sweeps -= fuses;
    level_smooth(level, smoothing, b, x);
    if (fuses)
        sparse_sweep(self_of(level)->tiles, smoothing.reverse, false, b,
                     operand_of(level, x).ghosts, x, sums);
    else if (sums)
        vector_dot(b, x, sums);
}

static void product(struct level *level, const struct vector *p, struct vector *q,
                    struct scalars *sums)
{
    sparse_product(self_of(level)->tiles, operand_of(level, p), q, sums);
}

static const struct fused_operations fused = {
    .descend = descend, .ascend = ascend, .product = product};

/* ---- Its values ---- */

starmg_status sparse_level_pack(struct level *level, const struct rows *rows, double gain,
                                int local, struct review *review)
{
    struct sparse_level *self = self_of(level);
    const enum pivot_rule rule =
        level->relaxation == RELAX_GAUSS_SEIDEL ? sweep_pivot_rule(rows->symmetric) : PIVOT_JACOBI;
    const struct packing packing = {rows_sign(rows) * gain,
                                    rule,
                                    self->omega,
                                    rows->radius,
                                    .in_order = rule == PIVOT_UNSYMMETRIC_SWEEP,
                                    .signs = self->algebraic.origin.depth == 0};
    const struct rows_tile *tile = &rows->tiles[local];
    TRY(pack_tile(tile, &packing, level->precision, review, &self->tiles[local]));
    const double noise = rows->block_size > 0 ? BLOCK_NOISE : USUAL_NOISE;
    return level->solves ? invert_tile(tile, gain, noise, self->inverse) : STARMG_OK;
}

void sparse_level_reviewed(struct level *level, int64_t misfits)
{
    self_of(level)->misfits = misfits;
    self_of(level)->is_reviewed = true;
}

static starmg_status pack_own_tile(void *context, int local)
{
    const struct stage *stage = context;
    struct review *review = &self_of(*stage->level)->reviews[local];
    *review = (struct review){0};
    return sparse_level_pack(*stage->level, stage->rows, stage->rows_gain, local, review);
}

static starmg_status pack(struct level *level, struct stage *stage)
{
    struct sparse_level *self = self_of(level);
    TRY(phase_run_alone("pack", level->layout->count, pack_own_tile, stage));
    self->misfits = 0;
    for (int local = 0; local < level->layout->count; local++)
        self->misfits += self->reviews[local].misfits;
    return stage->depth == 0 ? team_sum(level->layout->team, &self->misfits, 1) : STARMG_OK;
}

static starmg_status review(struct level *level, struct stage *stage)
{
    struct sparse_level *self = self_of(level);
    TRY(algebraic_review(level, stage));
    if (!self->is_reviewed && !stage_is_outdated(stage))
        TRY(pack(level, stage));
    self->is_reviewed = false;
    if (stage->depth > 0)
        return STARMG_OK;
    /* Couplings may change their proportions under a diagonal that stays, which is all that a lag
     * is measured by. */
    struct usage *usage = &stage->setup->usage;
    usage->renews_all |= llabs(self->misfits - usage->misfits) > level->layout->unknowns / 10;
    usage->misfits = self->misfits;
    return STARMG_OK;
}

/* In a build, the finest level is packed last, into the pages that the coarse rows have left. */
static starmg_status fill(struct level *level, struct stage *stage)
{
    stage->keeps_rows = !stage->refilled && level->algebraic->origin.depth == 0;
    if (!stage->refilled && !stage->keeps_rows)
        TRY(pack(level, stage));
    return algebraic_fill(level, stage);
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
        packed_tile_clear(&self->tiles[local]);
    FREE_ALL(self->tiles, self->reviews, self->inverse);
    halo_destroy(level->halo);
    algebraic_clear(&self->algebraic);
}

static const struct level_kind kind = {.traits = ON_ALGEBRAIC_LEVELS,
                                       .coarsen = algebraic_coarsen,
                                       .review = review,
                                       .fill = fill,
                                       .hand_over = algebraic_hand_over,
                                       .finish = pack,
                                       .destroy = destroy};

bool sparse_level_can_review(const struct level *level)
{
    return level->kind == &kind && ((const struct sparse_level *)level)->can_review;
}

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
    self->can_review = !direct && rows->block_size == 0;
    TRY(ALLOCATE_ZEROED(self->tiles, layout->count));
    TRY(ALLOCATE(self->reviews, layout->count));
    for (int local = 0; local < layout->count; local++)
        TRY(scratch_reserve((size_t)layout->length[local] *
                            precision_bytes(self->level.precision)));
    if (direct && layout->count > 0)
        TRY(ALLOCATE(self->inverse, layout->unknowns * layout->unknowns));
    return rows_halo(rows, self->level.precision, &self->level.halo);
}

starmg_status sparse_level_take(struct stage *stage, struct algebraic_origin origin)
{
    /* Coarse rows that are formed anew in a refill can mostly do without. */
    const bool needs_ghosts =
        method_needs_rows(&stage->method) ||
        (stage->rows->block_size > 0 && smoother_type_of(&stage->method)->needs_bound);
    if (origin.depth > 0 && (!stage->refilled || (needs_ghosts && !stage->sheds_rows)))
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
