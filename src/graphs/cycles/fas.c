/* The full approximation scheme (FAS) for a non-linear operator N, as Llorente (2001) uses it:
 *
 *     smooth N(x) = b
 *     solve N'(x') = R (b - N(x)) + N'(I x) for the whole solution x', starting from I x
 *     correct x += P (x' - I x), and smooth again
 *
 * Such levels are in double. They need `inject` for I, and their sweeps and `solve` improve the x
 * that they are given. */
#include "codelets/vector/operations.h"
#include "graphs/cycles/cycle.h"

/* b += N(x), as -(-b - N(x)). */
static void add_operator(struct level *level, struct vector *b, const struct vector *x)
{
    vector_scale(b, -1);
    level_residual(level, b, x, level->spare);
    vector_weigh(b, -1, NULL, level->spare);
}

void fas_cycle(struct cycle *stage, struct cycle_plan plan, const struct vector *b,
               struct vector *x, bool from_zero, struct scalars *sums)
{
    struct level *level = stage->level;
    if (level_is_last(level)) {
        multiplicative_cycle(stage, plan, b, x, from_zero, sums);
        return;
    }
    level_smooth(level, pre_smoothing(plan, false), b, x);
    level_restrict_residual(level, b, x, stage->coarse_b);
    level->transfer->inject(level, x, stage->coarse_x);
    vector_copy(stage->coarse_start, stage->coarse_x);
    if (level->coarser)
        add_operator(level->coarser, stage->coarse_b, stage->coarse_x);
    vector_touch(stage->coarse_b);
    cycle_solve_coarse(stage, plan, false);
    vector_combine(stage->coarse_x, factor_of(-1), stage->coarse_start, factor_of(1), NULL);
    level_ascend(level, post_smoothing(plan, false), stage->coarse_x, b, x, sums);
}
