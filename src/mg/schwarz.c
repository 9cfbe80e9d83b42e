#include "mg/schwarz.h"
#include "assembly/sparse/overlap.h"
#include "assembly/sparse/packing.h"
#include "codelets/sparse/schwarz.h"
#include "runtime/memory.h"
#include "runtime/scratch.h"

void schwarz_clear(struct schwarz *schwarz)
{
    exchange_destroy(schwarz->spread);
    vector_destroy(schwarz->residual);
    layout_destroy(schwarz->layout);
    for (int local = 0; schwarz->blocks && local < schwarz->count; local++)
        memory_free(schwarz->blocks[local].memory);
    memory_free(schwarz->blocks);
    *schwarz = (struct schwarz){.layers = schwarz->layers, .lowest = schwarz->lowest};
}

struct filling {
    struct sparse_tile *blocks;
    struct packing packing;
    enum precision precision;
};

static starmg_status take_block(void *context, int local, const struct rows_tile *block)
{
    const struct filling *filling = context;
    return pack_tile(block, &filling->packing, filling->precision, &filling->blocks[local]);
}

static starmg_status make_room(struct schwarz *schwarz, enum precision precision)
{
    for (int local = 0; local < schwarz->count; local++)
        TRY(scratch_reserve(sparse_schwarz_scratch(&schwarz->blocks[local], precision)));
    return vector_create(schwarz->layout, precision, &schwarz->residual);
}

starmg_status schwarz_fill(struct schwarz *schwarz, const struct rows *rows, double gain,
                           enum precision precision)
{
    schwarz_clear(schwarz);
    schwarz->count = rows->layout->count;
    TRY(ALLOCATE_ZEROED(schwarz->blocks, schwarz->count));
    struct filling filling = {schwarz->blocks, {gain, PIVOT_JACOBI, 1, rows->radius}, precision};
    /* Without overlap, a system's blocks overshoot at their borders by more than a factor of 2. */
    const bool compensates = rows->block_size > 0 && schwarz->layers == 0;
    TRY(rows_overlap(
        rows,
        &(struct overlap_request){schwarz->layers, compensates, precision, take_block, &filling},
        &schwarz->layout, &schwarz->spread));
    return team_agree(rows->layout->team, make_room(schwarz, precision));
}

void schwarz_correct(const struct schwarz *schwarz, int degree, const struct vector *r, bool add,
                     struct vector *x)
{
    exchange_forward(schwarz->spread, r, schwarz->residual);
    sparse_schwarz(schwarz->blocks, degree, schwarz->lowest, schwarz->residual, add, x);
}
