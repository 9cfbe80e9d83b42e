/* The vectors of the additive cycles. */
#include "codelets/vector/operations.h"
#include "graphs/cycles/additive.h"
#include "graphs/cycles/tail.h"
#include "runtime/memory.h"

static starmg_status create_vectors(struct additive *stage, enum variant variant)
{
    struct level *level = stage->level;
    const bool lumps = variant == ADAFAC_PI && !level->transfer->inject;
    const bool smooths_transfers =
        variant == AFACX || variant == ADAFAC_JACP || variant == MULT_ADDITIVE;
    const struct {
        struct vector **vector;
        const struct layout *layout;
        bool needed;
    } vectors[] = {{&stage->coarse_r, level->coarse_layout, true},
                   {&stage->coarse_e, level->coarse_layout, true},
                   {&stage->damping, level->coarse_layout, variant_has_damping(variant)},
                   {&stage->auxiliary_r, level->coarse_layout, variant == ADAFAC_JAC || lumps},
                   {&stage->work, level->layout, smooths_transfers || lumps},
                   {&stage->other, level->layout, smooths_transfers}};
    for (size_t i = 0; i < sizeof vectors / sizeof vectors[0]; i++)
        if (vectors[i].needed)
            TRY(vector_create(vectors[i].layout, level->precision, vectors[i].vector));
    return lumps ? vector_create(level->coarse_layout, PRECISION_DOUBLE, &stage->lumped)
                 : STARMG_OK;
}

static starmg_status create_stage(struct level *level, enum variant variant, int depth,
                                  struct additive **additive)
{
    TRY(ALLOCATE_ZEROED(*additive, 1));
    struct additive *stage = *additive;
    stage->level = level;
    stage->depth = depth;
    stage->is_tail = depth > 0 && level_is_small(level);
    if (stage->is_tail && level->layout->count > 0)
        TRY(buffer_create(&stage->token, 1, 1));
    if (!level->coarse_layout)
        return STARMG_OK;
    TRY(create_vectors(stage, variant));
    return level->coarser ? create_stage(level->coarser, variant, depth + 1, &stage->coarser)
                          : STARMG_OK;
}

starmg_status additive_create(struct level *finest, enum variant variant,
                              struct additive **additive)
{
    return create_stage(finest, variant, 0, additive);
}

starmg_status additive_relax(struct additive *additive)
{
    TRY(asynchrony_create(additive->level->layout, &additive->asynchrony));
    for (struct additive *stage = additive; stage && !stage->is_tail; stage = stage->coarser) {
        struct level *level = stage->level;
        stage->asynchrony = additive->asynchrony;
        TRY(tile_smoothing_create(level, stage->asynchrony, &stage->smoothing));
        if (!level->coarse_layout)
            break;
        TRY(pending_create(stage->asynchrony, level->coarse_layout, stage->depth, &stage->below));
        TRY(vector_create(level->coarse_layout, level->precision, &stage->arrived_e));
        if (stage->damping)
            TRY(vector_create(level->coarse_layout, level->precision, &stage->arrived_damping));
    }
    return STARMG_OK;
}

struct sweep_tally additive_take_tally(struct additive *additive)
{
    const struct lapses lapses =
        additive->asynchrony ? asynchrony_settle(additive->asynchrony) : (struct lapses){0};
    struct sweep_tally tally = {additive->sweeps * (additive->cycles - lapses.most),
                                additive->sweeps * (additive->cycles - lapses.least),
                                lapses.staleness};
    if (additive->level->layout->count == 0)
        tally = (struct sweep_tally){.least = INT64_MAX, .staleness = lapses.staleness};
    additive->cycles = 0;
    return tally;
}

void additive_destroy(struct additive *additive)
{
    if (!additive)
        return;
    additive_destroy(additive->coarser);
    struct vector *const vectors[] = {
        additive->coarse_r,    additive->coarse_e,  additive->damping,
        additive->auxiliary_r, additive->lumped,    additive->work,
        additive->other,       additive->arrived_e, additive->arrived_damping};
    for (size_t i = 0; i < sizeof vectors / sizeof(struct vector *); i++)
        vector_destroy(vectors[i]);

    buffer_destroy(&additive->token);
    tile_smoothing_destroy(&additive->smoothing);
    if (additive->depth == 0)
        asynchrony_destroy(additive->asynchrony);
    memory_free(additive);
}

void additive_renew(struct additive *additive)
{
    for (struct additive *stage = additive; stage; stage = stage->coarser) {
        if (!stage->lumped)
            continue;
        struct level *level = stage->level;
        vector_fill(stage->coarse_e, 1);
        level->transfer->prolong(level, stage->coarse_e, stage->work, false);
        level->transfer->restrict_to(level, stage->work, stage->coarse_r);
        vector_copy(stage->lumped, stage->coarse_r);
        vector_invert(stage->lumped);
        /* A tail uses its vectors without telling StarPU. */
        tasks_wait();
    }
}
