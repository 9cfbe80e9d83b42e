#include "graphs/level.h"
#include "codelets/vector/operations.h"

void level_descend(struct level *level, struct smoothing smoothing, const struct vector *b,
                   struct vector *x, struct vector *coarse_b)
{
    const struct level_operations *operations = level->operations;
    if (smoothing.sweeps == 0 && smoothing.from_zero) {
        operations->restrict_to(level, b, coarse_b);
    } else if (operations->descend) {
        operations->descend(level, smoothing, b, x, coarse_b);
    } else {
        if (smoothing.sweeps > 0)
            operations->smooth(level, smoothing, b, x);
        operations->residual(level, b, x, level->spare);
        operations->restrict_to(level, level->spare, coarse_b);
    }
}

void level_ascend(struct level *level, struct smoothing smoothing, const struct vector *coarse_x,
                  const struct vector *b, struct vector *x, struct scalars *sums)
{
    const struct level_operations *operations = level->operations;
    if (operations->ascend) {
        operations->ascend(level, smoothing, coarse_x, b, x, sums);
        return;
    }
    operations->prolong(level, coarse_x, x, !smoothing.from_zero);
    smoothing.from_zero = false;
    if (smoothing.sweeps > 0)
        operations->smooth(level, smoothing, b, x);
    if (sums)
        vector_dot(b, x, sums);
}

double levels_flops(const struct level *level, int sweeps)
{
    double flops = 0;
    for (; level; level = level->coarser)
        flops += 2 * (double)level->nonzeros * (level->operations->solve ? 1 : sweeps + 2);
    return flops;
}

void levels_destroy(struct level *level)
{
    if (!level)
        return;
    tasks_wait();
    levels_destroy(level->coarser);
    level->operations->destroy(level);
}
