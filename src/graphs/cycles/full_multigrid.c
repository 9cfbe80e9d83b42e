/* Full multigrid, as Llorente (2001) uses it:
 *
 *     solve A' x' = P'b on the coarser level, by full multigrid
 *     interpolate x from x', and make one V-cycle from there, or on a non-linear level an F-cycle
 */
#include "graphs/cycles/cycle.h"

/* Where the last level is non-linear and only smoothed, the way from zero takes so many visits. */
enum { STARTING_VISITS = 8 };

void full_multigrid(struct cycle *stage, struct cycle_plan plan, const struct vector *b,
                    struct vector *x, bool from_zero, struct scalars *sums)
{
    struct level *level = stage->level;
    const struct transfer_operations *transfer = level->transfer;
    const bool last = level_is_last(level);
    if (!last) {
        transfer->restrict_to(level, b, stage->coarse_b);
        if (level->nonlinear)
            transfer->inject(level, x, stage->coarse_x);
        cycle_solve_coarse(stage, plan, false);
        if (transfer->interpolate)
            transfer->interpolate(level, stage->coarse_x, x);
        else
            transfer->prolong(level, stage->coarse_x, x, false);
    }
    plan.shape = level->nonlinear ? SHAPE_F : SHAPE_V;
    const int visits = last && level->nonlinear && !level->solves ? STARTING_VISITS : 1;
    for (int done = 0; done < visits; done++)
        cycle_visit(stage, plan, b, x, from_zero && last, sums);
}
