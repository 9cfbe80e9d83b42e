#include "mg/sparse/hierarchy.h"
#include "assembly/sparse/block_interpolation.h"
#include "assembly/sparse/galerkin.h"
#include "assembly/sparse/growth.h"
#include "assembly/sparse/interpolation.h"
#include "assembly/sparse/near_null.h"
#include "assembly/sparse/sharing.h"
#include "assembly/sparse/spectrum.h"
#include "mg/placement.h"
#include "mg/sparse/sparse_level.h"
#include "mg/subdomains.h"
#include <math.h>

enum {
    MOST_LEVELS = 40,
    LEAST_TILE_ROWS = 4000, /* on a coarse level, whose rows are long */
    /* Below these, in rows and in entries, robustness costs next to nothing. */
    SMALL_LEVEL = 10000,
    SMALL_MATRIX = 100000,
    LARGE_LEVEL = 250000 /* in rows: from here on, time and memory count for more */
};

/* A level that keeps more than this share of its rows is not worth having. */
static const double STALLED = 0.8;

/* A level with less than this share of the finest one's entries sweeps twice as often. */
static const double CHEAP = 0.15;

/* Coarse levels that are off by this factor cost fewer iterations than their products would. */
static const double MOST_LAG = 1.4;

static void settle_method(const struct rows *rows, struct method *method)
{
    if (method->coarsening == COARSENING_AUTO)
        method->coarsening =
            rows->block_size > 0 ? COARSENING_SMOOTHED_AGGREGATION : COARSENING_CLASSICAL;
    method_settle_additive(method);
    if (method->smoother == SMOOTHER_AUTO)
        method->smoother = SMOOTHER_GAUSS_SEIDEL;
    if (method->sweeps.pre == 0 && method->sweeps.post == 0) {
        const bool small = rows->nonzeros < SMALL_MATRIX;
        const int sweeps = method->smoother == SMOOTHER_ILU ||
                                   (method->smoother == SMOOTHER_GAUSS_SEIDEL && !small)
                               ? 1
                               : 2;
        method->sweeps = (struct sweeps){sweeps, sweeps};
    }
    if (method->omega == 0)
        method->omega = method->smoother == SMOOTHER_JACOBI ? 0.8 : 1;
}

struct builder {
    const struct method *method;
    double gain;
    int64_t finest_nonzeros;
    bool refilling;
    struct grid_guide *guide; /* NULL for a matrix */
};

/* What a system's level needs until the next one has its rows. Starts zeroed. */
struct system_step {
    double radius;
    struct tentative tentative;
};

/* The finest level dominates the cost and is coarsened hardest. */
static struct root_rule root_rule_for(const struct rows *rows, int depth)
{
    const double cover = rows->layout->unknowns < SMALL_LEVEL ? 0.45 : depth > 0 ? 0.25 : 0;
    return (struct root_rule){.strong = 0.2, .cover = cover};
}

/* The weights in a row of a classical prolongation. Where short rows fill a volume, a third weight
 * on the finest level makes the coarse matrices a third denser, which costs more than the one or
 * two iterations that it saves. On a surface it costs little. */
static starmg_status choose_width(const struct rows *rows, int depth, int *width)
{
    const double volume_growth = 4.2, short_row = 8;
    const int64_t unknowns = rows->layout->unknowns;
    double growth = 0;
    if (depth == 0 && unknowns >= LARGE_LEVEL &&
        (double)rows->nonzeros < short_row * (double)unknowns)
        TRY(rows_growth(rows, &growth));
    *width = depth > 0 ? WIDEST_PROLONGATION : growth > volume_growth ? 2 : 3;
    return STARMG_OK;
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
static starmg_status coarsen(const struct builder *builder, const struct rows *rows, int depth,
                             struct sparse_level *level, struct system_step *step,
                             struct splitting **splitting)
{
    const struct method *method = builder->method;
    const struct layout *layout = rows->layout;
    if (rows->block_size > 0)
        TRY(tentative_create(rows, builder->gain, &step->tentative, splitting));
    else if (method->coarsening == COARSENING_AGGREGATION)
        TRY(splitting_by_aggregates(rows, method->aggregate_size, splitting));
    else
        TRY(splitting_by_roots(rows, root_rule_for(rows, depth), splitting));
    const int64_t unknowns = (*splitting)->total;
    /* It may be the borders that stall it, and merging tiles removes them. */
    const bool stalled = (double)unknowns > STALLED * (double)layout->unknowns;
    if (unknowns == 0)
        return STARMG_OK;
    const struct placement placement = place_coarse(method, rows, unknowns, stalled);
    if (stalled && placement.tiles == layout->total_tiles)
        return STARMG_OK;

    TRY(placement_layout(layout, placement, &level->coarse_layout));
    TRY(transfer_create(*splitting, level->coarse_layout, &level->transfer));
    if (rows->block_size > 0)
        return interpolate_blocks(&step->tentative, step->radius, level->transfer);
    if (method->coarsening == COARSENING_AGGREGATION)
        return interpolate_constant(*splitting, level->transfer);
    if (method->coarsening == COARSENING_SMOOTHED_AGGREGATION)
        return interpolate_smoothed(*splitting, WIDEST_PROLONGATION, level->transfer);
    int width = 0;
    TRY(choose_width(rows, depth, &width));
    return interpolate_classical(*splitting, width, level->transfer);
}

static starmg_status add_transfer(const struct builder *builder, const struct rows *rows, int depth,
                                  struct sparse_level *level, struct system_step *step)
{
    struct grid_guide *guide = builder->guide;
    struct splitting *splitting = NULL;
    const starmg_status status =
        guide && depth < guide->galerkin_levels
            ? guide->coarsen(guide, builder->method, rows, &level->coarse_layout, &level->transfer)
            : coarsen(builder, rows, depth, level, step, &splitting);
    splitting_destroy(splitting);
    TRY(status);
    level->level.coarse_layout = level->coarse_layout;
    return level->transfer ? transfer_halo(level->transfer, level->level.precision, &level->windows)
                           : STARMG_OK;
}

static starmg_status set_up_smoother(const struct builder *builder, const struct rows *rows,
                                     int depth, struct level *level)
{
    const struct grid_guide *guide = builder->guide;
    const bool cheap =
        depth > 0 && (double)rows->nonzeros < CHEAP * (double)builder->finest_nonzeros;
    if (cheap && !method_is_additive(builder->method) &&
        builder->method->coarsening != COARSENING_AGGREGATION)
        sparse_level_of(level)->repeats = 2;
    if (!subdomains_wanted(builder->method))
        return STARMG_OK;
    struct subdomain_request request = {.method = builder->method,
                                        .finest = depth == 0 && (!guide || guide->finest)};
    if (guide && depth <= guide->galerkin_levels) {
        request.tiling = guide->tiling;
        request.dimensions = guide->dimensions;
    }
    return subdomains_attach(level, &request, sparse_level_of(level)->repeats);
}

/* The rows of a system are far from dominant, so the bound that their magnitudes give would leave
 * a polynomial smoother half its strength. Without one, only a new prolongation needs the radius,
 * and only roughly. */
static starmg_status measure_system(const struct builder *builder, enum smoother smoother,
                                    struct rows *rows, int depth, struct system_step *step)
{
    const bool bounds =
        rows->symmetric && (smoother == SMOOTHER_JACOBI || smoother == SMOOTHER_CHEBYSHEV ||
                            smoother == SMOOTHER_SCHWARZ);
    rows->radius = 0;
    if (depth > 0)
        TRY(rows_drop_null(rows, builder->gain));
    if (builder->refilling && !bounds)
        return STARMG_OK;
    if (builder->refilling && depth > 0)
        TRY(rows_connect(rows));
    TRY(rows_radius(rows, bounds ? MOST_LANCZOS_STEPS : MOST_LANCZOS_STEPS / 2, &step->radius));
    rows->radius = bounds ? RADIUS_MARGIN * step->radius : 0;
    return STARMG_OK;
}

static starmg_status create_level(const struct builder *builder, struct rows *rows, int depth,
                                  struct level **level, struct system_step *step)
{
    const struct layout *layout = rows->layout;
    const bool multigrid = builder->method->coarsening != COARSENING_NONE;
    const bool direct =
        multigrid && layout->total_tiles == 1 && layout->unknowns <= builder->method->direct_size;
    if (depth > 0) {
        TRY(rows_connect(rows));
        TRY(rows_count(rows));
    }
    if (rows->block_size > 0)
        TRY(measure_system(builder, builder->method->smoother, rows, depth, step));
    const struct grid_guide *guide = builder->guide;
    if (direct)
        return sparse_level_create(rows, builder->method, SPARSE_SOLVES, level);
    const bool has_body = depth == 0 && guide && guide->has_body;
    TRY(sparse_level_create(rows, builder->method, has_body ? SPARSE_TRANSFERS : SPARSE_SMOOTHS,
                            level));
    if (depth > 0 && guide && depth <= guide->galerkin_levels)
        (*level)->kind = "galerkin";
    TRY(set_up_smoother(builder, rows, depth, *level));
    if (!multigrid || depth + 1 == MOST_LEVELS)
        return STARMG_OK;
    return add_transfer(builder, rows, depth, sparse_level_of(*level), step);
}

static starmg_status fill_level(const struct builder *builder, struct rows *rows, int depth,
                                struct level **level, struct system_step *step,
                                struct rows **coarse)
{
    if (!builder->refilling)
        TRY(create_level(builder, rows, depth, level, step));
    else if (rows->block_size > 0)
        TRY(measure_system(builder, sparse_level_of(*level)->smoother, rows, depth, step));
    struct sparse_level *self = sparse_level_of(*level);
    if (depth > 0)
        TRY(sparse_level_fill(self, rows, builder->gain));
    if (!self->transfer)
        return STARMG_OK;
    TRY(galerkin_product(rows, self->transfer, coarse));
    void *const *factors = step->tentative.factors;
    return factors ? near_null_pass_down(rows, self->transfer, factors, *coarse) : STARMG_OK;
}

/* Destroys the rows of all levels but the finest, each before the next is begun. */
static starmg_status fill_levels(const struct builder *builder, struct rows *rows, int depth,
                                 struct level **level)
{
    struct team *team = rows->layout->team;
    struct rows *coarse = NULL;
    struct system_step step = {0};
    starmg_status status =
        team_agree(team, fill_level(builder, rows, depth, level, &step, &coarse));
    tentative_clear(&step.tentative);
    if (depth > 0)
        rows_destroy(rows);
    if (status == STARMG_OK && coarse && team_has_me(coarse->layout->team))
        status = fill_levels(builder, coarse, depth + 1, &(*level)->coarser);
    else
        rows_destroy(coarse);
    return team_agree(team, status);
}

/* The finest level is packed last, into the pages that the coarse rows have left. */
static starmg_status fill_all(const struct builder *builder, struct rows *rows,
                              struct level **finest)
{
    TRY(fill_levels(builder, rows, 0, finest));
    return sparse_level_fill(sparse_level_of(*finest), rows, builder->gain);
}

starmg_status hierarchy_create(struct rows *rows, double gain, struct method *method,
                               struct level **finest)
{
    if (method->stack.count > 0)
        return fail(STARMG_BAD_INPUT, "a stack is for grids: a matrix has only algebraic levels");
    if (rows->block_size > 0 && method_is_algebraic(method) &&
        method->coarsening != COARSENING_SMOOTHED_AGGREGATION)
        return fail(STARMG_BAD_INPUT,
                    "only the coarsening smoothed-aggregation uses a block size and near-null "
                    "vectors: choose that or auto, or leave them out");
    TRY(subdomains_settle(method, 0));
    settle_method(rows, method);
    return fill_all(&(struct builder){method, gain, rows->nonzeros, false, NULL}, rows, finest);
}

starmg_status hierarchy_create_guided(struct rows *rows, struct grid_guide *guide,
                                      struct method *method, struct level **finest)
{
    settle_method(rows, method);
    return fill_all(&(struct builder){method, 1, rows->nonzeros, false, guide}, rows, finest);
}

starmg_status hierarchy_refill(struct rows *rows, double gain, struct level *finest, bool *done)
{
    *done = rows->nonzeros == finest->nonzeros;
    if (!*done)
        return STARMG_OK;
    return fill_all(&(struct builder){.gain = gain, .refilling = true}, rows, &finest);
}

starmg_status hierarchy_follow(struct rows *rows, double gain, struct level *finest, bool *done)
{
    struct sparse_level *level = sparse_level_of(finest);
    if (rows->nonzeros != finest->nonzeros || rows->nonzeros < SMALL_MATRIX || rows->block_size > 0)
        return hierarchy_refill(rows, gain, finest, done);
    *done = true;
    TRY(sparse_level_fill(level, rows, gain));
    double change = 1;
    for (int local = 0; local < finest->layout->count; local++)
        change = fmax(change, level->tiles[local].change);
    TRY(team_max(finest->layout->team, &change, 1));
    level->lag += log(change);
    if (level->lag <= log(MOST_LAG))
        return STARMG_OK;
    level->lag = 0;
    return fill_levels(&(struct builder){.gain = gain, .refilling = true}, rows, 0, &finest);
}
