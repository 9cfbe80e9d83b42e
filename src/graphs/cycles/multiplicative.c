/* The V-, W- and F-cycles:
 *
 *     smooth A x = b, and restrict the residual:  b' = P'(b - A x)
 *     solve A' x' = b' from zero: by one cycle (V), by two (W), or by an F- and then a V-cycle (F)
 *     correct x += P x', and smooth again
 *
 * The last level is solved, or else only smoothed. */
#include "codelets/vector/operations.h"
#include "graphs/cycles/cycle.h"

static void visit_last(struct level *level, struct cycle_plan plan, const struct vector *b,
                       struct vector *x, bool from_zero, struct scalars *sums)
{
    if (level->solves) {
        level_solve(level, b, x);
    } else {
        level_smooth(level, pre_smoothing(plan, from_zero), b, x);
        level_smooth(level, post_smoothing(plan, from_zero), b, x);
    }
    if (sums)
        vector_dot(b, x, sums);
}

void multiplicative_cycle(struct cycle *stage, struct cycle_plan plan, const struct vector *b,
                          struct vector *x, bool from_zero, struct scalars *sums)
{
    struct level *level = stage->level;
    if (level_is_last(level)) {
        visit_last(level, plan, b, x, from_zero, sums);
        return;
    }
    level_descend(level, pre_smoothing(plan, from_zero), b, x, stage->coarse_b);
    cycle_solve_coarse(stage, plan, false);
    level_ascend(level, post_smoothing(plan, from_zero), stage->coarse_x, b, x, sums);
}
