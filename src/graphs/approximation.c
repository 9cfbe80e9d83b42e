#include "graphs/approximation.h"
#include "codelets/vector/operations.h"

/* b += N(x), as -(-b - N(x)). */
static void add_operator(struct level *level, struct vector *b, const struct vector *x)
{
    vector_scale(b, -1);
    level->operations->residual(level, b, x, level->spare);
    vector_weigh(b, -1, NULL, level->spare);
}

void approximation_descend(struct level *level, const struct vector *b, const struct vector *x,
                           struct coarse_problem coarse)
{
    const struct level_operations *operations = level->operations;
    operations->residual(level, b, x, level->spare);
    operations->restrict_to(level, level->spare, coarse.b);
    operations->inject(level, x, coarse.x);
    vector_copy(coarse.start, coarse.x);
    if (level->coarser)
        add_operator(level->coarser, coarse.b, coarse.x);
    vector_touch(coarse.b);
}

void approximation_ascend(struct level *level, struct coarse_problem coarse, struct vector *x)
{
    vector_combine(coarse.x, factor_of(-1), coarse.start, factor_of(1), NULL);
    level->operations->prolong(level, coarse.x, x, true);
}
