/* Each operation in its plain form, or by the level's fast path for it. */
#include "codelets/vector/operations.h"
#include "graphs/smoothers/smoother.h"

starmg_status level_reserve_spare(struct level *level)
{
    return level->spare ? STARMG_OK : vector_create(level->layout, level->precision, &level->spare);
}

void level_residual(struct level *level, const struct vector *b, const struct vector *x,
                    struct vector *r)
{
    if (level->operations->residual) {
        level->operations->residual(level, b, x, r);
        return;
    }
    if (level->halo)
        halo_fill(level->halo, x);
    vector_touch(r);
    for (int local = 0; local < level->layout->count; local++)
        level->operations->residual_tile(level, local, b, x, r);
}

void level_smooth(struct level *level, struct smoothing smoothing, const struct vector *b,
                  struct vector *x)
{
    smoother_apply(level->smoother, smoothing, b, x);
}

void level_solve(struct level *level, const struct vector *b, struct vector *x)
{
    const int sweeps = level->solving_sweeps;
    if (level->operations->solve) {
        level->operations->solve(level, b, x);
        return;
    }
    /* One sweep solves single lines. */
    level_smooth(level, (struct smoothing){sweeps > 0 ? sweeps : 1, .from_zero = true}, b, x);
    level_smooth(level, (struct smoothing){sweeps, .reverse = true}, b, x);
}

void level_restrict_residual(struct level *level, const struct vector *b, const struct vector *x,
                             struct vector *coarse_b)
{
    level_residual(level, b, x, level->spare);
    level->transfer->restrict_to(level, level->spare, coarse_b);
}

void level_descend(struct level *level, struct smoothing smoothing, const struct vector *b,
                   struct vector *x, struct vector *coarse_b)
{
    if (smoothing.sweeps == 0 && smoothing.from_zero) {
        level->transfer->restrict_to(level, b, coarse_b);
    } else if (level->fused->descend && smoother_is_plain(level->smoother)) {
        level->fused->descend(level, smoothing, b, x, coarse_b);
    } else {
        level_smooth(level, smoothing, b, x);
        if (level->fused->descend)
            level->fused->descend(level, (struct smoothing){0}, b, x, coarse_b);
        else
            level_restrict_residual(level, b, x, coarse_b);
    }
}

void level_ascend(struct level *level, struct smoothing smoothing, const struct vector *coarse_x,
                  const struct vector *b, struct vector *x, struct scalars *sums)
{
    if (level->fused->ascend && smoother_is_plain(level->smoother)) {
        level->fused->ascend(level, smoothing, coarse_x, b, x, sums);
        return;
    }
    level->transfer->prolong(level, coarse_x, x, !smoothing.from_zero);
    smoothing.from_zero = false;
    level_smooth(level, smoothing, b, x);
    if (sums)
        vector_dot(b, x, sums);
}

void level_update_direction(struct level *level, struct vector *z, struct factor beta,
                            struct vector *p, struct scalars *sums)
{
    if (level->fused->update_direction) {
        level->fused->update_direction(level, z, beta, p, sums);
        return;
    }
    vector_combine(p, factor_of(1), z, beta, NULL);
    if (level->fused->product) {
        level->fused->product(level, p, z, sums);
        return;
    }
    vector_fill(z, 0);
    level_residual(level, z, p, level->spare);
    vector_dots(level->spare, -1, 1, (const struct vector *[]){p}, sums);
}
