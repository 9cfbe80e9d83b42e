/* Rippling (Murray 2021, sections 4.7 and 7.6). Between two cycles:
 *
 *     swap in the stencils that integration has to offer
 *     carry every change one level further down, by that level's Galerkin product
 *
 * A level corrects only once a valid operator has reached it: at first, and again after each
 * drastic change, the cycle has two levels, then three, and so on. */
#include "mg/hierarchy/rippling.h"
#include "runtime/label.h"

static void cut_off_invalid(const struct rippling *rippling, struct level *level)
{
    for (int count = 1; level && count < rippling->level_count; level = level->coarser, count++)
        level->cut_off = count >= rippling->valid_count;
}

void rippling_restart(struct rippling *rippling, struct level *finest, int level_count)
{
    rippling->level_count = level_count;
    rippling->valid_count = 1;
    rippling->due = level_count > 1;
    cut_off_invalid(rippling, finest);
}

static enum effort effort_for(enum assembly assembly, enum haste haste)
{
    if (haste == HASTE_FINISH || assembly == ASSEMBLY_EAGER || assembly == ASSEMBLY_LAZY)
        return EFFORT_ALL;
    if (assembly == ASSEMBLY_DELAYED)
        return EFFORT_NEXT_STAGE;
    return haste == HASTE_CATCH_UP ? EFFORT_HALF : EFFORT_ARRIVED;
}

/* A rank that is left out of a level's team still keeps the books. */
static void ripple(struct rippling *rippling, struct level *finest, int index)
{
    if (!(rippling->due >> index & 1))
        return;
    struct level *level = finest;
    for (int above = 0; level && above < index; above++)
        level = level->coarser;
    rippling->clock++;
    const int before = label_level(index);
    if (level)
        rippling->ripple(level, rippling->clock);
    label_level(before);
    rippling->due &= ~(UINT64_C(1) << index);
    rippling->due |= (uint64_t)(index + 2 < rippling->level_count) << (index + 1);
}

starmg_status rippling_step(struct rippling *rippling, enum haste haste, struct level *finest,
                            struct assembly_news *news)
{
    const enum assembly assembly = rippling->assembly;
    struct integration_news cells;
    const int valid_before = rippling->valid_count;
    const int transfers = rippling->level_count - 1;
    TRY(integration_step(rippling->integration, effort_for(assembly, haste), ++rippling->clock,
                         &cells));
    if (cells.changed) {
        rippling->assemble(rippling->context, rippling->clock);
        rippling->due |= transfers > 0;
    }
    if (cells.drastic)
        rippling->valid_count = 1;

    /* From the coarse end, a change moves by one level; from the fine end, by all. */
    const bool finishes = haste == HASTE_FINISH || assembly == ASSEMBLY_EAGER;
    for (int i = 0; i < transfers; i++)
        ripple(rippling, finest, finishes ? i : transfers - 1 - i);
    rippling->valid_count = finishes || rippling->valid_count >= transfers
                                ? rippling->level_count
                                : rippling->valid_count + 1;
    tasks_wait();
    cut_off_invalid(rippling, finest);
    *news = (struct assembly_news){.changed = cells.changed,
                                   .drastic = cells.drastic,
                                   .deepened = rippling->valid_count > valid_before,
                                   .final = cells.settled && rippling->due == 0};
    return STARMG_OK;
}
