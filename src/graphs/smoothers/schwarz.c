/* Restricted additive Schwarz (May et al. 2016, 4.3). For each tile, with O its unknowns and so
 * many layers around them:
 *
 *     c = the result of Chebyshev's sweeps from zero on A_OO c = (b - A x)_O
 *     x += c on the tile itself
 */
#include "codelets/sparse/schwarz.h"
#include "assembly/sparse/overlap.h"
#include "assembly/sparse/packing.h"
#include "graphs/smoothers/smoother.h"
#include "runtime/memory.h"
#include "runtime/scratch.h"

struct schwarz {
    struct smoother smoother;
    int layers;
    struct packing packing;
    struct sparse_tile *blocks;
    struct layout *layout; /* of the tiles with their overlaps */
    struct exchange *spread;
    struct vector *residual;
};

static starmg_status create(struct smoother *smoother, const struct smoother_request *request)
{
    ((struct schwarz *)smoother)->layers = request->overlap * request->repeats;
    return level_reserve_spare(smoother->level);
}

static void clear(struct smoother *smoother)
{
    struct schwarz *self = (struct schwarz *)smoother;
    exchange_destroy(self->spread);
    vector_destroy(self->residual);
    layout_destroy(self->layout);
    for (int local = 0; self->blocks && local < smoother->level->layout->count; local++)
        packed_tile_clear(&self->blocks[local]);
    memory_free(self->blocks);
    *self = (struct schwarz){.smoother = *smoother, .layers = self->layers};
}

static starmg_status take_block(void *context, int local, const struct rows_tile *block)
{
    struct schwarz *self = context;
    return pack_tile(block, &self->packing, self->smoother.level->precision, NULL,
                     &self->blocks[local]);
}

static starmg_status make_room(struct schwarz *self, enum precision precision)
{
    for (int local = 0; local < self->layout->count; local++)
        TRY(scratch_reserve(sparse_schwarz_scratch(&self->blocks[local], precision)));
    return vector_create(self->layout, precision, &self->residual);
}

static starmg_status fill(struct smoother *smoother, const struct rows *rows, double gain)
{
    struct schwarz *self = (struct schwarz *)smoother;
    const enum precision precision = smoother->level->precision;
    clear(smoother);
    TRY(ALLOCATE_ZEROED(self->blocks, rows->layout->count));
    self->packing = (struct packing){gain, PIVOT_JACOBI, 1, .radius = rows->radius};
    /* Without overlap, a system's blocks overshoot at their borders by more than a factor of 2. */
    const bool compensates = rows->block_size > 0 && self->layers == 0;
    TRY(rows_overlap(
        rows, &(struct overlap_request){self->layers, compensates, precision, take_block, self},
        &self->layout, &self->spread));
    return team_agree(rows->layout->team, make_room(self, precision));
}

static void smooth(struct smoother *smoother, struct smoothing smoothing, const struct vector *b,
                   struct vector *x)
{
    const struct schwarz *self = (struct schwarz *)smoother;
    struct level *level = smoother->level;
    if (!smoothing.from_zero)
        level_residual(level, b, x, level->spare);
    exchange_forward(self->spread, smoothing.from_zero ? b : level->spare, self->residual);
    sparse_schwarz(self->blocks,
                   (struct polynomial){chebyshev_weight, level->lowest, smoothing.sweeps},
                   self->residual, !smoothing.from_zero, x);
}

const struct smoother_type schwarz_smoother = {.needs_bound = true,
                                               .has_no_adjoint = true,
                                               .bytes = sizeof(struct schwarz),
                                               .create = create,
                                               .fill = fill,
                                               .destroy = clear,
                                               .smooth = smooth};
