#include "mg/hierarchy/algebraic.h"
#include "assembly/amg/near_null.h"
#include "assembly/amg/transfer.h"
#include "assembly/sparse/balance.h"
#include "codelets/vector/operations.h"
#include "mg/hierarchy/agglomeration.h"
#include "mg/levels/grid/coarse_grid.h"
#include "mg/levels/sparse/sparse_level.h"
#include "runtime/memory.h"

enum {
    MOST_LEVELS = 40,
    LEAST_TILE_ROWS = 4000, /* on a coarse level, whose rows are long */
    SMALL_LEVEL = 10000     /* below this, robustness costs next to nothing */
};

/* A level that keeps more than this share of its rows is not worth having. */
static const double STALLED = 0.8;

/* The finest level dominates the cost and is coarsened hardest. */
static struct cf_rule cf_rule_for(const struct rows *rows, int depth)
{
    const double cover = rows->layout->unknowns < SMALL_LEVEL ? 0.45 : depth > 0 ? 0.25 : 0;
    return (struct cf_rule){.strong = 0.3, .cover = cover};
}

/* The weights in a row of a classical prolongation. A third on the finest level makes its Galerkin
 * product half as costly again, which outweighs the one or two iterations that it saves a
 * symmetric matrix. With convection it may save a third of them. */
static int choose_width(const struct rows *rows, int depth)
{
    return depth > 0                                                  ? WIDEST_PROLONGATION
           : rows->symmetric && rows->layout->unknowns >= SMALL_LEVEL ? 2
                                                                      : 3;
}

static struct placement place_coarse(const struct method *method, const struct rows *rows,
                                     int64_t unknowns, bool stalled)
{
    const struct layout *fine = rows->layout;
    const int least = method->least_size > 0 ? method->least_size : LEAST_TILE_ROWS;
    int tiles = stalled ? (fine->total_tiles + 1) / 2 : fine->total_tiles;
    while (tiles > 1 && unknowns < (int64_t)tiles * least)
        tiles = (tiles + 1) / 2;
    /* Coarse rows are about three times as long. */
    const double entries = 3 * (double)unknowns * (double)rows->nonzeros / (double)fine->unknowns;
    return placement_choose(
        method, fine, (struct level_load){(double)unknowns, SECONDS_PER_ENTRY * entries, tiles},
        least);
}

/* Leaves the level without a transfer if coarsening has come to its end. */
static starmg_status split_and_interpolate(struct algebraic *self, const struct stage *stage,
                                           struct splitting **splitting)
{
    const struct method *method = &stage->method;
    const struct rows *rows = stage->rows;
    const struct layout *layout = rows->layout;
    if (rows->block_size > 0)
        TRY(tentative_create(rows, stage->rows_gain, &self->tentative, splitting));
    else if (method->coarsening == COARSENING_AGGREGATION)
        TRY(splitting_by_aggregates(rows, method->aggregate_size, splitting));
    else
        TRY(cf_splitting(rows, cf_rule_for(rows, self->origin.depth), splitting));
    const int64_t unknowns = (*splitting)->total;
    /* It may be the borders that stall it, and merging tiles removes them. */
    const bool stalled = (double)unknowns > STALLED * (double)layout->unknowns;
    if (unknowns == 0)
        return STARMG_OK;
    const struct placement placement = place_coarse(method, rows, unknowns, stalled);
    if (stalled && placement.tiles == layout->total_tiles)
        return STARMG_OK;

    TRY(placement_layout(layout, placement, &self->coarse_layout));
    TRY(transfer_create(*splitting, self->coarse_layout, &self->transfer));
    if (rows->block_size > 0)
        return interpolate_blocks(&self->tentative, self->radius, self->transfer);
    if (method->coarsening == COARSENING_AGGREGATION)
        return interpolate_constant(*splitting, self->transfer);
    if (method->coarsening == COARSENING_SMOOTHED_AGGREGATION)
        return interpolate_smoothed(*splitting, WIDEST_PROLONGATION, self->transfer);
    return interpolate_classical(*splitting, choose_width(rows, self->origin.depth),
                                 self->transfer);
}

starmg_status algebraic_coarsen(struct level *level, struct stage *stage)
{
    struct algebraic *self = level->algebraic;
    TRY(stage_need_rows(stage));
    if (self->origin.depth == 0)
        self->origin.finest_nonzeros = stage->rows->nonzeros;
    if (level->solves || stage->method.coarsening == COARSENING_NONE ||
        self->origin.depth + 1 == MOST_LEVELS)
        return STARMG_OK;
    struct splitting *splitting = NULL;
    const starmg_status status = self->origin.galerkin_levels > 0
                                     ? coarse_grid_interpolate(self, stage)
                                     : split_and_interpolate(self, stage, &splitting);
    splitting_destroy(splitting);
    TRY(status);
    level->coarse_layout = self->coarse_layout;
    return self->transfer ? transfer_halo(self->transfer, level->precision, &self->windows)
                          : STARMG_OK;
}

/* The number of entries shows whether the pattern is another. */
starmg_status algebraic_review(struct level *level, struct stage *stage)
{
    const struct algebraic_origin *origin = &level->algebraic->origin;
    TRY(stage_need_rows(stage));
    *stage->refilled &= origin->depth > 0 || stage->rows->nonzeros == origin->finest_nonzeros;
    return STARMG_OK;
}

/* A plan's weights are in single precision. */
static bool plans_products(const struct level *level)
{
    return level->algebraic->transfer->block_size == 0 && level->precision == PRECISION_SINGLE;
}

static starmg_status follow_plan(struct algebraic *self, const struct rows *rows)
{
    if (!self->plan || self->coarse_rows->symmetric != rows->symmetric) {
        product_plan_destroy(self->plan);
        self->plan = NULL;
        TRY(transfer_transpose(self->transfer, rows));
        TRY(product_plan_create(rows, self->transfer, self->coarse_rows, &self->plan));
    }
    return product_plan_run(self->plan, rows);
}

static starmg_status multiply(struct level *level, const struct stage *stage)
{
    struct algebraic *self = level->algebraic;
    if (stage->refilled && plans_products(level))
        return follow_plan(self, stage->rows);
    rows_destroy(self->coarse_rows); /* which a rank that is left out has kept */
    self->coarse_rows = NULL;
    TRY(rows_settle_sign(stage->rows));
    TRY(transfer_transpose(self->transfer, stage->rows));
    TRY(galerkin_product(stage->rows, self->transfer, &self->coarse_rows));
    if (!stage->refilled)
        TRY(transfer_pack(self->transfer, level->precision));
    return self->tentative.factors ? near_null_pass_down(stage->rows, self->transfer,
                                                         self->tentative.factors, self->coarse_rows)
                                   : STARMG_OK;
}

/* Under relaxed dependencies the solve need not wait for a product, if the rows outlast it. */
static bool renews_in_background(const struct algebraic *self, const struct stage *stage)
{
    return method_is_relaxed(&stage->method) && self->plan &&
           (stage->borrows_rows || stage->sheds_rows) &&
           (self->pending_gain == 0 || self->pending_gain == stage->rows_gain);
}

static starmg_status renew(struct level *level, struct stage *stage)
{
    /* What a product and packing its result cost for each entry of the level, in those of a cycle.
     */
    const double product_cost = 1.5;
    struct algebraic *self = level->algebraic;
    const struct usage *usage = &stage->setup->usage;
    const struct gauge gauge = gauge_of_rows(stage->rows, stage->rows_gain);
    const bool can_wait = renews_in_background(self, stage), is_pending = self->pending_gain != 0;
    enum renewal renewal = RENEWAL_URGENT;
    if (stage->refilled && self->was_symmetric == stage->rows->symmetric &&
        (can_wait || !is_pending))
        TRY(lag_review(&self->lag, &gauge, usage,
                       product_cost * (double)level->nonzeros /
                           (double)self->origin.finest_nonzeros,
                       &renewal));
    const bool at_once = renewal == RENEWAL_URGENT || (renewal == RENEWAL_DUE && !can_wait);
    self->was_symmetric = stage->rows->symmetric;
    self->pending_gain = 0;
    stage->ends = !at_once && !is_pending;
    if (at_once) {
        TRY(multiply(level, stage));
        TRY(transfer_shed(self->transfer, stage->rows));
    } else if (is_pending) {
        TRY(product_plan_finish(self->plan));
    }
    if (renewal == RENEWAL_NONE)
        return STARMG_OK;
    TRY(lag_end(&self->lag, &gauge, usage));
    if (!at_once) {
        self->pending_gain = stage->rows_gain;
        product_plan_start(self->plan, stage->rows);
    }
    return STARMG_OK;
}

starmg_status algebraic_fill(struct level *level, struct stage *stage)
{
    struct algebraic *self = level->algebraic;
    stage->ends = true;
    if (self->transfer)
        TRY(renew(level, stage));
    tentative_clear(&self->tentative);
    self->tentative = (struct tentative){0};
    return STARMG_OK;
}

starmg_status algebraic_hand_over(struct level *level, struct stage *next)
{
    struct algebraic *self = level->algebraic;
    struct algebraic_origin origin = self->origin;

    origin.depth++;
    origin.mesh = self->coarse_mesh;
    if (origin.mesh) {
        origin.galerkin_levels--;
        next->tiling = origin.mesh->grid.tiling;
        next->dimensions = origin.mesh->dimensions;
    }
    next->rows = self->coarse_rows;
    next->sheds_rows = plans_products(level);
    if (!next->sheds_rows)
        self->coarse_rows = NULL;
    return sparse_level_take(next, origin);
}

void algebraic_clear(struct algebraic *algebraic)
{
    tentative_clear(&algebraic->tentative);
    if (algebraic->transfer)
        lag_clear(&algebraic->lag, algebraic->transfer->fine);
    product_plan_destroy(algebraic->plan);
    rows_destroy(algebraic->coarse_rows);
    halo_destroy(algebraic->windows);
    transfer_destroy(algebraic->transfer);
    layout_destroy(algebraic->coarse_layout);
    if (algebraic->coarse_mesh)
        mesh_destroy(algebraic->coarse_mesh);
    memory_free(algebraic->coarse_mesh);
}

void algebraic_restrict(struct level *level, const struct sparse_tile *tiles,
                        const struct vector *b, struct operand x, struct vector *coarse_b)
{
    const struct algebraic *self = level->algebraic;
    vector_fill(coarse_b, 0);
    sparse_restrict(tiles, self->transfer->prolongations, b, x, halo_ghosts(self->windows));
    halo_return(self->windows, coarse_b);
}

static void restrict_to(struct level *level, const struct vector *r, struct vector *coarse_b)
{
    algebraic_restrict(level, NULL, r, (struct operand){0}, coarse_b);
}

static void prolong(struct level *level, const struct vector *coarse_x, struct vector *x, bool add)
{
    const struct algebraic *self = level->algebraic;
    sparse_prolong(self->transfer->prolongations, halo_fill(self->windows, coarse_x), add, x);
}

const struct transfer_operations algebraic_transfer = {.restrict_to = restrict_to,
                                                       .prolong = prolong};
